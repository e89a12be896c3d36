import type { Duplex, Writable } from 'node:stream';
import { standardSink } from './standard-sink.js';

const streams = process.getBuiltinModule('node:stream');

/**
 * Pipes each stream into the next, and returns them all as Node's streams. If one fails, all are destroyed. This is not
 * `stream.pipeline`, since that would also end the application's stdout.
 */
export function pipe(parts: readonly object[], onError: (reason: unknown) => void): Writable[] {
  const stages = parts.map((part) => ('on' in part ? (part as Writable) : fromWeb(part)));
  let hasFailed = false;
  for (const [at, stage] of stages.entries()) {
    const next = stages[at + 1];
    if (next) (stage as Duplex).pipe(next);
    streams.finished(stage, { readable: next !== undefined }, (error) => {
      // A socket ends by itself when its server does.
      if (hasFailed || (!error && stages[0]!.writableEnded)) return;
      hasFailed = true;
      onError(error ?? `its part ${at + 1} was ended`);
      for (const each of stages) if (!standardSink(each)) each.destroy();
    });
  }
  return stages;
}

function fromWeb(part: object): Writable {
  const stage = 'getWriter' in part ? streams.Writable.fromWeb(part as never) : streams.Duplex.fromWeb(part as never);
  // On Node 20 it throws an uncaught TypeError when the web stream fails.
  return Object.assign(stage, { _writev: undefined });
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
