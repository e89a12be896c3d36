import { rowsOf, tried, uncounted, watched, type Count } from '../hooks/outcomes.js';
import type { Logging, Site } from '../hooks/site.js';
import { wrap } from '../hooks/wrap.js';
import { sqlStatement } from '../statements/sql.js';
import type { StatementLog } from '../statements/statement-log.js';
import type { Statement } from '../statements/statement.js';

/** By method, the number of rows in its result. */
const COUNTS: Readonly<Record<string, Count>> = { run: rowsOf, all: rowsOf, get: (row) => (row === undefined ? 0 : 1) };

export function sqliteStatement(sql: unknown, args?: readonly unknown[]): Statement {
  const isNamed = args?.length === 1 && typeof args[0] === 'object' && args[0] !== null;
  return sqlStatement(sql, isNamed ? args[0] : args, 'sqlite', true);
}

/** Logs `exec`, and a statement that cannot be prepared. */
export function wrapDatabase(site: Site, database: object): void {
  site.wrap(database, 'exec', (log, [sql], call) => watched(call, log.begin(sqliteStatement(sql)), uncounted));
  site.wrap(database, 'prepare', (log, [sql], call) => tried(call, log.begin(sqliteStatement(sql))));
}

/** Logs the four ways to run a statement, which both SQLite drivers have. */
export function wrapStatements<Self>(
  wrapMethod: (name: string, logging: Logging<Self>) => void,
  statementOf: (self: Self, args: unknown[]) => Statement,
): void {
  for (const [name, count] of Object.entries(COUNTS)) {
    wrapMethod(name, (log, args, call, self) => watched(call, log.begin(statementOf(self, args)), count));
  }
  wrapMethod('iterate', (log, args, call, self) => iterate(log, statementOf(self, args), call));
}

/** Logged at its first row, since nothing says that the last is ever asked for. A later failure is logged too. */
function iterate(log: StatementLog, statement: Statement, call: () => unknown): unknown {
  const rows = tried(call, log.begin(statement)) as object;
  let hasBegun = false;
  wrap(rows, 'next', (_, next) => {
    if (hasBegun) return tried(next, (outcome) => log.record(statement, outcome));
    hasBegun = true;
    return watched(next, log.begin(statement), uncounted);
  });
  return rows;
}
