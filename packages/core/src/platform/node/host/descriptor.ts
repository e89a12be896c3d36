import { fs } from './built-ins.js';
import { stat } from './stats.js';
import { sleepSync } from './timers.js';

/** What a pipe takes in one piece, whoever else writes to it. macOS and the BSDs promise less than Linux. */
const PIPE_BUF = /darwin|bsd/.test(process.platform) ? 512 : 4096;
const NEWLINE = 0x0a;

/** The `code` of a system error. */
export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Writes all of `bytes`, or throws. */
export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) at += writeSome(fd, bytes, at, bytes.length);
}

/**
 * Writes some of `bytes` between `start` and `end`, and says how many. On a full pipe it waits for the reader.
 * A pipe gets a few whole lines at a time, or another thread or process could write into the middle of one.
 */
export function writeSome(fd: number, bytes: Uint8Array, start: number, end: number): number {
  if (end - start <= PIPE_BUF || stat(fd).isFile()) return writeOnce(fd, bytes, start, end);
  let at = start;
  try {
    while (at < end) {
      const lines = end - at > PIPE_BUF ? bytes.subarray(at, at + PIPE_BUF).lastIndexOf(NEWLINE) + 1 : end - at;
      const length = lines || bytes.subarray(at, end).indexOf(NEWLINE) + 1 || end - at;
      at += writeOnce(fd, bytes, at, at + length);
    }
  } catch (error) {
    if (at === start) throw error;
  }
  return at - start;
}

/** As `writeSome`, for what is known to be a regular file. */
export function writeOnce(fd: number, bytes: Uint8Array, start: number, end: number): number {
  for (let attempt = 0; ; attempt++) {
    try {
      // A test's stub may return nothing.
      return fs.writeSync(fd, bytes, start, end - start) ?? end - start;
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      sleepSync(Math.min(attempt * 0.05, 10));
    }
  }
}

/** Whether the file that `fd` writes has `bytes` at `position`. False if it cannot be read. */
export function hasAt(fd: number, bytes: Uint8Array, position: number): boolean {
  let reader: number | undefined;
  try {
    const found = Buffer.alloc(bytes.length);
    reader = fs.openSync(`/dev/fd/${fd}`, 'r');
    return (
      position >= 0 && fs.readSync(reader, found, 0, found.length, position) === found.length && found.equals(bytes)
    );
  } catch {
    return false;
  } finally {
    if (reader !== undefined) fs.closeSync(reader);
  }
}

/** Whether two descriptors lead to one pipe or socket, as after `2>&1`. */
export function isOnePipe(a: number, b: number): boolean {
  try {
    const [first, second] = [stat(a), stat(b)];
    return (first.isFIFO() || first.isSocket()) && first.ino === second.ino && first.dev === second.dev;
  } catch {
    return false;
  }
}
