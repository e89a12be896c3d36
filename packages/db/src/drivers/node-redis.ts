import { messageOf } from '@millrace/core/spi';
import { has } from '../hooks/fit.js';
import { uncounted, watched } from '../hooks/outcomes.js';
import type { Install, Logging, Site } from '../hooks/site.js';
import { standIn, type Method } from '../hooks/wrap.js';
import { Caller } from '../statements/caller.js';
import { beginCommand, blocks, failureIn } from '../statements/redis-command.js';
import type { Finish, StatementLog } from '../statements/statement-log.js';
import type { Outcome } from '../statements/statement.js';

type Args = readonly unknown[];

/** The commands that do not pass `sendCommand`. Each has two spellings. */
const SUBSCRIPTIONS = ['subscribe', 'pSubscribe', 'sSubscribe', 'unsubscribe', 'pUnsubscribe', 'sUnsubscribe'];

/** By their arguments, how the last try of scripts ended. The first is expected to fail, so the two are logged as one. */
const scripts = new WeakMap<Args, Outcome>();

/** Nothing for a sentinel, whose leases we cannot follow, or for version 4, which sends through private methods. */
export function installerOf(self: unknown): Install<object> | undefined {
  if (has(self, '_executeCommand', '_executeMulti')) return installClient;
  if (has(self, '_execute', 'nodeClient')) return installCluster;
  return has(self, 'execute', 'sendCommand') ? installPool : undefined;
}

/** A cluster follows these to another node. */
const REDIRECT = /^(?:MOVED|ASK) /;

const installNode: Install<object> = (site, client) => installClient(site, client, REDIRECT);

function installClient(site: Site, client: object, retriedAfter?: RegExp): void {
  site.wrap(client, 'sendCommand', (log, [args], call) => {
    if (!Array.isArray(args)) return call();
    const finish: Finish = scripts.has(args)
      ? (outcome) => void scripts.set(args, outcome)
      : beginCommand(log, args, { retriedAfter });
    return watched(call, inTurn(log, client, finish), uncounted);
  });
  site.wrap(client, '_executeScript', (log, [, parser], call) => {
    const { redisArgs } = parser as { redisArgs: Args };
    scripts.set(redisArgs, {});
    const finish = beginCommand(log, redisArgs, { retriedAfter });
    return watched(call, ({ error }) => finish({ ...scripts.get(redisArgs), error }), uncounted);
  });
  site.wrap(client, '_executeMulti', batch(client, true));
  site.wrap(client, '_executePipeline', batch(client, false));
  wrapOwnMethods(site, client, [...SUBSCRIPTIONS, 'quit'], client);
  site.opensAt('ready');
  site.logErrorEvents();
}

/** The answer to a batch passes more promises than that to a single command, and so may be overtaken. */
function inTurn(log: StatementLog, connection: object | undefined, finish: Finish): Finish {
  const timed = log.turns.takeInOrder(connection);
  return (outcome) => finish(timed(outcome));
}

function wrapOwnMethods(site: Site, client: object, names: readonly string[], connection?: object): void {
  for (const name of names.flatMap((name) => [name, name.toUpperCase()])) {
    site.wrap(client, name, (log, [channels = []], call) =>
      watched(call, inTurn(log, connection, beginCommand(log, [name, channels].flat())), uncounted),
    );
  }
}

/** The client does not say which command failed a whole batch or took its time, so the batch has a line for that. */
function batch(client: object, isTransaction: boolean): Logging {
  return (log, [commands], call) => {
    if (isTransaction) beginCommand(log, ['MULTI'])({ durationMs: undefined });
    const all = (commands as { args: Args }[]).map(({ args }) => args);
    const finishes = all.map((args) => beginCommand(log, args));
    const finishAll = beginCommand(log, [isTransaction ? 'EXEC' : 'PIPELINE'], {
      batch: all.map((args) => args.slice(1)),
    });
    let replies: Args = [];
    return watched(
      call,
      inTurn(log, client, (outcome) => {
        finishes.forEach((finish, at) => finish({ error: failureIn([replies[at]]), durationMs: undefined }));
        // Nothing blocks inside a transaction.
        const whole = { ...outcome, hasWaited: !isTransaction && all.some(blocks) };
        if (whole.error || isTransaction || log.isSlow(whole)) finishAll(whole);
      }),
      (result: Args) => void (replies = result),
    );
  };
}

/** For a method that hands one of its clients to a task, perhaps when another's task ends. */
function lending(site: Site, install: Install<object>): Logging {
  return (log, args, call) => {
    const at = args.findIndex((arg) => typeof arg === 'function');
    if (at < 0) return call();
    const caller = Caller.now();
    let isLent = false;
    args[at] = standIn(args[at] as Method, ([client], task) => {
      isLent = true;
      site.adopt((client as { _self: object })._self, install);
      return caller.resume(task);
    });
    const isUnlogged = (error: unknown): boolean =>
      !isLent || /^(?:MOVED|ASK) |redirect|find node/i.test(messageOf(error));
    return watched(
      call,
      ({ error }) => void (error && isUnlogged(error) && log.connectionError(error, caller)),
      uncounted,
    );
  };
}

function installPool(site: Site, pool: object): void {
  site.wrap(pool, 'execute', lending(site, installClient));
  site.logErrorEvents();
}

function installCluster(site: Site, cluster: object): void {
  site.wrap(cluster, '_execute', lending(site, installNode));
  wrapOwnMethods(site, cluster, SUBSCRIPTIONS);
  // A pipeline gets its client from here.
  const { _slots: slots } = cluster as { _slots: object };
  for (const name of ['getClient', 'getClientAndSlotNumber'].filter((name) => has(slots, name))) {
    site.wrap(slots, name, (_, __, call) =>
      watched(
        call,
        () => {},
        (found: { client?: { _self: object }; _self: object }) =>
          void site.adopt((found.client ?? found)._self, installNode),
      ),
    );
  }
  site.logErrorEvents();
}
