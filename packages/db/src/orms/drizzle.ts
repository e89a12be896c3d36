import { sqlStatement } from '../statements/sql.js';
import { StatementLog, type HookOptions } from '../statements/statement-log.js';

/** For Drizzle's `logger` option. Drizzle tells of no duration or failure; a hook on its driver does. */
export function drizzleLogger(options?: HookOptions): { logQuery(sql: string, values: unknown[]): void } {
  const log = new StatementLog('drizzle', options);
  return { logQuery: (sql, values) => log.record(sqlStatement(sql, values, 'any')) };
}
