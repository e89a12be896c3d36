import { loop, realTimers } from '#host';
import { messageOf } from '../../../value/fields.js';
import { writeOnce, writeSome } from '../host/descriptor.js';
import { troubleOf, type Health, type Trouble } from '../../../status/health.js';
import { reportCount, status } from '../../../status/status.js';
import { Bytes } from '../../../text/bytes.js';
import { Backlog } from './backlog.js';

/** How many bytes are batched before a write, unless `bufferSize` says otherwise. */
export const DEFAULT_BUFFER_SIZE: number = 65_536;

const MAX_BACKLOG = 8 * 1024 * 1024;
const RETRY_DELAY = 500;

const NONE = -1;

/**
 * Writes to a descriptor, synchronously, in whole lines. What a failing descriptor refuses is kept, up to a bound, and
 * written first when it works again.
 */
export class BufferedOutput {
  bufferSize: number = DEFAULT_BUFFER_SIZE;
  /** Bytes that have reached the descriptor. */
  written: number = 0;
  /** @internal Called now and then while lines wait because a write failed. */
  retry: () => void = () => this.flush();
  /** @internal Whether the descriptor is known to be a regular file, which saves asking at each batch. */
  isFile: boolean = false;
  readonly #name: string;
  readonly #descriptor: () => number;
  #batch = new Bytes();
  #lines = 0;
  /** Where in the batch the line that is being made starts. */
  #openLine = NONE;
  #isScheduled = false;
  readonly #backlog = new Backlog();
  #willRetry = false;
  /** Since the last report. */
  #dropped = 0;
  #reported = 0;
  #failure: unknown;
  #lastError: Trouble | undefined;

  /** `descriptor` throws when there is none to write to. */
  constructor(name: string, descriptor: () => number) {
    this.#name = name;
    this.#descriptor = descriptor;
  }

  /** Whether lines are waiting because a write failed. */
  get isBehind(): boolean {
    return this.#backlog.size > 0;
  }

