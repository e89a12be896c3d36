import fs from 'node:fs';
import { messageOf } from '../event/fields.js';
import { writeSome } from '../runtime/descriptor.js';
import { isExiting } from '../runtime/exit.js';
import { realTimers } from '../runtime/timers.js';
import { status } from '../status/status.js';
import { Bytes } from '../text/bytes.js';

/** How many bytes are batched before a write, unless `bufferSize` says otherwise. */
export const DEFAULT_BUFFER_SIZE: number = 65_536;

const MAX_BACKLOG = 8 * 1024 * 1024;

const NONE = -1;

interface Chunk {
  bytes: Uint8Array;
  readonly lines: number;
}

/**
 * Writes to a descriptor, synchronously, in whole lines. What a failing descriptor refuses is kept, up to a bound, and
 * written first when it works again.
 */
export class BufferedOutput {
  bufferSize: number = DEFAULT_BUFFER_SIZE;
  /** Bytes that have reached the descriptor. */
  written: number = 0;
  readonly #name: string;
  readonly #descriptor: () => number;
  #batch = new Bytes();
  #lines = 0;
  /** Where in the batch the line that is being made starts. */
  #openLine = NONE;
  #isScheduled = false;
  #backlog: Chunk[] = [];
  #backlogBytes = 0;
  #dropped = 0;
  #failure: unknown;

  /** `descriptor` throws when there is none to write to. */
  constructor(name: string, descriptor: () => number) {
    this.#name = name;
    this.#descriptor = descriptor;
  }

  /** Whether lines are waiting because a write failed. */
  get isBehind(): boolean {
    return this.#backlog.length > 0;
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
    const canTakeBack = size > 0 && this.#backlogBytes === size;
    if (!canTakeBack) return size;
    this.#backlog = [];
    this.#backlogBytes = 0;
    throw this.#failure;
  }

  /** Writes a footer or the like, at once. */
  writeBytes(bytes: Uint8Array): void {
    this.write((_, out) => out.append(bytes), undefined, false);
  }

  /** Writes `bytes` ahead of everything that is waiting, as a header must be. */
  writeAhead(bytes: Uint8Array): void {
    const done = this.#send(bytes);
    if (done === bytes.length) return;
    this.#backlog.unshift({ bytes: bytes.subarray(done), lines: 0 });
    this.#backlogBytes += bytes.length - done;
  }

  flush(): void {
    if (this.#openLine !== NONE) this.#setAside();
    if (this.#backlog.length > 0) this.#catchUp();
    const batch = this.#batch;
    const { length } = batch;
    let done = 0;
    try {
      // One try, which allocates nothing. Any trouble is met again by `#send`.
      if (length > 0 && this.#backlog.length === 0) done = fs.writeSync(this.#descriptor(), batch.buffer, 0, length);
    } catch {
      done = 0;
    }
    this.written += done;
    const lines = this.#lines;
    const rest = done < length ? Buffer.from(batch.from(done)) : undefined;
    batch.cutAt(0);
    this.#lines = 0;
    if (rest !== undefined) this.#sendOrKeep(rest, lines);
  }

  /** Flushes for the last time, and reports what could not be written. */
  finish(): void {
    this.flush();
    for (const { lines } of this.#backlog.splice(0)) this.#dropped += lines;
    this.#backlogBytes = 0;
    this.#reportLoss();
  }

  /** Making a line may run a getter that logs, or exits. The half-made line keeps its bytes, and the batch gets new ones. */
  #setAside(): void {
    const whole = this.#batch.from(0).subarray(0, this.#openLine);
    this.#batch = new Bytes();
    this.#batch.append(whole);
    this.#openLine = NONE;
  }

  #schedule(): void {
    if (isExiting()) return this.flush();
    this.#isScheduled = true;
    realTimers.setImmediate(() => {
      this.#isScheduled = false;
      this.flush();
    });
  }

  /** Says how many bytes were written, which is fewer than all only after a failure. */
  #send(bytes: Uint8Array): number {
    let done = 0;
    try {
      const fd = this.#descriptor();
      while (done < bytes.length) done += writeSome(fd, bytes, done);
    } catch (error) {
      this.#failure = error;
      status.error(`Cannot write to ${this.#name}: ${messageOf(error)}`, `write ${this.#name}`);
    }
    this.written += done;
    return done;
  }

  #sendOrKeep(all: Uint8Array, lines: number): void {
    const bytes = this.isBehind ? all : all.subarray(this.#send(all));
    if (bytes.length === 0) return;
    if (this.#backlogBytes >= MAX_BACKLOG) {
      this.#dropped += lines;
      return status.error(`Dropping lines for ${this.#name}, which has 8 MiB waiting.`);
    }
    this.#backlog.push({ bytes, lines });
    this.#backlogBytes += bytes.length;
  }

  #catchUp(): void {
    let finished = 0;
    for (const chunk of this.#backlog) {
      const done = this.#send(chunk.bytes);
      this.#backlogBytes -= done;
      if (done > 0) chunk.bytes = chunk.bytes.subarray(done);
      if (chunk.bytes.length > 0) break;
      finished++;
    }
    if (finished > 0) this.#backlog.splice(0, finished);
    if (!this.isBehind) this.#reportLoss();
  }

  #reportLoss(): void {
    if (this.#dropped > 0) status.error(`Dropped ${this.#dropped} lines that could not be written to ${this.#name}.`);
    this.#dropped = 0;
  }
}
