import { Buffer } from 'node:buffer';
import type { Writable } from 'node:stream';
import type { Level } from '@millrace/core';
import { BoundedQueue, isExiting, messageOf, realTimers, shared, status, waitFor } from '@millrace/core/spi';
import { NodeOutlet } from './node-outlet.js';
import type { Outlet, OutletListener, Target } from './outlet.js';
import { PromiseOutlet } from './promise-outlet.js';

const BATCH_BYTES = 64 * 1024;

const deliveries = shared('stream deliveries', () => new WeakMap<object, Delivery>());

/** Whether a target takes objects rather than text. */
export function isObjectMode(target: object): boolean {
  return (target as Writable).writableObjectMode === true;
}

/** Everything on its way to one target. Appenders share it, so lines keep their order through a reload. */
export class Delivery {
  /** Called when the target fails. There is one for each appender. */
  readonly #users = new Set<() => void>();
  readonly #name: string;
  readonly #target: Target<never>;
  readonly #queue: BoundedQueue<unknown>;
  #outlet: Outlet | undefined;
  /** From when the target is full until it has nothing left to write. Batches then help it to catch up. */
  #isBehind = false;
  #isWriting = false;
  #isEnding = false;

  private constructor(name: string, target: Target<never>) {
    this.#name = `the stream of "${name}"`;
    this.#target = target;
    this.#queue = new BoundedQueue(this.#name, 0);
  }

  /** Adds a user to the delivery of `target`. `onFailure` also stands for that user in `leave`. */
  static join(name: string, target: Target<never>, maxBuffered: number, onFailure: () => void): Delivery {
    const known = deliveries.get(target);
    const delivery = known ?? new Delivery(name, target);
    delivery.#users.add(onFailure);
    delivery.#queue.limit = maxBuffered;
    if (!known) delivery.#open();
    return delivery;
  }

  get dropped(): number {
    return this.#queue.dropped;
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
    if (isFirst && !outlet.isBusy) this.#isBehind = false;
    if (isFirst && ((outlet.isReady && !this.#isBehind) || isExiting())) return this.#write(outlet, chunk);
    const bytes = size ?? Buffer.byteLength(chunk as string | Uint8Array);
    if (!this.#queue.hasRoom(bytes) && outlet.isReady) {
      // Waiting by choice must drop nothing.
      this.#pump();
      this.#isBehind = false;
      return this.send(chunk, level, bytes);
    }
    this.#queue.add(chunk, bytes, level);
    // No event may follow from a target that is not full.
    if (isFirst && outlet.isReady) realTimers.setImmediate(() => this.#pump());
  }

  async flush(): Promise<void> {
    this.#pump();
    if (isExiting() && this.#outlet?.isBusy)
      status.error(`Exiting before ${this.#name} has written its last lines. Await LogManager.shutdown() first.`);
    if (!(await waitFor(this.#drained()))) status.warn(`Gave up waiting for ${this.#name}, which is stalled.`);
  }

  /** Flushes, and lets go of the target if this was its last user. */
  async leave(user: () => void, end: boolean): Promise<void> {
    this.#users.delete(user);
    const isDrained = await waitFor(this.#drained(end));
    if (this.#users.size > 0 || !this.#outlet) return;
    if (!isDrained) status.warn(`Gave up waiting for ${this.#name}, which is stalled.`);
    if (end) this.#end();
    this.#release();
    this.#queue.close();
  }

  *#drained(thenEnd: boolean = false): Iterable<() => boolean> {
    const unlessClosed = (isMet?: () => boolean) => (): boolean => !this.#outlet || isMet?.() === true;
    yield unlessClosed(this.#queue.checkpoint());
    yield unlessClosed(this.#outlet?.checkpoint());
    if (!thenEnd || this.#users.size > 0) return;
    this.#end();
    yield unlessClosed();
  }

  #end(): void {
    if (this.#isEnding) return;
    this.#isEnding = true;
    this.#guarded(() => this.#outlet?.end());
  }

  #open(): void {
    const target = this.#target;
    const listener: OutletListener = {
      ready: () => this.#pump(),
      closed: (reason) => this.#outlet && this.#fail(reason),
    };
    this.#guarded(() => {
      if ('getWriter' in target) this.#outlet = PromiseOutlet.ofWebStream(target, listener);
      else if (isStandard(target)) this.#outlet = PromiseOutlet.ofStandardStream(target, listener);
      else if ('on' in target && 'removeListener' in target)
        this.#outlet = new NodeOutlet(target as Writable, listener);
      else this.#outlet = new PromiseOutlet(target, listener);
      deliveries.set(target, this);
    });
  }

  /** At exit no `drain` will come, so the target gets everything, for the case that it writes synchronously. */
  #pump(): void {
    const isObjects = isObjectMode(this.#target);
    while (this.#outlet && this.#queue.length > 0 && !this.#isWriting && (this.#outlet.isReady || isExiting())) {
      const batch = this.#queue.take(isObjects ? 1 : Infinity, BATCH_BYTES);
      this.#queue.done();
      this.#write(this.#outlet, isObjects ? batch[0] : joined(batch as (string | Uint8Array)[]));
    }
  }

  #write(outlet: Outlet, chunk: unknown): void {
    this.#isWriting = true;
    try {
      outlet.write(chunk);
      this.#isBehind ||= !outlet.isReady;
    } catch (error) {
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
    const dropped = this.#queue.abandon();
    const loss = dropped > 0 ? ` Events dropped: ${dropped}.` : '';
    status[reason instanceof Error || dropped > 0 ? 'error' : 'warn'](
      `Detached ${this.#name}: ${messageOf(reason)}.${loss}${unfinished}`,
    );
    for (const onFailure of this.#users) onFailure();
  }

  #release(): void {
    const outlet = this.#outlet;
    this.#outlet = undefined;
    deliveries.delete(this.#target);
    outlet?.release();
  }
}

/** Only the main thread's have a descriptor, and a Windows console needs Node's stream. */
function isStandard(target: object): target is typeof process.stdout {
  const { fd } = target as { fd?: number };
  return (
    process.platform !== 'win32' && (fd === 1 || fd === 2) && target === (fd === 1 ? process.stdout : process.stderr)
  );
}

function joined(chunks: readonly (string | Uint8Array)[]): string | Uint8Array {
  if (chunks.every((chunk) => typeof chunk === 'string')) return chunks.join('');
  return Buffer.concat(chunks.map((chunk) => (typeof chunk === 'string' ? Buffer.from(chunk) : chunk)));
}
