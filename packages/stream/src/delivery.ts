import type { Writable } from 'node:stream';
import type { Level } from '@millrace/core';
import {
  byteLength,
  Destination,
  hasExited,
  DEFER_TIME,
  joinBytes,
  loop,
  reportCount,
  troubleOf,
  utf8Bytes,
} from '@millrace/core/internal';
import { BoundedQueue, isExiting, messageOf, realTimers, status, waitFor, type Health } from '@millrace/core/spi';
import { EmitterOutlet } from './emitter-outlet.js';
import { standardSink } from '#platform/index';
import type { Outlet, OutletListener, Target } from './outlet.js';
import { PromiseOutlet } from './promise-outlet.js';
import { isWinstonTransport } from './transports.js';

const BATCH_BYTES = 64 * 1024;

/** An appender, as its stream knows it. */
export interface StreamUser {
  readonly name: string;
  readonly maxBuffered: number;
  /** Whether to end the stream if this is its last user. */
  readonly end: boolean;
  onFailure(): void;
}

/** Whether a target takes objects rather than text. */
export function isObjectMode(target: object): boolean {
  return (target as Writable).writableObjectMode === true || isWinstonTransport(target);
}

/** Everything on its way to one target. */
export class Delivery extends Destination<StreamUser> {
  readonly #name: string;
  readonly #target: Target<never>;
  readonly #queue: BoundedQueue<unknown>;
  #outlet: Outlet | undefined;
  /** From when the target is full until it has nothing left to write. Batches then help it to catch up. */
  #isBehind = false;
  #isWriting = false;
  /** Whether one of the users that are leaving wants the stream ended. */
  #wantsEnd = false;
  #isEnding = false;
  #isOpened = false;
  /** The events that the target has been given since it last had nothing to write. */
  #given = 0;
  #lastError: Health['lastError'];

  private constructor(name: string, target: Target<never>) {
    super();
    this.#name = `the stream of "${name}"`;
    this.#target = target;
    this.#queue = new BoundedQueue(this.#name, 0);
  }

  static of(target: Target<never>, user: StreamUser): Delivery {
    return Destination.join(target, user, () => new Delivery(user.name, target));
  }

  get dropped(): number {
    return this.#queue.dropped;
  }

