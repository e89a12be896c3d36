import { hasAt } from '../host/descriptor.js';
import { stat } from '../host/stats.js';

const CHUNK_SIZE = 64 * 1024;
const NEWLINE = 0x0a;

/** Writes some of `bytes`, and says how many. */
type Send = (bytes: Buffer, lines: number) => number;

interface Chunk {
  readonly buffer: Buffer;
  start: number;
  end: number;
  lines: number;
}

/** The lines that a descriptor has refused, packed so that they cost little more than their bytes. */
export class Backlog {
  /** In bytes. */
  size: number = 0;
  #chunks: Chunk[] = [];
  /** How many bytes of the first line have been written. */
  #begun = 0;

  /** Whether the first line has been written in part. */
  get isBegun(): boolean {
    return this.#begun > 0;
  }

  get lines(): number {
    return this.#chunks.reduce((sum, { lines }) => sum + lines, 0);
  }

  /** Copies `bytes` to the end. */
  add(bytes: Uint8Array, lines: number): void {
    let last = this.#chunks.at(-1);
    if (!last || last.end + bytes.length > last.buffer.length) {
      // Room to spare is for short writes, which would otherwise cost an object each.
      const room = bytes.length * 16 > CHUNK_SIZE ? bytes.length : Math.min(this.size + bytes.length, CHUNK_SIZE);
      this.#chunks.push((last = { buffer: Buffer.allocUnsafeSlow(room), start: 0, end: 0, lines: 0 }));
    }
    last.buffer.set(bytes, last.end);
    last.end += bytes.length;
    last.lines += lines;
    this.size += bytes.length;
  }

  /** Moves all of `other` ahead of what is here. */
  putFirst(other: Backlog): void {
    this.#chunks = [...other.#chunks, ...this.#chunks];
    this.size += other.size;
    this.#begun = 0;
    other.clear();
  }

  /** Gives `write` the oldest bytes until it has taken all, or throws. */
  drain(write: Send, descriptor: () => number): void {
    for (let chunk; (chunk = this.#chunks[0]);) {
      if (this.isBegun && stat(descriptor()).isFile()) this.#finishLine(chunk, write, descriptor());
      else this.advance(write(chunk.buffer.subarray(chunk.start + this.#begun, chunk.end), chunk.lines));
    }
  }

  /** Says that the oldest `count` bytes have been written. */
  advance(count: number): void {
    const chunk = this.#chunks[0]!;
    const { buffer, start, end } = chunk;
    const reached = start + this.#begun + count;
    if (reached === start) return;
    // Where events do not end in a line break, there is no telling them apart.
    const hasLines = reached < end && buffer[end - 1] === NEWLINE;
    chunk.start = hasLines ? Math.max(buffer.lastIndexOf(NEWLINE, reached - 1) + 1, start) : reached;
    this.size -= chunk.start - start;
    this.#begun = reached - chunk.start;
    if (reached === end) this.#chunks.shift();
    else if (hasLines) chunk.lines = countLines(buffer.subarray(chunk.start, end), chunk.lines);
  }

  /** Forgets everything, and says how many lines that was. */
  clear(): number {
    const { lines } = this;
    this.size = this.#begun = 0;
    this.#chunks = [];
    return lines;
  }

  /**
   * Goes on with a line that was cut short. If the file is another by now, or another writer's lines come between
   * the two parts, as they may until the very moment of the write, the line is written again whole.
   */
  #finishLine({ buffer, start }: Chunk, write: Send, fd: number): void {
    const line = buffer.subarray(start, buffer.indexOf(NEWLINE, start) + 1);
    const position = Number(stat(fd).size) - this.#begun;
    const isThere = (more: number): boolean => hasAt(fd, line.subarray(0, this.#begun + more), position);
    const count = isThere(0) ? write(line.subarray(this.#begun), 1) : 0;
    if (count > 0 && isThere(count)) this.advance(count);
    else this.#begun = 0;
  }
}

function countLines(bytes: Buffer, atMost: number): number {
  let count = 0;
  for (let at = 0; count < atMost && (at = bytes.indexOf(NEWLINE, at) + 1) > 0;) count++;
  return count;
}
