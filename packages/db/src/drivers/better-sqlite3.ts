import { Patches, watched, type Unhook } from '../statements/patches.js';
import { rowsOf, StatementLog, type Finish, type HookOptions } from '../statements/statement-log.js';

/** A `Database` of better-sqlite3, by shape. */
export interface BetterSqlite3Target {
  prepare(sql: string): object;
  exec(sql: string): unknown;
}

interface Prepared {
  readonly database: unknown;
  readonly source: string;
}

/** By method, the number of rows in its result. */
const COUNTS: Readonly<Record<string, typeof rowsOf>> = {
  run: rowsOf,
  all: rowsOf,
  get: (row) => (row === undefined ? 0 : 1),
  iterate: () => undefined,
};

/** Logs the statements of a better-sqlite3 database, those that were prepared earlier too. */
export function logBetterSqlite3(database: BetterSqlite3Target, options?: HookOptions): Unhook {
  const log = new StatementLog('better-sqlite3', options);
  const begin = (sql: unknown, values?: unknown): Finish =>
    log.begin({ sql: String(sql), values, dialect: 'sqlite', inlines: true });
  // Its own `verbose` hook has the values written in, and knows of no duration, rows or errors.
  const statements = Object.getPrototypeOf(database.prepare('SELECT 1')) as object;

  return Patches.on(database, (patches) => {
    patches.wrap(database, 'exec', ([sql], call) => (log.isOn ? watched(call, begin(sql), () => undefined) : call()));
    patches.wrap(database, 'prepare', ([sql], call) =>
      watched(call, ({ error }) => void (error && begin(sql)({ error }))),
    );
    for (const [name, count] of Object.entries(COUNTS)) {
      patches.wrap(statements, name, (args, call, { database: owner, source }: Prepared) =>
        owner === database && log.isOn
          ? watched(call, begin(source, args.length === 1 && typeof args[0] === 'object' ? args[0] : args), count)
          : call(),
      );
    }
  });
}
