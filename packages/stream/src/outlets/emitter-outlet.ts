import type { Transform, Writable } from 'node:stream';
import { isAsync } from '@millrace/core/internal';
import { realTimers } from '@millrace/core/spi';
import { uncorkAsOne } from '#platform/index';
import { isCompressor, isObjectMode } from '../target.js';
import type { Outlet, OutletListener, Stage } from './outlet.js';
import { nudge, stagesFrom } from './stages.js';
import { writing } from './writing.js';

/** How many milliseconds a line may lie in a pipeline's compressor, where a crash or a lost connection would lose it. */
const MAX_HELD = 1000;

/** For a Node `Writable`, and whatever else answers `false` when it is full and then emits `drain`. */
export class EmitterOutlet implements Outlet {
  readonly #stream: Writable;
  readonly #listener: OutletListener;
  readonly #events: readonly (readonly [string, (error?: unknown) => void])[];
  /** Look-alikes such as sonic-boom take no callback. */
  readonly #callsBack: boolean;
  /** Whether its writing is declared async. Only then is that followed, which has a cost. */
  readonly #isFollowed: boolean;
  /** Whether it gains by getting several chunks while it is corked. */
  readonly #takesSeveral: boolean;
  readonly #pipeline: readonly Stage[] | undefined;
  #nudgeTimer: ReturnType<typeof realTimers.setTimeout> | undefined;
  #isFull = false;
  #isOneAtATime = false;
  #wasEnded = false;
  #given = 0;
  #finished = 0;

  constructor(stream: Writable, listener: OutletListener, pipeline?: readonly Stage[]) {
    if (stream.destroyed || stream.writableEnded) throw new Error('it has already ended');
    this.#stream = stream;
    this.#listener = listener;
    this.#callsBack = typeof stream.writableLength === 'number';
    this.#isFollowed = [stream._write, stream._writev, (stream as Transform)._transform].some(isAsync);
    this.#takesSeveral = typeof stream._writev === 'function' || isCompressor(stream);
    this.#pipeline = pipeline;
    this.#events = Object.entries({
      drain: () => {
        this.#isFull = false;
        listener.ready();
      },
      error: listener.closed,
      finish: () => listener.closed('it was ended'),
      close: () => listener.closed('it was closed'),
    });
    for (const [name, handler] of this.#events) stream.on(name, handler);
  }

  get isReady(): boolean {
    return !this.#isFull && !this.#isClosing && !(this.#isOneAtATime && this.#stream.writableLength > 0);
  }

  get isBusy(): boolean {
    if (this.#finished >= this.#given) return false;
    const { writableLength, destroyed, errored } = this.#stream;
    return !this.#callsBack || writableLength > 0 || destroyed || Boolean(errored);
  }

  get room(): number {
    if (!this.#takesSeveral || this.#isOneAtATime) return 1;
    const { writableHighWaterMark, writableLength } = this.#stream;
    return isObjectMode(this.#stream) ? Math.max(writableHighWaterMark - writableLength, 1) : Infinity;
  }

  get stages(): readonly Stage[] | undefined {
    return this.#pipeline?.[1] ? this.#pipeline : (stagesFrom(this.#stream) ?? this.#pipeline);
  }

  /** An event is on its way, perhaps an error, which would end the process if the listeners were gone by then. */
  get #isClosing(): boolean {
    return this.#stream.destroyed || this.#stream.writableEnded;
  }

  get isCalling(): boolean {
    return this.#isFollowed && this.isBusy && writing.getStore() === this;
  }

  write(chunk: unknown): void {
    this.#nudgeLater();
    if (this.#isFollowed) writing.run(this, () => this.#write(chunk));
    else this.#write(chunk);
  }

  writeAll(chunks: readonly unknown[]): void {
    this.#nudgeLater();
    if (this.#isFollowed) writing.run(this, () => this.#writeAll(chunks));
    else this.#writeAll(chunks);
  }

  #writeAll(chunks: readonly unknown[]): void {
    const stream = this.#stream;
    const isIdleCompressor = isCompressor(stream) && stream.writableLength === 0 && !stream._writev;
    stream.cork();
    try {
      for (const chunk of chunks) this.#write(chunk);
    } finally {
      if (isIdleCompressor) uncorkAsOne(stream);
      else stream.uncork();
    }
  }

  #write(chunk: unknown): void {
    if (this.#callsBack) this.#given++;
    const result: unknown = this.#callsBack ? this.#stream.write(chunk, this.#onWritten) : this.#stream.write(chunk);
    this.#isFull = result === false;
    if (this.#callsBack || !(result instanceof Promise)) return;
    // A FileHandle is an emitter too.
    this.#given++;
    this.#isFull = true;
    result.then(() => this.#onWritten(), this.#listener.closed);
  }

  #nudgeLater(): void {
    if (this.#pipeline) this.#nudgeTimer ??= realTimers.setTimeout(this.#nudge, MAX_HELD).unref();
  }

  readonly #nudge = (): void => {
    this.#nudgeTimer = undefined;
    const stages = this.stages!;
    if (stages.length > 1) nudge(stages);
  };

  /** One function for every write, since Node then batches the calls. After an error, the event decides. */
  readonly #onWritten = (error?: Error | null): void => {
    if (error) return;
    // On Node 26 an HTTP response can finish every write and still emit no `drain`.
    if (++this.#finished === this.#given) this.#isFull = false;
    this.#listener.ready();
  };

  checkpoint(): () => boolean {
    const given = this.#given;
    return () => this.#finished >= given && !this.#isClosing;
  }

  oneAtATime(): void {
    this.#isOneAtATime = true;
  }

  end(): void {
    this.#wasEnded = true;
    if (typeof this.#stream.end === 'function') this.#stream.end();
    else this.#listener.closed('it has no end');
  }

  release(): void {
    realTimers.clearTimeout(this.#nudgeTimer);
    for (const [name, handler] of this.#events) this.#stream.removeListener(name, handler);
    // A stream that was handed over to be ended has nobody else to hear of a late failure.
    if (this.#wasEnded && this.isBusy && !this.#stream.destroyed) this.#stream.once('error', () => {});
  }
}
