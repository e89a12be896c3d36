import type { Level } from '@millrace/core';
import {
  byteLength,
  Destination,
  hasExited,
  hasStack,
  DEFER_TIME,
  loop,
  reportCount,
  troubleOf,
} from '@millrace/core/internal';
import { BoundedQueue, isExiting, messageOf, realTimers, status, waitFor, type Health } from '@millrace/core/spi';
import { peerOf, reportFailure, type Peer } from './failure.js';
import { openOutlet } from './outlets/open.js';
import { writeTo, type Outlet } from './outlets/outlet.js';
import { RenewingOutlet, type RenewalListener } from './outlets/renewing-outlet.js';
import { ending, flushing } from './outlets/stages.js';
import { firstOf, isMaker, isPipeline, isStream, type AnyTarget } from './target.js';

const BATCH_BYTES = 64 * 1024;

/** An appender, as its stream knows it. */
export interface StreamUser {
  readonly name: string;
  readonly maxBuffered: number;
  /** Whether to end the stream if this is its last user. */
  readonly end: boolean;
  onFailure(): void;
}

/** Everything on its way to one target. */
export class Delivery extends Destination<StreamUser> {
  readonly #name: string;
  readonly #target: AnyTarget;
  readonly #queue: BoundedQueue<unknown>;
  #outlet: Outlet | undefined;
  /** The same, if the target is a function. Its batch then stays in the queue's count until it has been written. */
  #renewing: RenewingOutlet | undefined;
  /** From when the target is full until it has nothing left to write. Batches then help it to catch up. */
  #isBehind = false;
  #isWriting = false;
  /** How many flushes are waiting for the stages of a pipeline to run empty. */
  #flushes = 0;
  /** Whether one of the users that are leaving wants the stream ended. */
  #wantsEnd = false;
  #isEnding = false;
  #isOpened = false;
  #peer: Peer;
  /** What has been done since the last event, because the process had run out of work. */
  #whenIdle: 'flushed' | 'ended' | 'gave up' | undefined;
  /** The events that the target has been given since it last had nothing to write. */
  #given = 0;
  #lastError: Health['lastError'];

  private constructor(name: string, target: AnyTarget) {
    super();
    this.#name = `the stream of "${name}"`;
    this.#target = target;
    this.#queue = new BoundedQueue(this.#name, 0);
  }

  static of(target: AnyTarget, user: StreamUser): Delivery {
    return Destination.join(target, user, () => new Delivery(user.name, target));
  }

