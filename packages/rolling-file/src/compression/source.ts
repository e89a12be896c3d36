import type { Readable, Writable } from 'node:stream';
import { fs } from '@millrace/core/internal';

/** Large chunks mean fewer turns of the event loop, which a busy application is slow to give. */
export const CHUNK_SIZE: number = 1024 * 1024;

/** All of an open file, which stays open. */
export function streamOf(fd: number): Readable {
  const keepingOpen = { read: fs.read, close: (_: number, done: () => void): void => done() };
  return fs.createReadStream('', { fd, start: 0, highWaterMark: CHUNK_SIZE, fs: keepingOpen });
}

/**
 * Writes all of an open file to a compressor, and ends it, or destroys it with the error. A stream would read ahead
 * into a new buffer each time, and so keep two cores busy and bring on full collections.
 */
export async function pour(fd: number, compressor: Writable): Promise<void> {
  const buffer = Buffer.allocUnsafeSlow(CHUNK_SIZE);
  try {
    for (let at = 0, count; !compressor.destroyed && (count = await read(fd, buffer, at)) > 0; at += count) {
      const chunk = buffer.subarray(0, count);
      await new Promise((taken) => compressor.write(chunk, taken));
    }
    compressor.end();
  } catch (error) {
    compressor.destroy(error as Error);
  }
}

function read(fd: number, buffer: Buffer, at: number): Promise<number> {
  return new Promise((resolve, reject) =>
    fs.read(fd, buffer, 0, buffer.length, at, (error, count) => (error ? reject(error) : resolve(count))),
  );
}

/** A part of an open file. Throws if that has become shorter. */
export function bytesOf(fd: number, start: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafeSlow(length);
  for (let at = 0, count; at < length; at += count) {
    if ((count = fs.readSync(fd, buffer, at, length - at, start + at)) === 0) throw new Error('it has become shorter');
  }
  return buffer;
}
