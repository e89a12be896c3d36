import { elapsed } from '@millrace/core/spi';
import { has, refusal } from '../hooks/fit.js';
import { connecting, rowsOf, uncounted, watched } from '../hooks/outcomes.js';
import { Site, type Unhook } from '../hooks/site.js';
import { wrap } from '../hooks/wrap.js';
import { dialectOf, sqlStatement } from '../statements/sql.js';
import { StatementLog, type Finish, type HookOptions } from '../statements/statement-log.js';

/** A knex instance, by shape. */
export interface KnexTarget {
  readonly client: { readonly dialect?: string; readonly connectionSettings?: unknown };
}

interface Client {
  readonly dialect?: string;
  readonly driverName?: string;
  readonly logger: object;
}

interface Query {
  readonly sql: string;
  readonly bindings?: unknown;
  readonly timeout?: number;
  readonly response?: unknown;
}

/** A transaction and `withUserParams` each get a new client, and only this stays the same. */
const ownerOf = ({ logger }: Client): object => logger;

/** The statements that have reached the driver. */
const sent = new WeakMap<Query, Finish>();

/** Logs the statements and connection errors of a knex instance, its transactions and its copies. */
export function logKnex(knex: KnexTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('knex', options);
  const client = knex?.client as unknown as Client;
  if (!has(client, '_query', 'acquireConnection', 'runner')) throw refusal('logKnex', 'what knex() returns', knex);
  return Site.hook(ownerOf(client), log, (site) => install(site, client));
}

function install(site: Site, client: Client): void {
  const dialect = dialectOf(client.dialect);
  const count = (query: unknown): number | undefined => {
    const { response } = Object(query) as Query;
    return rowsOf(dialect === 'mysql' && Array.isArray(response) ? response[0] : response);
  };

  // Its events tell of no end for a COMMIT or a stream. These are what each dialect implements.
  const clients = Object.getPrototypeOf(client) as object;
  for (const name of ['_query', '_stream'].filter((name) => has(clients, name))) {
    site.wrapShared(clients, name, ownerOf, (log, args, call) => {
      const [connection, query] = args as [object, Query];
      const timed = log.turns.take(connection);
      const finish = log.begin(sqlStatement(query.sql, query.bindings, dialect));
      // A timer may be a millisecond early.
      const deadline = name === '_query' && query.timeout ? elapsed() + query.timeout - 1 : Infinity;
      sent.set(query, finish);
      const tell: Finish = (outcome) => {
        const ended = timed(outcome);
        if (elapsed() < deadline) finish(ended);
      };
      const send = (): unknown => {
        const answer = call();
        // This driver has finished by now, and other statements may run before the promise says so.
        if (client.driverName === 'better-sqlite3') timed({});
        return answer;
      };
      return watched(send, tell, count);
    });
  }
  site.wrapShared(clients, 'acquireConnection', ownerOf, connecting);

  // Only the runner knows that a statement has timed out, or came too late for its transaction. Each runner is
  // wrapped by itself, because a tracer patches their prototype and cannot take its patch out from under ours.
  site.wrapShared(clients, 'runner', ownerOf, (log, _, create) => {
    const runner = create() as object;
    wrap(runner, 'query', (args, call) => {
      const query = args[0] as Query;
      const unsent = log.begin(sqlStatement(query.sql, query.bindings, dialect));
      return watched(call, (outcome) => (sent.get(query) ?? unsent)(outcome), uncounted);
    });
    return runner;
  });
}
