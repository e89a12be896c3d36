import type { Duplex, Writable } from 'node:stream';

const streams = process.getBuiltinModule('node:stream');

/** Pipes each stream into the next, and returns them all as Node's streams. If one fails, all are destroyed. */
export function pipe(parts: readonly object[], onError: (error: Error) => void): Writable[] {
  const stages = parts.map((part) => {
    if ('on' in part) return part as Writable;
    return 'getWriter' in part ? streams.Writable.fromWeb(part as never) : streams.Duplex.fromWeb(part as never);
  });
  streams.pipeline(stages as Duplex[], (error) => error && onError(error));
  return stages;
}

/**
 * Uncorks one of zlib's streams, which have no `_writev` and would make a trip to the thread pool for each line. For
 * this moment it is lent one. It must hold nothing but what was written since it was corked.
 */
export function uncorkAsOne(compressor: Writable): void {
  compressor._writev = (writes, done) =>
    compressor._write(Buffer.concat(writes.map(({ chunk }) => chunk as Buffer)), 'buffer' as BufferEncoding, done);
  try {
    compressor.uncork();
  } finally {
    delete compressor._writev;
  }
}
