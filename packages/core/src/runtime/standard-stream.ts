import { isUtf8 } from 'node:buffer';
import { isExiting, onExit } from './exit.js';
import { waitFor } from './patience.js';
import { shared } from './shared.js';
import { Turn, type Stream } from './stream-turn.js';
import { threadId } from './thread.js';

/** The one StandardStream for descriptor 1 or 2. */
export function standardStream(fd: 1 | 2): StandardStream {
  return shared('standard streams', () => [new StandardStream(1), new StandardStream(2)])[fd - 1]!;
}

/** Waits, within the shutdown timeout, for any lines that are behind the application's own output. */
export async function standardStreamsWritten(): Promise<void> {
  await waitFor([1, 2].map((fd) => () => !standardStream(fd as 1 | 2).isBusy));
}

/**
 * stdout or stderr, which the application writes too. Lines that go through Node's stream keep their place among the
 * application's. When their turn comes they are written synchronously, so that a slow reader holds the writer back
 * as it does on the descriptor, and so that it is known at exit which of them are still to be written.
 */
export class StandardStream {
  /** Told of lines that the stream took and could not write. */
  onLoss: (error: unknown, lines: number) => void = () => {};
  /** Whether the caller is a replaced `write` that we have called, which must not get back what it logs. */
  isInside: boolean = false;
  readonly #fd: 1 | 2;
  #turn: Turn | undefined;

  constructor(fd: 1 | 2) {
    this.#fd = fd;
    onExit(() => this.#turn?.takeNow());
  }

  /** Whether the descriptor may be written directly. */
  get isFree(): boolean {
    const stream = this.#stream;
    // A worker's stream only passes whole writes to the main thread, which may be gone before it gets them.
    return this.isInside || (this.#isPlain(stream) && (stream.writableLength === 0 || threadId !== 0));
  }

  /** Whether lines of ours wait in the stream. */
  get isBusy(): boolean {
    return this.#turn !== undefined;
  }

  /** Writes through the stream. Never throws, and keeps no hold on `bytes`. */
  write(bytes: Buffer, lines: number): void {
    const stream = this.#stream;
    const turn = this.#isNodes(stream) ? (this.#turn ??= new Turn(stream, this.#onTurnOver)) : undefined;
    const { isInside } = this;
    this.isInside = true;
    try {
      if (turn) turn.lines += lines;
      if (turn && this.#isPlain(stream) && stream.writableLength > 0) turn.add(bytes);
      else stream.write(isUtf8(bytes) ? bytes.toString() : Buffer.from(bytes));
    } catch (error) {
      this.onLoss(error, lines);
    }
    this.isInside = isInside;
    if (!stream.writableLength) turn?.end();
    else if (isExiting()) turn?.takeNow();
  }

  get #stream(): Stream {
    return this.#fd === 1 ? process.stdout : process.stderr;
  }

  /** A Windows console shows UTF-8 and colours only through Node's own writing. */
  #isNodes(stream: Stream): boolean {
    return stream.fd === this.#fd && !(process.platform === 'win32' && stream.isTTY);
  }

  #isPlain(stream: Stream): boolean {
    const { write } = Object.getPrototypeOf(stream) as Stream;
    return stream.write === write && (threadId !== 0 || this.#isNodes(stream));
  }

  readonly #onTurnOver = (turn: Turn): void => {
    if (this.#turn === turn) this.#turn = undefined;
    if (turn.failure) this.onLoss(turn.failure, turn.lines);
  };
}
