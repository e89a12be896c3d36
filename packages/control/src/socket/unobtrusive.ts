import type { Socket } from 'node:net';
import { fs, stat } from '@millrace/core/internal';
import { errorCode, realTimers } from '@millrace/core/spi';

const MAX_DELAY = 100;

/**
 * Keeps a connection from holding the process open. `unref` is not enough: Node also waits for any write that a reader
 * has yet to take. So this gives the descriptor only what it takes at once, and tries again by a timer.
 */
export function makeUnobtrusive(socket: Socket): void {
  socket.unref();
  const fd = (socket as { _handle?: { fd?: number } })._handle?.fd ?? -1;
  if (!isWritable(fd)) return;

  function send(bytes: Buffer, done: (error?: Error) => void, delay: number = 1): void {
    let sent = 0;
    try {
      // Once it is closed, its number may be another file's.
      while (sent < bytes.length && !socket.destroyed) sent += fs.writeSync(fd, bytes, sent);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') return done(error as Error);
      const wait = sent > 0 ? 1 : Math.min(2 * delay, MAX_DELAY);
      return void realTimers.setTimeout(() => send(bytes.subarray(sent), done, wait), wait).unref();
    }
    done();
  }

  const bytesOf = (chunk: string | Buffer, encoding: BufferEncoding): Buffer =>
    typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;
  socket._write = (chunk, encoding, done) => send(bytesOf(chunk, encoding), done);
  socket._writev = (chunks, done) =>
    send(Buffer.concat(chunks.map(({ chunk, encoding }) => bytesOf(chunk, encoding))), done);
}

/** Other runtimes have no descriptor, or one that `fs` does not know. */
function isWritable(fd: number): boolean {
  try {
    return stat(fd).isSocket();
  } catch {
    return false;
  }
}
