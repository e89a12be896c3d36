import { Patches, watched, type Around, type Unhook } from '../statements/patches.js';
import { dialectOf } from '../statements/sql.js';
import { rowsOf, StatementLog, type HookOptions } from '../statements/statement-log.js';

interface Client {
  readonly dialect?: string;
  readonly connectionSettings?: unknown;
}

/** A knex instance, by shape. */
export interface KnexTarget {
  readonly client: Client;
}

interface Query {
  readonly sql: string;
  readonly bindings?: unknown;
  readonly response?: unknown;
}

/** Logs the statements of a knex instance and of its transactions. */
export function logKnex({ client }: KnexTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('knex', options);
  const dialect = dialectOf(client.dialect);
  const count = (query: unknown): number | undefined => {
    const { response } = Object(query) as Query;
    return rowsOf(dialect === 'mysql' && Array.isArray(response) ? response[0] : response);
  };
  const around: Around = ([, query], call, self: Client) => {
    if (self.connectionSettings !== client.connectionSettings || !log.isOn) return call();
    const { sql, bindings } = query as Query;
    return watched(call, log.begin({ sql, values: bindings, dialect }), count);
  };

  // Its events tell of no end for a COMMIT or a stream. These are what each dialect implements, and a transaction
  // gets a new client of the same class.
  return Patches.on(client, (patches) => {
    for (const name of ['_query', '_stream']) patches.wrap(Object.getPrototypeOf(client) as object, name, around);
  });
}
