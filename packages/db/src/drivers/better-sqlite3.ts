import { has, refusal } from '../hooks/fit.js';
import { Site, type Unhook } from '../hooks/site.js';
import { StatementLog, type HookOptions } from '../statements/statement-log.js';
import { sqliteStatement, wrapDatabase, wrapStatements } from './sqlite.js';

/** A `Database` of better-sqlite3, by shape. */
export interface BetterSqlite3Target {
  prepare(sql: string): object;
  exec(sql: string): unknown;
}

interface Prepared {
  readonly database: unknown;
  readonly source: string;
}

const databaseOf = ({ database }: Prepared): unknown => database;

/** Logs the statements of a better-sqlite3 database, those that were prepared earlier too. */
export function logBetterSqlite3(database: BetterSqlite3Target, options?: HookOptions): Unhook {
  const log = new StatementLog('better-sqlite3', options);
  const sample = has(database, 'prepare', 'exec') && (database.prepare('SELECT 1') as Prepared);
  if (!sample || sample.database !== database)
    throw refusal('logBetterSqlite3', 'a Database of better-sqlite3', database);
  // Its own `verbose` hook has the values written in, and knows of no duration, rows or errors.
  return Site.hook(database, log, (site) => {
    wrapDatabase(site, database);
    wrapStatements<Prepared>(
      (name, logging) => site.wrapShared(Object.getPrototypeOf(sample) as object, name, databaseOf, logging),
      ({ source }, args) => sqliteStatement(source, args),
    );
  });
}
