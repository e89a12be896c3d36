import { has } from '../hooks/fit.js';
import { reporting, uncounted } from '../hooks/outcomes.js';
import type { Site } from '../hooks/site.js';
import { wrap } from '../hooks/wrap.js';
import { Caller } from '../statements/caller.js';
import { beginCommand, failureIn } from '../statements/redis-command.js';
import type { Finish, StatementLog } from '../statements/statement-log.js';
import type { Outcome } from '../statements/statement.js';
import type { Timer } from '../statements/turns.js';

export interface Ioredis {
  readonly status: string;
  pipeline(): object;
  /** Of a cluster. */
  nodes?(): object[];
}

interface Command {
  readonly name: string;
  readonly args: readonly unknown[];
  readonly promise: object;
}

/** What the client sends by itself as it connects. It expects some of them to fail, and reports the others. */
const HANDSHAKE = /^(?:auth|client|cluster|hello|info|readonly|select)$/i;

/** A pipeline is sent later, and an automatic one holds the commands of many callers. */
const callers = new WeakMap<Command, Caller>();

interface Ending {
  finish?: Finish;
  timed?: Timer;
}

/** Inside a transaction the server only notes a command. The time is EXEC's. */
const untimed: Timer = (outcome) => ({ ...outcome, durationMs: undefined });

/** The connections of clusters that have been wrapped. */
const followed = new WeakSet<object>();

/** By their promises, what is told how commands end. A command is sent again after it has waited for a connection. */
const endings = new WeakMap<object, Ending>();

interface Pipeline {
  readonly redis: object;
  readonly length: number;
}

const clientOf = ({ redis }: Pipeline): object => redis;

/** This comes before a cluster's own wrapping, so that it hears of no redirection which that follows. */
function endingOf(command: Command): Ending {
  if (endings.has(command.promise)) return endings.get(command.promise)!;
  const ending: Ending = {};
  endings.set(command.promise, ending);
  const end = (outcome: Outcome): void => ending.finish?.(ending.timed?.(outcome) ?? outcome);
  wrap(command, 'resolve', ([reply], resolve) => (end({ error: failureIn(reply) }), resolve()));
  wrap(command, 'reject', ([error], reject) => (end({ error }), reject()));
  return ending;
}

/** A command that is sent again, after a wait for the connection or a redirection, gives up its earlier turn. */
function takeTurn(log: StatementLog, connection: object, command: Command): void {
  const ending = endings.get(command.promise);
  if (!ending?.finish || ending.timed === untimed) return;
  ending.timed?.({ error: 'sent again' });
  ending.timed = log.turns.take(connection);
}

/** A cluster hands each command to the connection of one node. */
function followNodes(site: Site, nodes: readonly object[]): void {
  function follow(node: object): void {
    if (followed.has(node)) return;
    followed.add(node);
    site.wrapForGood(node, 'sendCommand', (log, [command], call) => (takeTurn(log, node, command as Command), call()));
  }
  nodes.forEach(follow);
  site.listen('+node', follow);
}

/** Not by its tracing channel, a subscriber of which hides unhandled rejections. */
export function installIoredis(site: Site, client: Ioredis): void {
  /** The arguments of the commands since MULTI. */
  let transaction: unknown[] | undefined;
  function begin(log: StatementLog, command: Command, ending: Ending): void {
    ending.finish = beginCommand(log, [command.name, ...command.args], {
      caller: callers.get(command),
      batch: transaction,
      retriedAfter: command.constructor.name === 'CustomScriptCommand' ? /^NOSCRIPT/ : undefined,
    });
    if (/^multi$/i.test(command.name)) transaction = [];
    else if (/^(?:exec|discard)$/i.test(command.name)) transaction = undefined;
    else transaction?.push(command.args);
    if (transaction) ending.timed = untimed;
  }
  site.wrap(client, 'sendCommand', (log, args, call) => {
    const command = args[0] as Command;
    if (client.status === 'connect' && HANDSHAKE.test(command.name)) return call();
    const ending = endingOf(command);
    if (!ending.finish) begin(log, command, ending);
    if (!client.nodes) takeTurn(log, client, command);
    return call();
  });
  if (client.nodes) followNodes(site, client.nodes());
  site.wrapShared(
    Object.getPrototypeOf(client.pipeline()) as object,
    'sendCommand',
    clientOf,
    (log, [command], call, pipeline) => {
      // A cluster may refuse a pipeline before it sends any of it.
      if (pipeline.length === 0) {
        const finish = beginCommand(log, ['PIPELINE']);
        wrap(pipeline, 'reject', ([error], reject) => (finish({ error }), reject()));
      }
      callers.set(command as Command, Caller.now());
      endingOf(command as Command);
      return call();
    },
  );
  if (has(client, 'delayUntilReady')) {
    site.wrap(client, 'delayUntilReady', (_, args, call) => {
      args[0] = reporting(args[0], () => {}, uncounted);
      return call();
    });
  }
  site.logErrorEvents();
  // With no listener it prints an error, and emits none.
  if (!has(client, 'silentEmit')) return;
  site.wrap(client, 'silentEmit', (log, [event, error], call) => {
    const isClosing = client.status === 'end' || (client as { manuallyClosing?: boolean }).manuallyClosing;
    if (event === 'error' && !isClosing) log.connectionError(error, Caller.NOBODY);
    return call();
  });
}
