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

/** The operations that the running SQL serves. Prisma may join several into one statement. */
const serving = new AsyncLocalStorage<readonly Operation[]>();

/** Logs the SQL and the failures of a `PrismaClient`, whatever its `log` option says. */
export function logPrisma(target: PrismaTarget, options?: HookOptions): Unhook {
  const log = new StatementLog('prisma', options);
  // An extended client inherits from this one.
  const client = has(target, '$connect', '_executeRequest') && (target as { _originalClient?: Client })._originalClient;
  if (!client || !has(client._requestHandler?.dataloader?.options, 'singleLoader', 'batchLoader'))
    throw refusal('logPrisma', 'a PrismaClient of version 6 or 7', target);
  return Site.hook(client, log, (site) => {
    followOperations(site, client);
    site.wrap(client._engine, 'transaction', (log, args, call) =>
      args[0] === 'start' ? connecting(log, args, call) : args[0] === 'commit' ? committing(log, call) : call(),
    );
    if (client._engine.name === 'ClientEngine' && client._engineConfig.adapter) followSql(site, client);
  });
}

/** A transaction that has timed out is refused before any SQL. */
function committing(log: StatementLog, call: () => unknown): unknown {
  const finish = log.begin(operationStatement('COMMIT', undefined));
  return watched(call, ({ error }) => void (Object(error).code === 'P2028' && finish({ error })), uncounted);
}

/** An operation has a line of its own where its SQL cannot tell how it ended: it was refused, or ran out of our sight. */
function followOperations(site: Site, client: Client): void {
  site.wrap(client, '_executeRequest', (log, [request], call) => {
    const { clientMethod, args } = request as { clientMethod: string; args: unknown };
    const operation: Operation = { args, caller: Caller.now(), told: 'nothing' };
    const finish = log.begin(operationStatement(clientMethod, args), operation.caller);
    return watched(
      () => serving.run([operation], call),
      ({ error }) => void ((error ? operation.told !== 'failure' : operation.told === 'nothing') && finish({ error })),
      uncounted,
    );
  });

  // The loader runs the requests of one tick together, in the context of the first.
  const operations = new WeakMap<object, readonly Operation[] | undefined>();
  site.wrap(client._requestHandler, 'request', (_, [request], call) => {
    operations.set(request as object, serving.getStore());
    return call();
  });
  for (const name of ['singleLoader', 'batchLoader']) {
    site.wrap(client._requestHandler.dataloader.options, name, (_, [requests], call) =>
      serving.run(
        [requests].flat().flatMap((request) => operations.get(request as object) ?? []),
        call,
      ),
    );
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
    const operations = serving.getStore() ?? [];
    const values = operations.length > 1 ? operations.map(({ args }) => args) : operations[0]?.args;
    const finish = log.begin(sqlStatement(sql, values, dialectOf(provider)), operations[0]?.caller);
    args[1] = standIn(run, (_, execute) =>
      watched(
        execute,
        ({ error, rows }) => {
          for (const operation of operations)
            if (operation.told !== 'failure') operation.told = error ? 'failure' : 'success';
          finish({ error: error && driverError(error as Failure), rows });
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