  /** @internal */
  get health(): Health {
    const waiting = this.#lines + this.#backlog.lines;
    return { waiting, dropped: this.#reported + this.#dropped, isFailing: this.isBehind, lastError: this.#lastError };
  }

  /** Has `make` add the line for `source`, and says how many bytes that was. If it throws, none of the line is kept. */
  write<T>(make: (source: T, out: Bytes) => void, source: T, mayWait: boolean): number {
    if (this.#openLine !== NONE) this.#setAside();
    const batch = this.#batch;
    const start = (this.#openLine = batch.length);
    try {
      make(source, batch);
    } catch (error) {
      batch.length = start;
      throw error;
    } finally {
      this.#openLine = NONE;
    }
    const size = batch.length - start;
    if (batch !== this.#batch) this.#batch.append(batch.from(start));
    this.#lines++;
    if (!mayWait || this.#batch.length >= this.bufferSize) this.flush();
    else if (!this.#isScheduled) this.#schedule();
    return size;
  }

  /** As `write`, but while writes fail it throws and keeps none of the line, so that the caller can send it elsewhere. */
  writeOrThrow<T>(make: (source: T, out: Bytes) => void, source: T, mayWait: boolean): number {
    if (mayWait && !this.isBehind) return this.write(make, source, true);
    this.flush();
    if (this.isBehind) throw this.#failure;
    const size = this.write(make, source, false);
    // A line that was begun must be finished here, and so must one that waits with what its making logged.
    const canTakeBack = size > 0 && this.#backlog.size === size && !this.#backlog.isBegun;
    if (!canTakeBack) return size;
    this.#backlog.clear();
    throw this.#failure;
  }

  /** Writes a footer or the like, at once. */
  writeBytes(bytes: Uint8Array): void {
    this.write((_, out) => out.append(bytes), undefined, false);
  }

  /** Writes `bytes` ahead of everything that is waiting, as a header must be. */
  writeAhead(bytes: Uint8Array): void {
    const ahead = new Backlog();
    ahead.add(bytes, 0);
    this.#backlog.putFirst(ahead);
    this.#catchUp();
  }

  flush(): void {
    if (this.#openLine !== NONE) this.#setAside();
    if (this.#backlog.size > 0) this.#catchUp();
    const batch = this.#batch;
    const { buffer, length } = batch;
    const lines = this.#lines;
    // Sending may run the application's code, which may log.
    batch.cutAt(0);
    this.#lines = 0;
    if (length === 0) return;
    if (this.#backlog.size > 0) return this.#keep(buffer.subarray(0, length), lines);
    let done: number;
    try {
      // One try, which allocates nothing. Any trouble is met again by `#catchUp`.
      done = this.send(buffer, length, lines);
    } catch (error) {
      done = 0;
      if (error instanceof RangeError && batch.length === 0 && batch.buffer === buffer && !('code' in error)) {
        // The stack is full, so nothing can be called. The lines stay for the next flush.
        batch.length = length;
        this.#lines = lines;
        return;
      }
    }
    this.written += done;
    if (done === length) return;
    this.#backlog.add(buffer.subarray(0, length), lines);
    this.#backlog.advance(done);
    this.#catchUp();
  }

  /** Flushes for the last time, and reports what could not be written. */
  finish(): void {
    this.flush();
    this.#dropped += this.#backlog.clear();
    this.#reportLoss();
  }

  /** @internal Takes the lines that `other` cannot write. */
  takeOver(other: BufferedOutput): void {
    other.flush();
    this.#backlog.putFirst(other.#backlog);
  }

  /** @internal Writes some of the first `length` bytes, and says how many. */
  protected send(bytes: Buffer, length: number, _lines: number): number {
    return (this.isFile ? writeOnce : writeSome)(this.#descriptor(), bytes, 0, length);
  }

  /** @internal Counts lines as dropped, and says why. */
  protected lose(error: unknown, lines: number): void {
    this.#dropped += lines;
    this.#failure = error;
    this.#lastError = troubleOf(error);
    status.error(`Cannot write to ${this.#name}: ${messageOf(error)}`, `write ${this.#name}`);
  }

  /** Making a line may run a getter that logs, or exits. The half-made line keeps its bytes, and the batch gets new ones. */
  #setAside(): void {
    const whole = this.#batch.from(0).subarray(0, this.#openLine);
    this.#batch = new Bytes();
    this.#batch.append(whole);
    this.#openLine = NONE;
  }

  #schedule(): void {
    this.#isScheduled = true;
    try {
      loop.soon(() => {
        this.#isScheduled = false;
        this.flush();
      });
    } catch {
      // The stack is full. The next line asks again, and the exit writes this one.
      this.#isScheduled = false;
    }
  }

  #keep(bytes: Uint8Array, lines: number): void {
    if (this.#backlog.size < MAX_BACKLOG) return this.#backlog.add(bytes, lines);
    this.#dropped += lines;
    status.error(`Dropping lines for ${this.#name}, which has 8 MiB waiting.`);
  }

  #catchUp(): void {
    try {
      this.#backlog.drain((bytes, lines) => {
        const done = this.send(bytes, bytes.length, lines);
        this.written += done;
        return done;
      }, this.#descriptor);
      this.#reportLoss();
    } catch (error) {
      this.lose(error, 0);
      if (!this.#willRetry) realTimers.setTimeout(this.#retryNow, RETRY_DELAY).unref();
      this.#willRetry = true;
    }
  }

  readonly #retryNow = (): void => {
    this.#willRetry = false;
    if (this.isBehind) this.retry();
  };

  #reportLoss(): void {
    const count = this.#dropped;
    this.#reported += count;
    this.#dropped = 0;
    if (count > 0) reportCount(`Dropped ${count} lines that could not be written to ${this.#name}.`);
  }
}
