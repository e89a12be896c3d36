const CHUNK_SIZE = 64 * 1024;
const NEWLINE = 0x0a;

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
  /** How much of the first line has been written, and where the descriptor then stood. */
  #begun: { readonly bytes: number; readonly place: string | undefined } | undefined;

  /** Whether the first line has been written in part. */
  get isBegun(): boolean {
    return this.#begun !== undefined;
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
    this.#begun = undefined;
    other.clear();
  }

  /**
   * Gives `write` the oldest bytes until it has taken all, or throws. A line that was begun goes on only if
   * the descriptor is at the same `place`. In a new file, or after another writer's lines, it is written whole.
   */
  drain(write: (bytes: Buffer, lines: number) => number, place: () => string | undefined): void {
    if (this.#begun && this.#begun.place !== place()) this.#begun = undefined;
    for (let chunk; (chunk = this.#chunks[0]);) {
      const from = chunk.start + (this.#begun?.bytes ?? 0);
      this.advance(write(chunk.buffer.subarray(from, chunk.end), chunk.lines), place);
    }
  }

  /** Says that the oldest `count` bytes have been written. */
  advance(count: number, place: () => string | undefined): void {
    const chunk = this.#chunks[0]!;
    const { buffer, start, end } = chunk;
    const reached = start + (this.#begun?.bytes ?? 0) + count;
    if (reached === start) return;
    // Where events do not end in a line break, there is no telling them apart.
    const hasLines = reached < end && buffer[end - 1] === NEWLINE;
    chunk.start = hasLines ? Math.max(buffer.lastIndexOf(NEWLINE, reached - 1) + 1, start) : reached;
    this.size -= chunk.start - start;
    this.#begun = reached > chunk.start ? { bytes: reached - chunk.start, place: place() } : undefined;
    if (reached === end) this.#chunks.shift();
    else if (hasLines) chunk.lines = countLines(buffer.subarray(chunk.start, end), chunk.lines);
  }

  /** Forgets everything, and says how many lines that was. */
  clear(): number {
    this.size = 0;
    this.#begun = undefined;
    return this.#chunks.splice(0).reduce((sum, { lines }) => sum + lines, 0);
  }
}

function countLines(bytes: Buffer, atMost: number): number {
  let count = 0;
  for (let at = 0; count < atMost && (at = bytes.indexOf(NEWLINE, at) + 1) > 0;) count++;
  return count;
}
