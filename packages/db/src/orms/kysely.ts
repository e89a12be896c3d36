import { sqlStatement } from '../statements/sql.js';
import { StatementLog, type HookOptions } from '../statements/statement-log.js';

/** What Kysely gives its `log` option, by shape. */
export interface KyselyEvent {
  readonly query: { readonly sql: string; readonly parameters: readonly unknown[] };
  readonly queryDurationMillis: number;
  readonly error?: unknown;
}

/** For Kysely's `log` option. */
export function kyselyLog(options?: HookOptions): (event: KyselyEvent) => void {
  const log = new StatementLog('kysely', options);
  return ({ query, queryDurationMillis, error }) =>
    log.record(sqlStatement(query.sql, query.parameters, 'any'), { error, durationMs: queryDurationMillis });
}