  /** The stream that is written to; undefined until a function has made its first. */
  get stream(): object | undefined {
    return isMaker(this.#target) ? this.#renewing?.stream : firstOf(this.#target);
  }

  get dropped(): number {
    return this.#queue.dropped;
  }

  get health(): Health {
    return {
      waiting: this.#queue.waiting,
      dropped: this.dropped,
      isFailing: this.hasFailed || (this.#lastError !== undefined && this.#renewing?.hasStream === false),
      lastError: this.#lastError,
    };
  }

  /** Whether the target has failed, so that whatever is sent is dropped. */
  get hasFailed(): boolean {
    return this.#outlet === undefined;
  }

  /** Whether a chunk of this size would be written or kept, at no other's cost. */
  accepts(size: number): boolean {
    if (!this.#queue.hasRoom(size)) this.#pump();
    return this.#outlet !== undefined && (this.#outlet.isReady || this.#queue.hasRoom(size));
  }

  /** Writes or queues a string, bytes, or an object of about `size` bytes. A function makes one of those at its turn. */
  send(chunk: unknown, level: Level, size?: number): void {
    const outlet = this.#outlet;
    if (this.#whenIdle === 'ended')
      status.warn(`Events are dropped for ${this.#name}, which was ended when the process had run out of work.`);
    if (outlet === undefined) return void this.#queue.dropped++;
    if (this.#isWriting || outlet.isCalling) return this.#refuseEcho(outlet);
    const isFirst = this.#queue.length === 0;
    if (isFirst && !outlet.isBusy) {
      this.#isBehind = false;
      this.#given = 0;
    }
    const mayStart = this.mayStartWork();
    if (mayStart && !this.#isEnding) this.#whenIdle = undefined;
    const isDirect = isFirst && !this.#isBehind && mayStart && !this.#renewing && this.#flushes === 0;
    if (isDirect && outlet.isReady) this.#write(outlet, chunk);
    else this.#enqueue(outlet, chunk, level, size ?? byteLength(chunk as string | Uint8Array), mayStart);
    if (hasExited()) this.exit();
  }

  async flush(): Promise<void> {
    if (!(await waitFor(this.#drained()))) this.#reportStall();
  }

  /**
   * What is ours to end would be cut short by the exit. The process may yet go on, so it is only flushed at first, and
   * ended if no event has come by the next time.
   */
  override idle(): void {
    if (!this.#isOursToEnd || this.#isEnding || this.#whenIdle === 'gave up') return;
    const isLast = this.#whenIdle === 'flushed';
    this.#whenIdle = isLast ? 'ended' : 'flushed';
    void waitFor(this.#drained(() => isLast)).then((isDrained) => {
      if (isLast) return;
      // There is a next time only if there has been work.
      if (isDrained) realTimers.setImmediate(() => {});
      else this.#whenIdle = 'gave up';
    });
  }

  exit(): void {
    this.#pump();
    this.#queue.close();
    if (this.#isOursToEnd && (isPipeline(this.#target) || this.#isPiped)) {
      const loss = `Exiting before ${this.#name} has been ended, so its last lines may be lost.`;
      reportCount(`${loss} Await its detach() first, or the end of its context, as by LogManager.shutdown().`);
      this.#release();
    } else if (this.#given > 0 && this.#outlet?.isBusy && !this.#renewing) {
      const advice = 'Await LogManager.shutdown() first.';
      reportCount(`Exiting before ${this.#name} has written its last lines, up to ${this.#given}. ${advice}`);
    }
    this.#given = 0;
  }

  get #isPiped(): boolean {
    return this.#outlet?.stages?.[1] !== undefined;
  }

  get #isOursToEnd(): boolean {
    const isWanted = this.#wantsEnd || this.users.some(({ end }) => end);
    // Nobody else looks after the streams of a pipeline or a function.
    return isWanted && this.#outlet !== undefined && (!isStream(this.#target) || this.#isPiped);
  }

  protected override adapt(): void {
    this.#queue.limit = this.users.at(-1)!.maxBuffered;
    if (!this.#isOpened) this.#open();
  }

  protected override async drain({ end }: StreamUser, isLast: () => boolean): Promise<void> {
    const mustEnd = (): boolean => this.#wantsEnd && isLast();
    this.#wantsEnd ||= end;
    const isDrained = await waitFor(this.#drained(mustEnd));
    if (this.users.length > 0) this.#wantsEnd = false;
    if (!isLast()) return;
    if (!isDrained) this.#reportStall();
    if (mustEnd()) this.#end();
  }

  protected override close(): void {
    this.#release();
    this.#queue.close();
  }

  #enqueue(outlet: Outlet, chunk: unknown, level: Level, size: number, mayStart: boolean): void {
    // Waiting by choice must drop nothing.
    if (!this.#queue.hasRoom(size)) this.#pump();
    if (!this.#outlet) return void this.#queue.dropped++;
    const isFirst = this.#queue.length === 0;
    if (isFirst && !this.#renewing && (isExiting() || (outlet.isReady && !this.#queue.hasRoom(size))))
      return this.#write(outlet, chunk);
    this.#queue.add(chunk, size, level);
    // No event may follow from a target that is not full.
    if (!isFirst || !outlet.isReady) return;
    if (!mayStart) realTimers.setTimeout(() => this.#pump(), DEFER_TIME).unref();
    else if (this.#isBehind) loop.soon(() => this.#pump());
    else this.#pump();
  }

  #reportStall(): void {
    status.warn(`Gave up waiting for ${this.#name}, which is stalled.`);
  }

  /** Sets going what waits, and gives what to wait for in turn. */
  *#drained(thenEnd?: () => boolean): Iterable<() => boolean> {
    const unlessClosed = (isMet?: () => boolean) => (): boolean => !this.#outlet || isMet?.() === true;
    this.#pump();
    if (this.#queue.waiting > 0) this.#renewing?.hurry();
    yield unlessClosed(this.#queue.checkpoint());
    yield unlessClosed(this.#outlet?.checkpoint());
    const stages = this.#outlet?.stages;
    if (thenEnd?.()) {
      this.#end();
      yield unlessClosed();
      yield* ending(stages ?? []);
    } else if (stages) {
      this.#flushes++;
      try {
        yield* flushing(stages);
      } finally {
        this.#flushes--;
        this.#pump();
      }
    }
  }

  #end(): void {
    if (this.#isEnding) return;
    this.#isEnding = true;
    this.#guarded(() => this.#outlet?.end());
  }

  #open(): void {
    this.#isOpened = true;
    const target = this.#target;
    const listener: RenewalListener = {
      ready: () => this.#pump(),
      // A later stage of a pipeline may fail after the first has ended.
      closed: (reason) => (this.#outlet || (this.#isEnding && reason instanceof Error)) && this.#fail(reason),
      lost: (reason) => {
        this.#lastError = troubleOf(reason);
        const loss = this.#isPiped ? ' What its pipeline still held is lost.' : '';
        status.warn(
          `Lost ${this.#name}: ${messageOf(reason)}.${loss} Events wait while it is made again.`,
          `lost ${this.#name}`,
        );
      },
    };
    this.#guarded(() => {
      if (isMaker(target)) return (this.#outlet = this.#renewing = new RenewingOutlet(target, listener)).open();
      this.#peer = peerOf(target);
      this.#outlet = openOutlet(target, listener);
    });
  }

  #pump(): void {
    for (let outlet; (outlet = this.#outlet) && !this.#isWriting && this.#canWrite(outlet);) {
      const batch = this.#queue.take(outlet.room ?? 1, BATCH_BYTES);
      if (!this.#renewing) this.#queue.done();
      this.#write(outlet, undefined, batch.map(made));
    }
  }

  #canWrite(outlet: Outlet): boolean {
    if (this.#renewing) {
      this.#isWriting = true;
      try {
        this.#renewing.proceed();
      } finally {
        this.#isWriting = false;
      }
      if (!outlet.isBusy && this.#queue.waiting > this.#queue.length) this.#queue.done();
    }
    if (this.#queue.length === 0) return false;
    // At exit no `drain` will come, so the target gets everything, for the case that it writes synchronously.
    return (outlet.isReady && this.#flushes === 0) || (isExiting() && !this.#renewing);
  }

  /** Writes one chunk, or else a batch. */
  #write(outlet: Outlet, chunk: unknown, batch?: readonly unknown[]): void {
    const events = batch?.length ?? 1;
    this.#isWriting = true;
    this.#given += events;
    try {
      if (batch) writeTo(outlet, batch);
      else outlet.write(chunk);
      this.#isBehind ||= !outlet.isReady;
    } catch (error) {
      this.#queue.dropped += events;
      // A full stack is no fault of the stream's. The log call counts it.
      if (!hasStack()) throw error;
      this.#fail(error);
    } finally {
      this.#isWriting = false;
    }
  }

  /** A stream that logs as it writes would be fed for ever. From now on it writes only where that can be seen. */
  #refuseEcho(outlet: Outlet): void {
    outlet.oneAtATime();
    this.#queue.dropped++;
    status.warn(`What is logged while writing to ${this.#name} is kept from that stream.`);
  }

  #guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(reason: unknown): void {
    const wasWriting = this.#outlet?.isBusy || this.#isPiped;
    this.#release();
    if (this.#isEnding && !(reason instanceof Error)) return this.#queue.close();
    this.#lastError = troubleOf(reason);
    const dropped = this.#queue.abandon();
    reportFailure(this.#name, reason, { target: this.#target, peer: this.#peer, dropped, wasWriting });
    for (const user of this.users) user.onFailure();
  }

  #release(): void {
    const outlet = this.#outlet;
    this.#outlet = undefined;
    this.forget();
    outlet?.release();
  }
}

function made(chunk: unknown): unknown {
  return typeof chunk === 'function' ? (chunk as () => unknown)() : chunk;
}
