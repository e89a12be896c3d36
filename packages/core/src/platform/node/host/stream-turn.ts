// When the application has output waiting in process.stdout, a line of ours must not overtake it by writing to the
// descriptor. Nor may it simply join the stream's queue, which has no bound and is lost at exit. So the line takes a
// place in that queue, and the stream's `_write` is replaced until the place comes up. Then all that waits, the
// application's included, is written synchronously and in order, and the stream gets its own methods back.
//
// Each write that waited is written exactly once: in its turn, or by `takeNow` at exit. There is one Turn for a stream
// at a time.
import type { Writable } from 'node:stream';
import { writeAll } from './descriptor.js';

/** What a Writable keeps of a write that waits. */
interface Write {
  readonly chunk: string | Uint8Array;
  readonly encoding: BufferEncoding;
}

/** process.stdout or process.stderr. */
export type Stream = Writable & { readonly fd?: number; readonly isTTY?: boolean; readonly writableBuffer?: Write[] };

const PAGE = 64 * 1024;
const NEWLINE = Buffer.from('\n');

/** Our place in a stream's queue. It stands in for the stream's `_write` and `_writev` until the next of them is called. */
export class Turn {
  lines: number = 0;
  failure: unknown;
  readonly #stream: Stream;
  readonly #onOver: (turn: Turn) => void;
  readonly #own: Partial<Writable> = {};
  /** An empty write holds the place of each run of our lines, which then cost only their bytes. */
  readonly #runs = new Map<unknown, { page: Buffer; start: number; end: number }>();
  #page = Buffer.alloc(0);
  #last: { readonly run: { end: number }; readonly waiting: number } | undefined;
  #used = 0;
  #taken = 0;
  /** How much of what waits in the stream is ours, in its measure. */
  #ownLength = 0;
  #isOurCall = false;
  #isOver = false;

  constructor(stream: Stream, onOver: (turn: Turn) => void) {
    this.#stream = stream;
    this.#onOver = onOver;
    for (const name of ['_write', '_writev'] as const)
      if (Object.hasOwn(stream, name)) Object.assign(this.#own, { [name]: stream[name] });
    stream._write = (chunk: Write['chunk'], encoding, done) => stream._writev!([{ chunk, encoding }], done);
    stream._writev = (writes, done) => {
      this.#writeOut(writes.slice(this.#taken));
      this.end();
      // The stream would end the application with a failure, so it hears only of one that concerns the application.
      done(!this.#isOurCall && lengthOf(writes) > this.#ownLength ? (this.failure as Error | undefined) : undefined);
    };
  }

  /** Whether anything of ours waits in the stream. */
  get isWaiting(): boolean {
    return !this.#isOver && (this.#runs.size > 0 || this.#ownLength > 0);
  }

  /** Runs `write`, which may give lines of ours to the stream, and says whether it did. */
  during(lines: number, write: () => unknown): boolean {
    const before = this.#stream.writableLength;
    this.lines += lines;
    this.#isOurCall = true;
    try {
      write();
    } finally {
      this.#isOurCall = false;
    }
    this.#ownLength += this.#stream.writableLength - before;
    return this.#isOver || this.#stream.writableLength > before;
  }

  /** Puts lines at the end of the stream's queue, whatever has been done to its `write`. */
  add(bytes: Buffer, lines: number): void {
    this.lines += lines;
    if (this.#used + bytes.length > this.#page.length) {
      this.#page = Buffer.allocUnsafeSlow(Math.max(bytes.length, PAGE));
      this.#used = 0;
      this.#last = undefined;
    }
    const start = this.#used;
    this.#used += bytes.copy(this.#page, start);
    const waiting = this.#stream.writableLength;
    if (this.#last?.waiting === waiting) return void (this.#last.run.end = this.#used);
    const [place, run] = [Buffer.alloc(0), { page: this.#page, start, end: this.#used }];
    this.#runs.set(place, run);
    this.#last = { run, waiting };
    nodesWrite(this.#stream).call(this.#stream, place, this.#onWritten);
  }

  /** At exit the turn will never come. The write that is under way is cut off, so ours start on a new line. */
  takeNow(): void {
    const writes = this.#stream.writableBuffer ?? [];
    const isCut = lengthOf(writes) < this.#stream.writableLength;
    if (isCut && this.#taken === 0 && writes.length > 0) this.#writeOut([{ chunk: NEWLINE, encoding: 'utf8' }]);
    this.#writeOut(writes.slice(this.#taken));
    this.#taken = writes.length;
    this.#last = undefined;
    if (this.failure) this.end();
  }

  end(): void {
    if (this.#isOver) return;
    this.#isOver = true;
    for (const name of ['_write', '_writev']) Reflect.deleteProperty(this.#stream, name);
    Object.assign(this.#stream, this.#own);
    this.#onOver(this);
  }

  /** A stream that fails refuses all that waits in it. */
  readonly #onWritten = (error?: Error | null): void => {
    this.failure ??= error;
    this.end();
  };

  #writeOut(writes: readonly Write[]): void {
    try {
      for (const { chunk, encoding } of writes) {
        const run = this.#runs.get(chunk);
        const bytes = typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;
        writeAll(this.#stream.fd!, run ? run.page.subarray(run.start, run.end) : bytes);
      }
    } catch (error) {
      this.failure = error;
    }
  }
}

/** The `write` that a stream has unless it is replaced. */
export function nodesWrite(
  stream: Stream,
): (this: Stream, chunk: Buffer, done?: (error?: Error | null) => void) => boolean {
  return (Object.getPrototypeOf(stream) as Stream).write;
}

function lengthOf(writes: readonly Write[]): number {
  return writes.reduce((sum, { chunk }) => sum + chunk.length, 0);
}
