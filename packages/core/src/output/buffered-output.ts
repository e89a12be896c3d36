import fs from 'node:fs';
import { messageOf } from '../event/fields.js';
import { writeSome } from '../runtime/descriptor.js';
import { isExiting } from '../runtime/exit.js';
import { realTimers } from '../runtime/timers.js';
import { status } from '../status/status.js';
import { utf8, type Encoder } from '../text/charset.js';

/** How many characters are batched before a write, unless `bufferSize` says otherwise. */
export const DEFAULT_BUFFER_SIZE: number = 65_536;

const MAX_BACKLOG = 8 * 1024 * 1024;

const ALL = -1;

/** Reused for each write, which is safe because writes are synchronous. */
const scratch = Buffer.allocUnsafeSlow(256 * 1024);

interface Chunk {
  bytes: Uint8Array;
  readonly lines: number;
}

/**
 * Writes text to a descriptor, synchronously, in whole lines. What a failing descriptor refuses is kept, up to a
 * bound, and written first when it works again.
 */
export class BufferedOutput {
  encoder: Encoder = utf8;
  bufferSize: number = DEFAULT_BUFFER_SIZE;
  /** Bytes that have reached the descriptor. */
  written: number = 0;
  readonly #name: string;
  readonly #descriptor: () => number;
  #text = '';
  #lines = 0;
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

  write(line: string, mayWait: boolean): void {
    this.#text += line;
    this.#lines++;
    if (!mayWait || this.#text.length >= this.bufferSize) this.flush();
    else if (!this.#isScheduled) this.#schedule();
  }

  /** As `write`, but while writes fail it throws and keeps none of `line`, so that the caller can send it elsewhere. */
  writeOrThrow(line: string, mayWait: boolean): void {
    if (mayWait && !this.isBehind) return this.write(line, true);
    this.flush();
    if (this.isBehind) throw this.#failure;
    const before = this.written;
    this.write(line, false);
    // A line that was begun must be finished here.
    if (!this.isBehind || this.written > before) return;
    this.#backlog = [];
    this.#backlogBytes = 0;
    throw this.#failure;
  }

  /** Writes `text` ahead of everything that is waiting, as a header must be. */
  writeAhead(text: string): void {
    const bytes = this.encoder(text);
    const done = this.#send(bytes);
    if (done === bytes.length) return;
    this.#backlog.unshift({ bytes: bytes.subarray(done), lines: 0 });
    this.#backlogBytes += bytes.length - done;
  }

  flush(): void {
    if (this.#backlog.length > 0) this.#catchUp();
    const text = this.#text;
    const lines = this.#lines;
    if (lines === 0) return;
    this.#text = '';
    this.#lines = 0;
    const sent = this.encoder === utf8 && this.#backlog.length === 0 ? this.#sendText(text) : 0;
    if (sent === ALL) return;
    const rest = this.encoder(text).subarray(sent);
    const done = this.#backlog.length > 0 ? 0 : this.#send(rest);
    if (done < rest.length) this.#keep(rest.subarray(done), lines);
  }

  /** Flushes for the last time, and reports what could not be written. */
  finish(): void {
    this.flush();
    for (const { lines } of this.#backlog.splice(0)) this.#dropped += lines;
    this.#backlogBytes = 0;
    this.#reportLoss();
  }

  #schedule(): void {
    if (isExiting()) return this.flush();
    this.#isScheduled = true;
    realTimers.setImmediate(() => {
      this.#isScheduled = false;
      this.flush();
    });
  }

  /** One try, which allocates nothing. Says how many bytes were written, or `ALL`, and leaves any trouble to `#send`. */
  #sendText(text: string): number {
    // A short text is written faster as it is; a long one is measured faster by encoding it.
    const isBatch = text.length > 1024 && text.length * 3 <= scratch.length;
    const length = isBatch ? scratch.write(text) : Buffer.byteLength(text);
    try {
      const fd = this.#descriptor();
      const done = isBatch ? fs.writeSync(fd, scratch, 0, length) : fs.writeSync(fd, text);
      this.written += done;
      return done === length ? ALL : done;
    } catch {
      return 0;
    }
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

  #keep(bytes: Uint8Array, lines: number): void {
    if (this.#backlogBytes >= MAX_BACKLOG) {
      this.#dropped += lines;
      return status.error(`Dropping lines for ${this.#name}, which has 8 MiB waiting.`);
    }
    this.#backlog.push({ bytes: Buffer.from(bytes), lines });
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
