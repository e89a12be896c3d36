import { cut, oneLine } from '@millrace/core/spi';
import { has, refusal } from '../hooks/fit.js';
import { connecting, uncounted, watched } from '../hooks/outcomes.js';
import { Site, type Unhook } from '../hooks/site.js';
import { standIn, type Method } from '../hooks/wrap.js';
import { Caller } from '../statements/caller.js';
import { dialectOf, sqlStatement } from '../statements/sql.js';
import { StatementLog, type HookOptions } from '../statements/statement-log.js';
import type { Statement } from '../statements/statement.js';

const { AsyncLocalStorage } = process.getBuiltinModule('node:async_hooks');

/** A `PrismaClient`, by shape. */
export interface PrismaTarget {
  $connect(): unknown;
}

interface Client {
  readonly _activeProvider: string;
  readonly _engine: { readonly name?: string };
  readonly _engineConfig: { readonly adapter?: object };
  readonly _tracingHelper: object;
  readonly _requestHandler: { readonly dataloader: { readonly options: object } };
}

/** One call of the application's, such as `user.create`. */
interface Operation {
  readonly args: unknown;
  readonly caller: Caller;
  /** What its SQL has already said of it. */
  told: 'nothing' | 'success' | 'failure';
}

interface Work {
  /** Prisma may join several into one statement. */
  readonly operations: readonly Operation[];
  /** Stands for the connection of a transaction. Outside one, the adapter chooses out of our sight. */
  readonly connection?: object | undefined;
}

interface Transaction {
  readonly id: unknown;
}

/** What the running SQL serves. */
const serving = new AsyncLocalStorage<Work>();

/** By the ids of the open transactions. */
type Connections = Map<unknown, object>;

/** Logs the SQL and the failures of a `PrismaClient`, whatever its `log` option says. */
export function logPrisma(target: PrismaTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('prisma', options);
  // An extended client inherits from this one.
  const client = has(target, '$connect', '_executeRequest') && (target as { _originalClient?: Client })._originalClient;
  if (!client || !has(client._requestHandler?.dataloader?.options, 'singleLoader', 'batchLoader'))
    throw refusal('logPrisma', 'a PrismaClient of version 6 or 7', target);
  return Site.hook(client, log, (site) => {
    const connections: Connections = new Map();
    followOperations(site, client, connections);
    followTransactions(site, client, connections);
    if (client._engine.name === 'ClientEngine' && client._engineConfig.adapter) followSql(site, client);
  });
}

function followTransactions(site: Site, client: Client, connections: Connections): void {
  site.wrap(client._engine, 'transaction', (log, args, call) => {
    const [action, , transaction] = args as [string, unknown, Transaction | undefined];
    const connection = connections.get(transaction?.id) ?? {};
    connections.delete(transaction?.id);
    const run = (): unknown => serving.run({ operations: serving.getStore()?.operations ?? [], connection }, call);
    if (action !== 'start') return action === 'commit' ? committing(log, run) : run();
    const note = ({ id }: Transaction): undefined => void connections.set(id, connection);
    return connecting(log, args, () => watched(run, () => {}, note));
  });
}

/** A transaction that has timed out is refused before any SQL. */
function committing(log: StatementLog, call: () => unknown): unknown {
  const finish = log.begin(operationStatement('COMMIT', undefined));
  return watched(call, ({ error }) => void (Object(error).code === 'P2028' && finish({ error })), uncounted);
}

/** An operation has a line of its own where its SQL cannot tell how it ended: it was refused, or ran out of our sight. */
function followOperations(site: Site, client: Client, connections: Connections): void {
  site.wrap(client, '_executeRequest', (log, [request], call) => {
    const { clientMethod, args } = request as { clientMethod: string; args: unknown };
    const operation: Operation = { args, caller: Caller.now(), told: 'nothing' };
    const finish = log.begin(operationStatement(clientMethod, args), operation.caller);
    return watched(
      () => serving.run({ operations: [operation] }, call),
      ({ error }) => void ((error ? operation.told !== 'failure' : operation.told === 'nothing') && finish({ error })),
      uncounted,
    );
  });

  // The loader runs the requests of one tick together, in the context of the first.
  const operations = new WeakMap<object, readonly Operation[] | undefined>();
  site.wrap(client._requestHandler, 'request', (_, [request], call) => {
    operations.set(request as object, serving.getStore()?.operations);
    return call();
  });
  for (const name of ['singleLoader', 'batchLoader']) {
    site.wrap(client._requestHandler.dataloader.options, name, (_, [given], call) => {
      const requests = [given].flat() as { transaction?: Transaction }[];
      const connection = connections.get(requests[0]?.transaction?.id);
      return serving.run(
        { operations: requests.flatMap((request) => operations.get(request) ?? []), connection },
        call,
      );
    });
  }
}

function operationStatement(name: string, args: unknown): Statement {
  return {
    values: args,
    text: (_, limit) => oneLine(cut(name, limit)),
    // Above the reason stand the calling code and the arguments. The reason puts names in backticks, and values in quotes.
    scrub: (message) =>
      message
        .trim()
        .split('\n\n')
        .at(-1)!
        .trim()
        .replace(/^(\w+ )?(argument) `(\w+)`/i, '$1$2 $3'),
  };
}

/** Its `query` event needs an option, and misses what fails. Its tracing is told of each statement. */
function followSql(site: Site, { _tracingHelper: tracing, _activeProvider: provider }: Client): void {
  site.wrap(tracing, 'isEnabled', () => true);
  site.wrap(tracing, 'runInChildSpan', (log, args, call) => {
    const [span, run] = args as [{ attributes?: Record<string, unknown> }, Method];
    const sql = span.attributes?.['db.query.text'];
    if (sql === undefined) return call();
    const { operations = [], connection } = serving.getStore() ?? {};
    const values = operations.length > 1 ? operations.map(({ args }) => args) : operations[0]?.args;
    const finish = log.begin(sqlStatement(sql, values, dialectOf(provider)), operations[0]?.caller);
    const timed = log.turns.take(connection);
    args[1] = standIn(run, (_, execute) =>
      watched(
        execute,
        ({ error, rows }) => {
          for (const operation of operations)
            if (operation.told !== 'failure') operation.told = error ? 'failure' : 'success';
          finish(timed({ error: error && driverError(error as Failure), rows }));
        },
        (result: number | { rows?: unknown[] } | undefined) =>
          typeof result === 'number' ? result : result?.rows?.length,
      ),
    );
    return call();
  });
}

interface Failure {
  readonly name?: string;
  readonly cause?: { readonly originalMessage?: string; readonly originalCode?: string };
  readonly meta?: { readonly driverAdapterError?: Failure };
}

/** The server's own words name the constraint, and come with its code. */
function driverError(error: Failure): unknown {
  const { name, cause } = error.meta?.driverAdapterError ?? error;
  if (!cause?.originalMessage) return error;
  const { originalMessage: message, originalCode: code } = cause;
  const constraint = /violates [\w -]+ constraint "([\w$]+)"/.exec(message)?.[1];
  return Object.assign(new Error(message), { name, stack: `${name}: ${message}`, code, constraint });
}
