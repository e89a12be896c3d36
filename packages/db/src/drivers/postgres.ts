import type { EventEmitter } from 'node:events';
import { has, refusal } from '../hooks/fit.js';
import { Site, type Unhook } from '../hooks/site.js';
import type { Method } from '../hooks/wrap.js';
import { Caller } from '../statements/caller.js';
import { sqlStatement } from '../statements/sql.js';
import { StatementLog, type Finish, type HookOptions, type Running } from '../statements/statement-log.js';
import type { Statement } from '../statements/statement.js';

const { errorMonitor } = process.getBuiltinModule('node:events');

/** The `sql` of postgres.js, by shape. */
export interface PostgresTarget {
  readonly options: { readonly database: string | null; readonly user?: unknown };
}

interface Query {
  readonly strings: readonly string[];
  readonly args: unknown;
  readonly executed: boolean;
  readonly active: boolean;
  readonly handler: { readonly options?: object };
  /** In version 3. */
  readonly canceller?: object;
  readonly string?: string;
  readonly parameters?: unknown;
  /** In version 4. */
  readonly built?: { readonly text: string; readonly values: unknown } | null;
  readonly connection?: { readonly id: number };
  readonly parts?: readonly Query[];
}

/** What all the queries of one `sql` have in common, those of its transactions too. */
const ownerOf = (query: Query): object | undefined => query.handler?.options ?? query.canceller;

const running = new Map<Query, Running & { readonly log: StatementLog }>();
let hearsNotices = false;

/** Logs the statements of an `sql` of postgres.js, and from version 4 their notices. */
export function logPostgres(sql: PostgresTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('postgres', options);
  // A query does nothing until it is awaited.
  const sample = has(sql, 'unsafe') && sql.options && (sql as unknown as { unsafe(text: string): Query }).unsafe('');
  const owner = sample && has(sample, 'handle') && ownerOf(sample);
  if (!owner) throw refusal('logPostgres', 'the sql that postgres() returns, from version 3', sql);
  if (!hearsNotices) process.getBuiltinModule('node:diagnostics_channel').subscribe('postgres:notice', onNotice);
  hearsNotices = true;
  return Site.hook(owner, log, (site) =>
    site.wrapShared(Object.getPrototypeOf(sample) as object, 'handle', ownerOf, (log, _, call, query) => {
      if (!query.executed) for (const part of query.parts ?? [query]) watch(log, part, query.parts);
      return call();
    }),
  );
}

function onNotice(message: unknown): void {
  const { notice, connection } = message as { notice: object; connection: number };
  for (const [query, during] of running)
    if (query.active && query.connection?.id === connection) return during.log.serverNotice(notice, during);
}

/** Its text is known only once a connection has built it. */
function statementOf(query: Query, batch: readonly Query[]): Statement {
  const now = (): Statement => {
    const text =
      query.built?.text ?? query.string ?? query.strings.map((part, at) => (at ? `$${at}${part}` : part)).join('');
    return sqlStatement(text, undefined, 'postgres');
  };
  return {
    text: (showsValues, limit) => now().text(showsValues, limit),
    // The failure of one query is given to all of its batch.
    literals: () => [batch.map(({ args }) => args), now().literals?.()],
    get values(): unknown {
      return query.built?.values ?? (query.string === undefined ? query.args : query.parameters);
    },
  };
}

/** Not by `then`, which would hide an unhandled rejection. */
function watch(log: StatementLog, query: Query, batch: readonly Query[] = [query]): void {
  const [statement, caller] = [statementOf(query, batch), Caller.now()];
  let finish = log.begin(statement, caller);
  // Until then it has waited for the pool, or behind others in a pipeline.
  onceActive(query, () => (finish = log.begin(statement, caller)));
  running.set(query, { statement, caller, log });
  for (const name of ['resolve', 'reject']) {
    before(query, name, (value) => {
      running.delete(query);
      if (name === 'resolve' && has(value, 'pipe', 'on')) return untilEnd(value as EventEmitter, finish);
      finish(name === 'reject' ? { error: value } : { rows: (value as { count?: number })?.count ?? undefined });
    });
  }
}

/** A connection marks the query that the server is working on. */
function onceActive(query: Query, hear: () => void): void {
  const { active } = query;
  Object.defineProperty(query, 'active', {
    get: () => active,
    set(value: boolean) {
      if (!value) return;
      Object.defineProperty(query, 'active', { value, writable: true });
      hear();
    },
    configurable: true,
  });
}

/** A COPY resolves to a stream as it begins. A plain listener would keep its error from ending the process. */
function untilEnd(stream: EventEmitter, finish: Finish): void {
  stream.once(errorMonitor, (error) => finish({ error }));
  for (const event of ['end', 'finish', 'close']) stream.once(event, () => finish({}));
}

/** Hears each call of a method, even after it is replaced, as a cursor of version 3 does at each step. */
function before(object: object, name: string, hear: (value: unknown) => void): void {
  let method = (object as Record<string, Method>)[name]!;
  const heard: Method = (value) => {
    hear(value);
    return method.call(object, value);
  };
  Object.defineProperty(object, name, { get: () => heard, set: (next: Method) => (method = next), configurable: true });
}