  get health(): Health {
    return {
      waiting: this.#queue.waiting,
      dropped: this.dropped,
      isFailing: this.hasFailed,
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

  /** Writes or queues a string, bytes, or an object of about `size` bytes. */
  send(chunk: unknown, level: Level, size?: number): void {
    const outlet = this.#outlet;
    if (outlet === undefined) return void this.#queue.dropped++;
    if (this.#isWriting || outlet.isCalling) return this.#refuseEcho(outlet);
    const isFirst = this.#queue.length === 0;
    if (isFirst && !outlet.isBusy) {
      this.#isBehind = false;
      this.#given = 0;
    }
    const mayStart = this.mayStartWork();
    if (isFirst && outlet.isReady && !this.#isBehind && mayStart) this.#write(outlet, chunk, 1);
    else this.#enqueue(outlet, chunk, level, size ?? byteLength(chunk as string | Uint8Array), mayStart);
    if (hasExited()) this.exit();
  }

  async flush(): Promise<void> {
    this.#pump();
    if (!(await waitFor(this.#drained()))) this.#reportStall();
  }

  exit(): void {
    this.#pump();
    this.#queue.close();
    if (this.#given > 0 && this.#outlet?.isBusy) {
      reportCount(
        `Exiting before ${this.#name} has written its last lines, up to ${this.#given}. Await LogManager.shutdown() first.`,
      );
    }
    this.#given = 0;
  }

  protected override adapt(): void {
    this.#queue.limit = this.users.at(-1)!.maxBuffered;
    if (!this.#isOpened) this.#open();
  }

  protected override async drain({ end }: StreamUser, isLast: () => boolean): Promise<void> {
    this.#pump();
    const mustEnd = (): boolean => this.#wantsEnd && isLast();
    this.#wantsEnd ||= end;
    const isDrained = await waitFor(this.#drained(mustEnd));
    if (this.users.length > 0) this.#wantsEnd = false;
    if (!isLast() || !this.#outlet) return;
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
    if (isFirst && (isExiting() || (outlet.isReady && !this.#queue.hasRoom(size))))
      return this.#write(outlet, chunk, 1);
    this.#queue.add(chunk, size, level);
    // No event may follow from a target that is not full.
    if (!isFirst || !outlet.isReady) return;
    if (mayStart) loop.soon(() => this.#pump());
    else realTimers.setTimeout(() => this.#pump(), DEFER_TIME).unref();
  }

  #reportStall(): void {
    status.warn(`Gave up waiting for ${this.#name}, which is stalled.`);
  }

  *#drained(thenEnd?: () => boolean): Iterable<() => boolean> {
    const unlessClosed = (isMet?: () => boolean) => (): boolean => !this.#outlet || isMet?.() === true;
    yield unlessClosed(this.#queue.checkpoint());
    yield unlessClosed(this.#outlet?.checkpoint());
    if (!thenEnd?.()) return;
    this.#end();
    yield unlessClosed();
  }

  #end(): void {
    if (this.#isEnding) return;
    this.#isEnding = true;
    this.#guarded(() => this.#outlet?.end());
  }

  #open(): void {
    this.#isOpened = true;
    const target = this.#target;
    const listener: OutletListener = {
      ready: () => this.#pump(),
      closed: (reason) => this.#outlet && this.#fail(reason),
    };
    this.#guarded(() => {
      const standard = standardSink(target);
      if ('getWriter' in target) this.#outlet = PromiseOutlet.ofWebStream(target, listener);
      else if (standard) this.#outlet = new PromiseOutlet(standard, listener);
      else if ('on' in target && 'removeListener' in target)
        this.#outlet = new EmitterOutlet(target as Writable, listener);
      else this.#outlet = new PromiseOutlet(target, listener);
      // It would take all that waits in its buffer at once, and winston's own File then loses some.
      if (isWinstonTransport(target)) this.#outlet.oneAtATime();
    });
  }

  /** At exit no `drain` will come, so the target gets everything, for the case that it writes synchronously. */
  #pump(): void {
    const isObjects = isObjectMode(this.#target);
    while (this.#outlet && this.#queue.length > 0 && !this.#isWriting && (this.#outlet.isReady || isExiting())) {
      const batch = this.#queue.take(isObjects ? 1 : Infinity, BATCH_BYTES);
      this.#queue.done();
      this.#write(this.#outlet, isObjects ? batch[0] : joined(batch as (string | Uint8Array)[]), batch.length);
    }
  }

  #write(outlet: Outlet, chunk: unknown, events: number): void {
    this.#isWriting = true;
    this.#given += events;
    try {
      outlet.write(chunk);
      this.#isBehind ||= !outlet.isReady;
    } catch (error) {
      this.#queue.dropped += events;
      this.#fail(error);
    }
    this.#isWriting = false;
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
    const unfinished = this.#outlet?.isBusy ? ' What it was still writing may be lost.' : '';
    this.#release();
    if (this.#isEnding && !(reason instanceof Error)) return this.#queue.close();
    this.#lastError = troubleOf(reason);
    const dropped = this.#queue.abandon();
    const loss = dropped > 0 ? ` Events dropped: ${dropped}.` : '';
    status[reason instanceof Error || dropped > 0 ? 'error' : 'warn'](
      `Detached ${this.#name}: ${messageOf(reason)}.${loss}${unfinished}`,
    );
    for (const user of this.users) user.onFailure();
  }

  #release(): void {
    const outlet = this.#outlet;
    this.#outlet = undefined;
    this.forget();
    outlet?.release();
  }
}

function joined(chunks: readonly (string | Uint8Array)[]): string | Uint8Array {
  if (chunks.every((chunk) => typeof chunk === 'string')) return chunks.join('');
  return joinBytes(chunks.map((chunk) => (typeof chunk === 'string' ? utf8Bytes(chunk) : chunk)));
}
