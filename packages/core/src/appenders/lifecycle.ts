import type { Appender } from '../event/contract.js';
import { isExiting, onExit } from '#host';
import { defer } from '../runtime/reentrancy.js';
import { inTime, withPresentTimeout } from '../runtime/timeouts.js';
import { sharedState } from '../copies/shared.js';
import { status } from '../status/status.js';
import { guardOf, isBuiltIn, isCalledByAppender } from './guard.js';
import { running } from './running.js';

const holders = sharedState('appender holders', () => new WeakMap());

const lives = sharedState('appender lives', () => ({
  leaving: new WeakMap(),
  taken: new WeakMap(),
  stopping: new WeakMap(),
}));

/**
 * Appenders that something keeps running. An appender starts with its first holder, and is flushed and stopped with
 * its last, so one that two configurations share lives through the switch. Failures are reported, never thrown.
 */
export class AppenderGroup {
  readonly #members = new Set<Appender>();
  readonly #leaving = new Set<Promise<void>>();

  get members(): ReadonlySet<Appender> {
    return this.#members;
  }

  add(appender: Appender): void {
    if (this.#members.has(appender)) return;
    this.#members.add(appender);
    count(lives.taken, appender, 1);
    if (count(holders, appender, 1) > 1) return;
    running.add(appender);
    const stopping = lives.stopping.get(appender);
    guardOf(appender).start(stopping && inTime([stopping]));
  }

  /** Lets go of an appender, once the events that are on their way have reached it. `flush` and `stop` wait for it too. */
  remove(appender: Appender): Promise<void> {
    if (!this.#members.delete(appender)) return Promise.resolve();
    const leave = withPresentTimeout(() => release(appender));
    const left = new Promise<void>((resolve) => defer(() => resolve(leave())));
    if (!lives.leaving.has(appender)) lives.leaving.set(appender, new Set());
    const lists = [this.#leaving, lives.leaving.get(appender)!];
    for (const list of lists) list.add(left);
    return left.then(() => lists.forEach((list) => list.delete(left)));
  }

  async flush(): Promise<void> {
    await Promise.all([...[...this.#members].reverse().map(flush), waitForLeaving(this.#leaving)]);
  }

  /** Lets go of all, newest first. What their `flush` and `stop` do synchronously is done when this returns, outside a log call. */
  async stop(): Promise<void> {
    for (const appender of [...this.#members].reverse()) void this.remove(appender);
    await Promise.all(this.#leaving);
  }
}

/** Resolves when those who are letting go of an appender have done so, and so it has stopped unless others hold it. */
export async function departureOf(appender: Appender): Promise<void> {
  await Promise.all(lives.leaving.get(appender) ?? []);
}

/** Flushes an appender that has been let go of, if something else keeps it from being stopped. */
export async function flushIfShared(appender: Appender): Promise<void> {
  const flushIt = withPresentTimeout(() => flush(appender));
  await departureOf(appender);
  if (holders.get(appender)) await flushIt();
}

/** A `stop` may itself flush, or never end, and must not hold up a flush for good. */
export async function waitForLeaving(leaving: Iterable<Promise<unknown>>): Promise<void> {
  if (isCalledByAppender()) return;
  // Ours give up at the timeout, and say so themselves.
  if (!(await inTime(leaving, 2))) status.warn('Gave up waiting for an appender that is still stopping.');
}

function count(counts: WeakMap<Appender, number>, appender: Appender, change: number): number {
  const now = (counts.get(appender) ?? 0) + change;
  counts.set(appender, now);
  return now;
}

/** A promise only if there is something to wait for. */
function flush(appender: Appender): Promise<void> | undefined {
  const guard = guardOf(appender);
  const unfinished = [...guard.unfinished];
  // At once as well, since at exit there is no later.
  const flushed = guard.attempt('flush');
  if (unfinished.length === 0) return flushed;
  return Promise.all([inTime(unfinished), flushed]).then(([isDone]) => {
    if (!isDone) status.warn(`Gave up waiting for the appender "${appender.name}" to finish its calls.`);
    return guard.attempt('flush');
  });
}

/** The hold is kept until the flush is over, so an appender that is taken again meanwhile never stops. */
async function release(appender: Appender): Promise<void> {
  const stopFlushes =
    isBuiltIn(appender, 'flush') && isBuiltIn(appender, 'stop') && guardOf(appender).unfinished.size === 0;
  const letGo = withPresentTimeout(() => stopIfUnused(appender));
  for (let taken; !stopFlushes && holders.get(appender) === 1 && taken !== lives.taken.get(appender);) {
    taken = lives.taken.get(appender);
    const isWaiting = guardOf(appender).unfinished.size > 0;
    const flushed = flush(appender);
    if (!flushed || isExiting()) continue;
    const cancel = onExit(letGo);
    // Its unfinished calls have a timeout of their own.
    if (!(await inTime([flushed], isWaiting ? 2 : 1)))
      status.warn(`Gave up waiting for the appender "${appender.name}" to flush.`);
    cancel();
  }
  await letGo();
}

function stopIfUnused(appender: Appender): Promise<void> | undefined {
  if (count(holders, appender, -1) > 0) return undefined;
  running.delete(appender);
  const stopping = guardOf(appender).attempt('stop');
  // Ours can start again at once: their destinations keep the order.
  if (!stopping || isBuiltIn(appender, 'stop')) return stopping;
  lives.stopping.set(appender, stopping);
  return stopping.then(() => void (lives.stopping.get(appender) === stopping && lives.stopping.delete(appender)));
}
