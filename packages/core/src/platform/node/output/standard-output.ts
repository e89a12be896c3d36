import { standard, standardStream, type StandardStream } from '../host/standard-stream.js';
import type { Bytes } from '../../../text/bytes.js';
import { BufferedOutput } from './buffered-output.js';
import { Destination, hasExited } from '../../../output/destination.js';

/** The lines for stdout or stderr, whether they come from Console, a File such as /dev/stdout, or `attach`. */
export class StandardOutput extends BufferedOutput {
  readonly #stream: StandardStream;

  constructor(fd: 1 | 2) {
    super(fd === 1 ? 'stdout' : 'stderr', () => fd);
    this.#stream = standardStream(fd);
    this.#stream.onLoss = (error, lines) => this.lose(error, lines);
  }

  override write<T>(make: (source: T, out: Bytes) => void, source: T, mayWait: boolean): number {
    const size = super.write(make, source, mayWait && !standard.handover);
    if (hasExited()) this.finish();
    return size;
  }

  /** Has lines pass a replaced `write` by, until the returned function is called. */
  beDirect(): () => void {
    this.#stream.directUsers++;
    return () => void this.#stream.directUsers--;
  }

  /** Writes through Node's stream, even if the descriptor is free. */
  writeToStream(bytes: Buffer): void {
    this.flush();
    this.#stream.write(bytes, 1);
  }

  protected override send(bytes: Buffer, length: number, lines: number): number {
    if (this.#stream.isFree) return super.send(bytes, length, lines);
    this.#stream.write(bytes.subarray(0, length), lines);
    return length;
  }
}

/** The process itself is its user, so it is never closed. */
export class StandardOwner extends Destination<typeof process> {
  constructor(readonly output: StandardOutput) {
    super();
  }

  exit(): void {
    this.output.finish();
  }
}

/** The one output for descriptor 1 or 2. */
export function standardOutput(fd: 1 | 2): StandardOutput {
  return Destination.join(fd, process, () => new StandardOwner(new StandardOutput(fd))).output;
}
