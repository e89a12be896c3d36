// An appender that is not ours may log, as its database driver may, and must never be given those events: it would log
// again, without end. So every call to such an appender goes through its guard, which knows when a call is under way.
// For a synchronous call that is a field. An asynchronous one is followed past its awaits with an AsyncLocalStorage.
//
// What a getter or a `toJSON` logs while the appender's layout reads it is the application's own, and is let through.
// Our appenders log nothing, so events go straight to them, unless they have a layout or a policy that is not ours.
import type { Appender } from '../event/contract.js';
import { AsyncLocalStorage, onExit } from '#host';
import { messageOf } from '../value/fields.js';
import type { LogEvent } from '../event/log-event.js';
import { snapshot } from '../event/snapshot.js';
import { isAsync, isThenable } from '../plugins/arguments.js';
import { isBuiltInMethod } from '../runtime/built-in.js';
import { reentrancy } from '../runtime/reentrancy.js';
import { sharedState } from '../copies/shared.js';
import { reportCount, status } from '../status/status.js';
import { noteThrown } from './running.js';

export type Step = 'start' | 'append' | 'flush' | 'stop';

/** How many events are kept for an appender that is wanted again while it is still stopping. */
const MAX_HELD = 10_000;

/** An asynchronous call to an appender, and those that led to it. */
export interface Call {
  readonly guards: readonly Guard[];
  isOpen: boolean;
  /** Lets whoever waits for it go on. */
  excuse?: () => void;
}

const known = sharedState('appender guards', () => ({
  guards: new WeakMap<Appender, Guard>(),
  hasOthersParts: new WeakSet<Appender>(),
  asynchronous: new WeakSet<object>(),
  calls: new AsyncLocalStorage<Call>(),
  openCalls: 0,
}));

/** Has a built-in appender guarded after all, unless these methods of its layout or its policies are built in too. */
export function guardParts(appender: Appender, ...methods: readonly (object | undefined)[]): void {
  if (methods.some((method) => method && !isBuiltInMethod(method))) known.hasOthersParts.add(appender);
}

export function isBuiltIn(appender: Appender, step: Step): boolean {
  return isBuiltInMethod(appender[step]) && !(step === 'append' && known.hasOthersParts.has(appender));
}

/** Whether this is code that an unfinished call to an appender has led to. */
export function isCalledByAppender(): boolean {
  return known.calls.getStore()?.isOpen === true;
}

/** An appender's call that waits for a flush or a shutdown must not be waited for by it. */
export function excuseCaller(): void {
  known.calls.getStore()?.excuse?.();
}

export function guardOf(appender: Appender): Guard {
  if (!known.guards.has(appender)) known.guards.set(appender, new Guard(appender));
  return known.guards.get(appender)!;
}

export function reportFailure(appender: Appender, step: Step, error: unknown): void {
  const { name } = appender;
  noteThrown(appender, error);
  if (step === 'append') status.error(`Appender "${name}" failed: ${messageOf(error)}`, `append ${name}`);
  else status.error(`Appender "${name}" failed to ${step}: ${messageOf(error)}`);
}

/** Makes the calls to one appender. It keeps from it what it logs, and knows which of the calls are unfinished. */
export class Guard {
  /** The calls of `append` that have not settled, and a start that has to wait. None rejects. */
  readonly unfinished: Set<Promise<void>> = new Set();
  readonly #appender: Appender;
  /** During a call, how many layouts were at work when it began. */
  #readers: number | undefined;
  #held: { readonly events: LogEvent[]; dropped: number } | undefined;

  constructor(appender: Appender) {
    this.#appender = appender;
  }

  /** Throws what the appender throws. */
  append(event: LogEvent): void {
    if (this.#isEcho()) {
      status.warn(`What the appender "${this.#appender.name}" logs is kept from that appender.`);
    } else if (!this.#held) {
      this.#note(this.#call('append', event));
    } else if (this.#held.events.length < MAX_HELD) {
      this.#held.events.push(snapshot(event).event);
    } else {
      this.#held.dropped++;
    }
  }

  /** Starts it, after `stopped` if it is still stopping. Its events wait meanwhile. */
  start(stopped: Promise<unknown> | undefined): void {
    if (!stopped) return void this.attempt('start');
    const held = (this.#held = { events: [] as LogEvent[], dropped: 0 });
    const resume = async (): Promise<void> => {
      cancel();
      this.#held = undefined;
      if (held.dropped > 0)
        reportCount(`Dropped ${held.dropped} events while "${this.#appender.name}" was restarting.`);
      void this.attempt('start');
      await Promise.all(held.events.map((event) => this.attempt('append', event)));
    };
    const cancel = onExit(() => void [resume(), this.attempt('flush')]);
    this.#note(stopped.then(resume));
  }

  /** Reports a failure. Returns a promise only if the appender does, so that a synchronous one stays so. */
  attempt(step: Step, event?: LogEvent): Promise<void> | undefined {
    if (this.#held) return undefined;
    try {
      return this.#call(step, event);
    } catch (error) {
      return void reportFailure(this.#appender, step, error);
    }
  }

  #isEcho(): boolean {
    const call = known.calls.getStore();
    const isCalling = this.#readers !== undefined || (call?.isOpen === true && call.guards.includes(this));
    return isCalling && reentrancy.readers <= (this.#readers ?? 0);
  }

  #note(call: Promise<void> | undefined): void {
    if (!call) return;
    this.unfinished.add(call);
    void call.then(() => this.unfinished.delete(call));
  }

  #call(step: Step, event: LogEvent | undefined): Promise<void> | undefined {
    const appender = this.#appender;
    const method = appender[step] as ((event?: LogEvent) => unknown) | undefined;
    if (!method) return undefined;
    const invoke = (): unknown => (event ? method.call(appender, event) : method.call(appender));
    if (isBuiltIn(appender, step)) return this.#settled(step, invoke());
    const before = this.#readers;
    this.#readers = reentrancy.readers;
    try {
      // A start comes once, so what it logs later makes no loop.
      if (step !== 'start' && (isAsync(method) || known.asynchronous.has(method))) return this.#follow(step, invoke);
      const settled = this.#settled(step, invoke());
      if (settled) known.asynchronous.add(method);
      return settled;
    } finally {
      this.#readers = before;
    }
  }

  /** Follows a call past its awaits. Before Node 24 that slows every promise, so it is on only while a call is open. */
  #follow(step: Step, invoke: () => unknown): Promise<void> | undefined {
    const outer = known.calls.getStore();
    const call: Call = { guards: [...(outer?.isOpen ? outer.guards : []), this], isOpen: true };
    const excused = new Promise<void>((resolve) => step === 'append' && (call.excuse = resolve));
    const close = (): void => {
      call.isOpen = false;
      if (--known.openCalls === 0) known.calls.disable();
    };
    let settled: Promise<void> | undefined;
    known.openCalls++;
    try {
      settled = this.#settled(step, known.calls.run(call, invoke));
      return settled && Promise.race([settled.then(close), excused]);
    } finally {
      if (!settled) close();
    }
  }

  #settled(step: Step, result: unknown): Promise<void> | undefined {
    if (!isThenable(result)) return undefined;
    return Promise.resolve(result).then(
      () => {},
      (error: unknown) => reportFailure(this.#appender, step, error),
    );
  }
}
