import type { Writable } from 'node:stream';
import type { LevelLike, Logger } from '@millrace/core';
import { onExit, toLevel, toLogger } from '@millrace/core/spi';

const streams = process.getBuiltinModule('node:stream');
const { StringDecoder } = process.getBuiltinModule('node:string_decoder');

/** Text that has no line break is logged in pieces of about this length, so that it cannot fill the memory. */
const MAX_LINE_LENGTH = 1024 * 1024;

/** A stream that logs each line written to it as one event. */
export function toWritable(given: Logger | string, level: LevelLike = 'info'): Writable {
  const logger = toLogger(given);
  const known = toLevel(level);
  const decoder = new StringDecoder('utf8');
  let open = '';
  let cancelExit: (() => void) | undefined;

  function logOpenLine(): void {
    const line = open.endsWith('\r') ? open.slice(0, -1) : open;
    open = '';
    cancelExit = void cancelExit?.();
    logger.log(known, line);
  }

  function finish(): void {
    open += decoder.end();
    if (open) logOpenLine();
  }

  return new streams.Writable({
    write(chunk: Buffer, _, done): void {
      const pieces = decoder.write(chunk).split('\n');
      for (const [index, piece] of pieces.entries()) {
        open += piece;
        if (index < pieces.length - 1 || open.length >= MAX_LINE_LENGTH) logOpenLine();
      }
      if (open) cancelExit ??= onExit(finish);
      done();
    },
    final(done): void {
      finish();
      done();
    },
    destroy(error, done): void {
      finish();
      done(error);
    },
  });
}
