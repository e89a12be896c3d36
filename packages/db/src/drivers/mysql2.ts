import type { EventEmitter } from 'node:events';
import { has, refusal } from '../hooks/fit.js';
import { connecting, reporting, tried, watched } from '../hooks/outcomes.js';
import { Site, type Logging, type Unhook } from '../hooks/site.js';
import { sqlStatement } from '../statements/sql.js';
import { StatementLog, type Finish, type HookOptions } from '../statements/statement-log.js';

const { errorMonitor } = process.getBuiltinModule('node:events');

/** A connection, a pool or a cluster of pools, of mysql2 or `mysql2/promise`, by shape. */
export type Mysql2Target =
  | { query(...args: never[]): unknown; execute(...args: never[]): unknown }
  | { of(...args: never[]): unknown; getConnection(...args: never[]): unknown };

interface Pool {
  readonly _allConnections: { readonly length: number; get(at: number): object };
}

interface Cluster {
  readonly _nodes: Readonly<Record<string, { readonly pool: Pool }>>;
  of(): object;
}

/** A Query, Prepare or Execute in a connection's queue. */
interface Command extends EventEmitter {
  readonly sql?: string;
  readonly values?: unknown;
  onResult?: unknown;
  /** Of a Prepare. */
  readonly query?: string;
  readonly options?: object;
  /** Of an Execute. */
  readonly statement?: { readonly query: string };
  readonly _executeOptions?: object;
}

/** Logs the statements and connection errors of a mysql2 connection, pool or cluster of pools. */
export function logMysql2(given: Mysql2Target, options?: HookOptions): Unhook {
  const log = new StatementLog('mysql2', options);
  // The promise API only wraps the one with callbacks, and `cluster.of()` only chooses among the cluster's pools.
  const target = ['pool', 'connection', 'poolCluster', 'poolNamespace', '_cluster'].reduce(
    (outer: unknown, key) => (outer as Record<string, unknown> | undefined)?.[key] ?? outer,
    given,
  ) as object;
  if (has(target, 'of', 'add') && '_nodes' in target) return Site.hook(target as Cluster, log, installCluster);
  if (has(target, 'getConnection', 'execute') && '_allConnections' in target)
    return Site.hook(target as Pool, log, installPool);
  if (has(target, 'query', 'execute', 'addCommand')) return Site.hook(target, log, installConnection);
  throw refusal('logMysql2', 'a connection, a pool or a PoolCluster of mysql2', given);
}

const clusterOf = ({ _cluster }: { _cluster: Cluster }): Cluster => _cluster;

function installCluster(site: Site, cluster: Cluster): void {
  const adoptAll = (): void => Object.values(cluster._nodes).forEach(({ pool }) => site.adopt(pool, installPool));
  adoptAll();
  site.after(cluster, 'add', adoptAll);
  site.wrapShared(Object.getPrototypeOf(cluster.of()) as object, 'getConnection', clusterOf, connecting);
}

function installPool(site: Site, pool: Pool): void {
  const all = pool._allConnections;
  for (let at = 0; at < all.length; at++) site.adopt(all.get(at), installConnection);
  site.listen('connection', (connection: object) => site.adopt(connection, installConnection));
  site.wrap(pool, 'getConnection', connecting);
}

/**
 * Statements are followed in the connection's queue, which all of them pass, however the application has wrapped or
 * kept `query`. The methods only add the text from before the values were written in, and what is refused at once.
 */
function installConnection(site: Site, connection: object): void {
  /** Of the call of `query` or `execute` that is under way, until it has queued a command. */
  let asked: Finish | undefined;
  /** `execute` queues two commands with the same options. */
  const prepared = new WeakMap<object, Finish>();
  /** How long a statement's Prepare took, which counts towards its Execute. */
  const preparing = new WeakMap<Finish, number>();
  /** The statements with no callback. Only the connection hears that it has failed them. */
  const unheard = new Set<Finish>();

  const asking: Logging = (log, [first, given], call) => {
    const { sql = '', values } = (typeof first === 'string' ? { sql: first } : Object(first)) as Command;
    const bound = typeof given === 'function' ? values : (given ?? values);
    const [outer, finish] = [asked, log.begin(sqlStatement(sql, bound, 'mysql', true))];
    asked = finish;
    try {
      const result = tried(call, finish);
      return asked === finish && result instanceof Promise ? watched(() => result, finish) : result;
    } finally {
      asked = outer;
    }
  };

  const queueing: Logging = (log, args, call) => {
    const command = args[0] as Command;
    const sql = command.sql ?? command.query ?? command.statement?.query;
    if (typeof sql !== 'string') return call();
    const finish =
      asked ?? prepared.get(command._executeOptions!) ?? log.begin(sqlStatement(sql, command.values, 'mysql', true));
    asked = undefined;
    const isPrepare = command.query !== undefined;
    if (isPrepare && command.options) prepared.set(command.options, finish);
    const timed = log.turns.take(connection);
    const tell: Finish = (outcome) => {
      unheard.delete(tell);
      const durationMs = timed(outcome).durationMs! + (preparing.get(finish) ?? 0);
      if (outcome.error || !isPrepare) finish({ ...outcome, durationMs });
      else preparing.set(finish, durationMs);
    };
    if (typeof command.onResult === 'function') {
      command.onResult = reporting(command.onResult, tell);
    } else {
      unheard.add(tell);
      command.once(errorMonitor, (error) => tell({ error })).prependOnceListener('end', () => tell({}));
    }
    return tried(call, tell);
  };

  for (const name of ['query', 'execute']) site.wrap(connection, name, asking);
  // A closed connection puts the second in the place of the first.
  for (const name of ['addCommand', '_addCommandClosedState']) site.wrap(connection, name, queueing);
  site.opensAt('connect');
  site.logErrorEvents();
  site.listen(errorMonitor, (error) => unheard.forEach((tell) => tell({ error })));
}
