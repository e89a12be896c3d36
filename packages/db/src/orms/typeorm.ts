import { has } from '../hooks/fit.js';
import { connecting, rowsOf, uncounted, watched } from '../hooks/outcomes.js';
import { Site } from '../hooks/site.js';
import { dialectOf, sqlStatement } from '../statements/sql.js';
import { StatementLog, type Finish, type HookOptions } from '../statements/statement-log.js';
import type { Outcome, Statement } from '../statements/statement.js';

/** What TypeORM's `logger` option takes, by shape. */
export interface TypeormLogger {
  logQuery(sql: string, values?: unknown, runner?: object): void;
  logQueryError(error: unknown, sql: string, values?: unknown, runner?: object): void;
  logQuerySlow(): void;
  logSchemaBuild(message: string): void;
  logMigration(message: string): void;
  log(level: string, message: unknown): void;
}

interface DataSource {
  readonly options: { readonly type?: string };
  readonly subscribers: object[];
  readonly driver: object;
}

interface Runner {
  readonly dataSource?: DataSource;
  /** Its name in 0.3. */
  readonly connection?: DataSource;
  readonly broadcaster?: object;
}

const sourceOf = (runner?: Runner): DataSource | undefined => runner?.dataSource ?? runner?.connection;

const running = new WeakMap<Runner, { readonly sql: unknown; readonly finish: Finish }[]>();

function end(runner: Runner, sql: unknown, outcome: Outcome): void {
  const statements = running.get(runner) ?? [];
  const at = statements.findIndex((statement) => statement.sql === sql);
  if (at >= 0) statements.splice(at, 1)[0]!.finish(outcome);
}

/** A logger hears of a statement before it runs, and only a subscriber of how it ended. */
const subscriber = {
  afterQuery(event: { queryRunner: Runner; query: string; error?: unknown; rawResults?: unknown }): void {
    // The logger is told of a failure too.
    if (!event.error) end(event.queryRunner, event.query, { rows: rowsOf(event.rawResults) });
  },
};

/** What neither hears of: a connection that fails, a stream, and SQL that SQLite cannot prepare. */
function install(site: Site, { driver }: DataSource, runners: object): void {
  for (const name of ['obtainMasterConnection', 'obtainSlaveConnection'].filter((name) => has(driver, name)))
    site.wrap(driver, name, connecting);
  for (const name of ['stream', 'getStmt'].filter((name) => has(runners, name))) {
    site.wrapShared(runners, name, sourceOf, (_, [sql], call, runner) =>
      watched(call, (outcome) => void ((outcome.error || name === 'stream') && end(runner!, sql, outcome)), uncounted),
    );
  }
}

function statementOf(sql: string, values: unknown, runner?: Runner): Statement {
  const dialect = dialectOf(sourceOf(runner)?.options.type);
  return sqlStatement(sql, values, dialect, dialect === 'sqlite' || dialect === 'any');
}

/** Subscribers hear of statements from 0.3.18 on. */
const tellsEnd = (runner?: Runner): runner is Runner => has(runner?.broadcaster, 'broadcastAfterQueryEvent');

/** For TypeORM's `logger` option. */
export function typeormLogger(options?: HookOptions): TypeormLogger {
  const log = new StatementLog('typeorm', options);
  const hooked = new WeakSet<DataSource>();

  function follow(runner: Runner): void {
    const source = sourceOf(runner)!;
    if (!source.subscribers.includes(subscriber)) source.subscribers.push(subscriber);
    if (hooked.has(source)) return;
    hooked.add(source);
    Site.hook(source, log, (site) => install(site, source, Object.getPrototypeOf(runner) as object));
  }

  return {
    logQuery(sql, values, runner?: Runner): void {
      if (!tellsEnd(runner)) return log.record(statementOf(sql, values, runner));
      follow(runner);
      if (!log.isOn) return;
      // A runner has one connection.
      const [finish, timed] = [log.begin(statementOf(sql, values, runner)), log.turns.take(runner)];
      running.set(runner, [...(running.get(runner) ?? []), { sql, finish: (outcome) => finish(timed(outcome)) }]);
    },
    logQueryError(error, sql, values, runner?: Runner): void {
      if (tellsEnd(runner)) end(runner, sql, { error });
      else log.record(statementOf(sql, values, runner), { error });
    },
    logQuerySlow(): void {},
    logSchemaBuild: (message) => log.notice('debug', message),
    logMigration: (message) => log.notice('info', message),
    log: (level, message) => log.notice(level, message),
  };
}
