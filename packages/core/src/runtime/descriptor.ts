import fs from 'node:fs';
import { sleepSync } from './timers.js';

/** The `code` of a system error. */
export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Writes all of `bytes`, or throws. */
export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) at += writeSome(fd, bytes, at, bytes.length);
}

/** Writes some of `bytes` between `start` and `end`, and says how many. On a full pipe it waits for the reader. */
export function writeSome(fd: number, bytes: Uint8Array, start: number, end: number): number {
  for (let attempt = 0; ; attempt++) {
    try {
      return fs.writeSync(fd, bytes, start, end - start);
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
