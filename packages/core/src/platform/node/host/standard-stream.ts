import { isOnePipe, writeAll } from './descriptor.js';
import { isExiting, onExit } from './exit.js';
import { sharedState } from '../../../copies/shared.js';
import { nodesWrite, Turn, type Stream } from './stream-turn.js';
import { threadId } from './thread.js';

const { isUtf8 } = process.getBuiltinModule('node:buffer');

/** A call of a replaced `write` that is under way. */
export interface Handover {
  /** Whether a message is only what the `write` was given, which it has sent back to be logged. */
  isEcho(message: string): boolean;
}

export interface Standard {
  readonly streams: StandardStream[];
  handover: Handover | undefined;
}

/** stdout and stderr, as this thread knows them. */
export const standard: Standard = sharedState('standard streams', () => ({ streams: [], handover: undefined }));

/** The one StandardStream for descriptor 1 or 2. */
export function standardStream(fd: 1 | 2): StandardStream {
  if (standard.streams.length === 0) standard.streams.push(new StandardStream(1), new StandardStream(2));
  return standard.streams[fd - 1]!;
}

/** Whether lines still wait their turn in Node's streams. */
export function hasOutputWaiting(): boolean {
  return standard.streams.some(({ isBusy }) => isBusy);
}

export function isTerminal(fd: 1 | 2): boolean {
  return process.getBuiltinModule('node:tty').isatty(fd);
}

/** Writes lines of Millrace's own to stderr. */
export function printStatus(_level: string, text: string): void {
  const [stderr, bytes] = [standardStream(2), Buffer.from(`${text}\n`)];
  if (stderr.isFree) writeAll(2, bytes);
  else stderr.write(bytes, 0);
}

/**
 * stdout or stderr, which the application writes too. Lines that go through Node's stream keep their place among the
 * application's. When their turn comes they are written synchronously, so that a slow reader holds the writer back
 * as it does on the descriptor, and so that it is known at exit which of them are still to be written.
 */
export class StandardStream {
  /** Told of lines that the stream took and could not write. */
  onLoss: (error: unknown, lines: number) => void = () => {};
  /** How many appenders want a replaced `write` to be passed by. */
  directUsers: number = 0;
  readonly #fd: 1 | 2;
  /** A replaced `write` that sends what it gets to a logger. */
  #echoing: unknown;
  #turn: Turn | undefined;
  readonly #hasTwin = isOnePipe(1, 2);

  constructor(fd: 1 | 2) {
    this.#fd = fd;
    onExit(() => this.#turn?.takeNow());
  }

  /** Whether the descriptor may be written directly. */
  get isFree(): boolean {
    const stream = this.#stream;
    if (this.#isReplaced(stream)) return false;
    return !this.#isWaiting(stream) && !this.#waitingTwin();
  }

  /** Whether lines of ours wait in the stream. */
  get isBusy(): boolean {
    return this.#turn !== undefined;
  }

  /** Writes through the stream, and keeps no hold on `bytes`. Throws what a replaced `write` throws. */
  write(bytes: Buffer, lines: number): void {
    const stream = this.#stream;
    const isReplaced = this.#isReplaced(stream);
    const twin = isReplaced ? undefined : this.#waitingTwin();
    const turn = this.#isNodes(stream) ? (twin ?? this).#takeTurn() : undefined;
    try {
      if (isReplaced) this.#handOver(stream, bytes, lines, turn);
      else if (turn && (twin || stream.writableLength > 0)) turn.add(bytes, lines);
      else if (turn) turn.during(lines, () => nodesWrite(stream).call(stream, Buffer.from(bytes)));
      else nodesWrite(stream).call(stream, Buffer.from(bytes));
    } finally {
      if (!turn?.isWaiting) turn?.end();
      else if (isExiting()) turn.takeNow();
    }
  }

  get #stream(): Stream {
    return this.#fd === 1 ? process.stdout : process.stderr;
  }

  #takeTurn(): Turn {
    return (this.#turn ??= new Turn(this.#stream, this.#onTurnOver));
  }

  /** A worker's stream only passes whole writes to the main thread, which may be gone before it gets them. */
  #isWaiting(stream: Stream): boolean {
    return stream.writableLength > 0 && this.#isNodes(stream) && !stream.writableEnded && !stream.destroyed;
  }

  /** The other of the two, if it has output waiting for the same pipe. */
  #waitingTwin(): StandardStream | undefined {
    if (!this.#hasTwin || this.isBusy) return undefined;
    const twin = standard.streams[2 - this.#fd]!;
    return twin.#isWaiting(twin.#stream) ? twin : undefined;
  }

  /** A Windows console shows UTF-8 and colours only through Node's own writing. */
  #isNodes(stream: Stream): boolean {
    return stream.fd === this.#fd && !(process.platform === 'win32' && stream.isTTY);
  }

  /** What a replaced `write` logs must not come back to it. */
  #isReplaced(stream: Stream): boolean {
    const { write } = stream;
    if (write === nodesWrite(stream) && (threadId !== 0 || this.#isNodes(stream))) return false;
    return write !== this.#echoing && !standard.handover && this.directUsers === 0 && !stream.writableEnded;
  }

  #handOver(stream: Stream, bytes: Buffer, lines: number, turn: Turn | undefined): void {
    const chunk = isUtf8(bytes) ? bytes.toString() : Buffer.from(bytes);
    const { write } = stream;
    const call = (): unknown => stream.write(chunk);
    standard.handover = {
      isEcho: (message) => {
        const [ours, theirs] = [String(chunk).trim(), message.trim()];
        const isEcho = theirs.includes(ours) || ours.split('\n').some((line) => line.trim() === theirs);
        if (isEcho) this.#echoing = write;
        return isEcho;
      },
    };
    try {
      const isPassedOn = turn ? turn.during(lines, call) : void call();
      if (write !== this.#echoing || isPassedOn) return;
      if (this.isFree) writeAll(this.#fd, Buffer.from(chunk));
      else turn?.add(Buffer.from(chunk), lines);
    } finally {
      standard.handover = undefined;
    }
  }

  readonly #onTurnOver = (turn: Turn): void => {
    if (this.#turn === turn) this.#turn = undefined;
    if (turn.failure) this.onLoss(turn.failure, turn.lines);
  };
}
