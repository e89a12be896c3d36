import { has } from '../hooks/fit.js';
import type { Site } from '../hooks/site.js';
import { wrap } from '../hooks/wrap.js';
import { Caller } from '../statements/caller.js';
import { beginCommand, failureIn } from '../statements/redis-command.js';

export interface Ioredis {
  readonly status: string;
  pipeline(): object;
}

interface Command {
  readonly name: string;
  readonly args: readonly unknown[];
  readonly promise: object;
}

/** What the client sends by itself as it connects. It expects some of them to fail, and reports the others. */
const HANDSHAKE = /^(?:auth|client|hello|info|readonly|select)$/i;

/** By their promises. A command is sent again after it has waited for a connection. */
const begun = new WeakSet<object>();
/** A pipeline is sent later, and an automatic one holds the commands of many callers. */
const callers = new WeakMap<Command, Caller>();

const clientOf = ({ redis }: { redis: object }): object => redis;

/** Not by its tracing channel, a subscriber of which hides unhandled rejections. */
export function installIoredis(site: Site, client: Ioredis): void {
  /** The arguments of the commands since MULTI. */
  let transaction: unknown[] | undefined;
  site.wrap(client, 'sendCommand', (log, args, call) => {
    const command = args[0] as Command;
    if (begun.has(command.promise) || (client.status === 'connect' && HANDSHAKE.test(command.name))) return call();
    begun.add(command.promise);
    const finish = beginCommand(log, [command.name, ...command.args], {
      caller: callers.get(command),
      batch: transaction,
    });
    if (/^multi$/i.test(command.name)) transaction = [];
    else if (/^(?:exec|discard)$/i.test(command.name)) transaction = undefined;
    else transaction?.push(command.args);
    wrap(command, 'resolve', ([reply], resolve) => (finish({ error: failureIn(reply) }), resolve()));
    wrap(command, 'reject', ([error], reject) => (finish({ error }), reject()));
    return call();
  });
  site.wrapShared(Object.getPrototypeOf(client.pipeline()) as object, 'sendCommand', clientOf, (_, [command], call) => {
    callers.set(command as Command, Caller.now());
    return call();
  });
  site.logErrorEvents();
  // With no listener it prints an error, and emits none.
  if (!has(client, 'silentEmit')) return;
  site.wrap(client, 'silentEmit', (log, [event, error], call) => {
    const isClosing = client.status === 'end' || (client as { manuallyClosing?: boolean }).manuallyClosing;
    if (event === 'error' && !isClosing) log.connectionError(error, Caller.NOBODY);
    return call();
  });
}
