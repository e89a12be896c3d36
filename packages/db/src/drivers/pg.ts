import { has, refusal } from '../hooks/fit.js';
import { connecting, reporting, rowsOf, tried, watched } from '../hooks/outcomes.js';
import { Site, type Unhook } from '../hooks/site.js';
import { wrap } from '../hooks/wrap.js';
import { Caller } from '../statements/caller.js';
import { sqlStatement } from '../statements/sql.js';
import { StatementLog, type Finish, type HookOptions, type Running } from '../statements/statement-log.js';

/** A `Pool` or a `Client` of pg, by shape. */
export interface PgTarget {
  query(...args: never[]): unknown;
  connect(...args: never[]): unknown;
}

/** What `query` may be given in place of text. */
interface QueryConfig {
  readonly text?: string;
  readonly name?: string;
  readonly values?: unknown;
  readonly callback?: unknown;
  readonly submit?: unknown;
  readonly cursor?: QueryConfig;
}

/** Logs the statements, notices and connection errors of a pg `Pool` or `Client`. */
export function logPg(target: PgTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('pg', options);
  // A connection of mysql2 has the first three too.
  if (!has(target, 'query', 'connect', 'on') || has(target, 'execute'))
    throw refusal('logPg', 'a Pool or a Client of pg', target);
  return Site.hook<object>(target, log, 'totalCount' in target ? installPool : installClient);
}

function installPool(site: Site, pool: { readonly _clients?: object[] }): void {
  const adoptAll = (): void => pool._clients?.forEach((client) => site.adopt(client, installClient));
  adoptAll();
  // No event comes before the statements of the pool's `onConnect`.
  if (has(pool, 'newClient')) site.after(pool, 'newClient', adoptAll);
  site.listen('acquire', (client: object) => site.adopt(client, installClient));
  site.wrap(pool, 'connect', connecting);
}

function installClient(site: Site, client: object): void {
  /** In the order in which the server runs them. */
  const queue = new Set<Running>();
  site.wrap(client, 'query', (log, args, call) => {
    const config = (typeof args[0] === 'string' ? { text: args[0] } : Object(args[0])) as QueryConfig;
    const { text, name, values } = config.cursor ?? config;
    const statement = sqlStatement(text ?? name ?? '', Array.isArray(args[1]) ? args[1] : values, 'postgres');
    const running = { statement, caller: Caller.now() };
    const finish = log.begin(statement, running.caller);
    const timed = log.turns.take(client);
    queue.add(running);
    return query(config, args, call, (outcome) => {
      queue.delete(running);
      finish(timed(outcome));
    });
  });
  site.wrap(client, 'connect', connecting);
  site.listen('notice', (notice: object) => site.log?.serverNotice(notice, queue.values().next().value));
  site.opensAt('connect');
  site.logErrorEvents();
}

/** Several statements in one text give a list of results. */
function countRows(result: unknown): number | undefined {
  return rowsOf(Array.isArray(result) ? result.at(-1) : result);
}

function query(config: QueryConfig, args: unknown[], call: () => unknown, finish: Finish): unknown {
  const at = args.findLastIndex((arg) => typeof arg === 'function');
  const isSubmitted = typeof config.submit === 'function';
  if (isSubmitted) watchSubmitted(config, finish);
  if (at > 0) args[at] = reporting(args[at], finish, countRows);
  else if (typeof config.callback !== 'function') {
    // A tracer may send a plain copy of what was submitted, and then the answer is a promise.
    const result = tried(call, finish);
    return result === config ? result : watched(() => result, finish, countRows);
  } else if (!isSubmitted) args[0] = withCallback(config, reporting(config.callback, finish, countRows));
  return tried(call, finish);
}

/** A copy whose properties are its own as the original's are, so that it can be spread in turn. */
function withCallback(config: object, callback: unknown): unknown {
  return Object.create(Object.getPrototypeOf(config) as object | null, {
    ...Object.getOwnPropertyDescriptors(config),
    callback: { value: callback, writable: true, enumerable: true, configurable: true },
  });
}

/** The client tells a Query, a Cursor or a QueryStream of its end through two methods. A copy has only the callback. */
function watchSubmitted(submitted: { _canceledDueToError?: unknown } & QueryConfig, finish: Finish): void {
  const restores = ['handleError', 'handleReadyForQuery', 'callback']
    .filter((name) => has(submitted, name))
    .map((name) =>
      wrap(submitted, name, ([error], call) => {
        for (const restore of restores) restore();
        // A row that cannot be parsed is only told at the end.
        finish({ error: name === 'handleReadyForQuery' ? submitted._canceledDueToError : error });
        return call();
      }),
    );
}
