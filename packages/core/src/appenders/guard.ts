import { AsyncLocalStorage } from 'node:async_hooks';
import type { Appender } from '../event/contract.js';
import { messageOf } from '../event/fields.js';
import type { LogEvent } from '../event/log-event.js';
import { snapshot } from '../event/snapshot.js';
import { flight } from '../runtime/flight.js';
import { shared } from '../runtime/shared.js';
import { reportCount, status } from '../status/status.js';

export type Step = 'start' | 'append' | 'flush' | 'stop';

/** How many events are kept for an appender that is wanted again while it is still stopping. */
const MAX_HELD = 10_000;

/** An asynchronous call to an appender, and those that led to it. */
interface Call {
  readonly guards: readonly Guard[];
  isOpen: boolean;
}

const known = shared('appender guards', () => ({
  guards: new WeakMap<Appender, Guard>(),
  builtIn: new WeakSet<object>(),
  asynchronous: new WeakSet<object>(),
  calls: new AsyncLocalStorage<Call>(),
}));

/**
 * Says that these methods need no guard: `append` logs nothing itself, so a getter that it reads may, and `stop`
 * flushes. It goes by method, so what a subclass overrides is guarded.
 */
export function markBuiltIn(methods: Partial<Pick<Appender, Step>>): void {
  for (const method of [methods.start, methods.append, methods.flush, methods.stop])
    if (method) known.builtIn.add(method);
}

export function isBuiltIn(appender: Appender, step: Step): boolean {
  return known.builtIn.has(appender[step]!);
}

export function guardOf(appender: Appender): Guard {
  if (!known.guards.has(appender)) known.guards.set(appender, new Guard(appender));
  return known.guards.get(appender)!;
}

export function reportFailure({ name }: Appender, step: Step, error: unknown): void {
  if (step === 'append') status.error(`Appender "${name}" failed: ${messageOf(error)}`, `append ${name}`);
  else status.error(`Appender "${name}" failed to ${step}: ${messageOf(error)}`);
}

/** Makes the calls to one appender. It keeps from it what it logs, and knows which of the calls are unfinished. */
export class Guard {
  /** The calls of `start` and `append` that have not settled. None rejects. */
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
    if (!stopped) return this.#note(this.attempt('start'));
    const held = (this.#held = { events: [] as LogEvent[], dropped: 0 });
    const resume = async (): Promise<void> => {
      this.#held = undefined;
      if (held.dropped > 0)
        reportCount(`Dropped ${held.dropped} events while "${this.#appender.name}" was restarting.`);
      await Promise.all([this.attempt('start'), ...held.events.map((event) => this.attempt('append', event))]);
    };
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
    return isCalling && flight.readers <= (this.#readers ?? 0);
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
    const isOurs = known.builtIn.has(method);
    // Following a call past its awaits slows the whole process, so it is done only for a method that has some.
    const isFollowed = !isOurs && (known.asynchronous.has(method) || Symbol.toStringTag in method);
    const outer = isFollowed ? known.calls.getStore() : undefined;
    const call = isFollowed ? { guards: [...(outer?.isOpen ? outer.guards : []), this], isOpen: true } : undefined;
    const invoke = (): unknown => (event ? method.call(appender, event) : method.call(appender));
    const before = this.#readers;
    let result: PromiseLike<unknown> | undefined;
    if (!isOurs) this.#readers = flight.readers;
    try {
      result = (call ? known.calls.run(call, invoke) : invoke()) as typeof result;
    } finally {
      this.#readers = before;
      if (call) call.isOpen = typeof result?.then === 'function';
    }
    if (typeof result?.then !== 'function') return undefined;
    known.asynchronous.add(method);
    return Promise.resolve(result)
      .catch((error: unknown) => reportFailure(appender, step, error))
      .then(() => void (call && (call.isOpen = false)));
  }
}
