import { dialectOf } from '../statements/sql.js';
import { rowsOf, StatementLog, type Finish, type HookOptions, type Statement } from '../statements/statement-log.js';

/** What TypeORM's `logger` option takes, by shape. */
export interface TypeormLogger {
  logQuery(sql: string, values?: unknown, runner?: object): void;
  logQueryError(error: unknown, sql: string, values?: unknown, runner?: object): void;
  logQuerySlow(): void;
  logSchemaBuild(message: string): void;
  logMigration(message: string): void;
  log(level: string, message: unknown): void;
}

interface Runner {
  readonly dataSource?: { readonly options: { readonly type?: string }; readonly subscribers: object[] };
}

/** For TypeORM's `logger` option. */
export function typeormLogger(options?: HookOptions): TypeormLogger {
  const log = new StatementLog('typeorm', options);
  const running = new WeakMap<object, { sql: string; finish: Finish }[]>();

  function statementOf(sql: string, values: unknown, { dataSource }: Runner = {}): Statement {
    const dialect = dialectOf(dataSource?.options.type);
    return { sql, values, dialect, inlines: dialect === 'sqlite' };
  }

  // A logger hears of a statement before it runs, and only a subscriber of how it ended.
  const subscriber = {
    afterQuery({
      queryRunner,
      query,
      error,
      rawResults,
    }: {
      queryRunner: object;
      query: string;
      error?: unknown;
      rawResults?: unknown;
    }): void {
      const statements = running.get(queryRunner) ?? [];
      const at = statements.findIndex(({ sql }) => sql === query);
      if (at >= 0) statements.splice(at, 1)[0]!.finish({ error, rows: rowsOf(rawResults) });
    },
  };

  return {
    logQuery(sql, values, runner?: Runner): void {
      if (!log.isOn) return;
      const statement = statementOf(sql, values, runner);
      if (!runner?.dataSource) return log.record(statement);
      if (!runner.dataSource.subscribers.includes(subscriber)) runner.dataSource.subscribers.push(subscriber);
      running.set(runner, [...(running.get(runner) ?? []), { sql, finish: log.begin(statement) }]);
    },
    logQueryError(error, sql, values, runner?: Runner): void {
      if (!runner?.dataSource) log.record(statementOf(sql, values), { error });
    },
    logQuerySlow(): void {},
    logSchemaBuild: (message) => log.notice('debug', message),
    logMigration: (message) => log.notice('info', message),
    log: (level, message) => log.notice(level, message),
  };
}
