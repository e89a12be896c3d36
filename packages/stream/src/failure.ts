// A stream that takes no more may have failed, or its reader may only have gone. This decides which, and says so.
import type { Writable } from 'node:stream';
import { messageOf, status } from '@millrace/core/spi';
import { firstOf, isMaker, isSocket, type AnyTarget, type Pipeline, type Target } from './target.js';

/** What the last stream leads to, if this process has opened that and so expects its lines to be taken. */
export type Peer = 'server' | 'child' | undefined;

interface Failure {
  readonly target: AnyTarget;
  readonly peer: Peer;
  /** How many events were still waiting. */
  readonly dropped: number;
  readonly wasWriting: boolean;
}

/** It must be asked while the stream is open, since a closed socket is no longer readable. */
export function peerOf(target: Target<never> | Pipeline): Peer {
  const last = [target].flat().at(-1)!;
  if (!isSocket(last) || (last as { server?: object }).server) return undefined;
  return last.readable ? 'server' : 'child';
}

export function reportFailure(name: string, reason: unknown, failure: Failure): void {
  const loss = failure.dropped > 0 ? ` Events dropped: ${failure.dropped}.` : '';
  const unfinished = failure.wasWriting ? ' What it was still writing may be lost.' : '';
  const advice = failure.peer === 'server' ? ' To connect again, give attach a function that makes the socket.' : '';
  status[levelOf(reason, failure)](`Detached ${name}: ${messageOf(reason)}.${loss}${unfinished}${advice}`);
}

function levelOf(reason: unknown, { target, peer, dropped, wasWriting }: Failure): 'info' | 'warn' | 'error' {
  const hasLeft = peer !== 'server' && !isMaker(target) && hasReaderLeft(firstOf(target), reason);
  if (!hasLeft) return reason instanceof Error || dropped > 0 ? 'error' : 'warn';
  // A child process may have had enough, as `head` has, or may have crashed.
  return peer === 'child' && (dropped > 0 || wasWriting) ? 'warn' : 'info';
}

const READER_GONE = /^(?:EPIPE|ECONNRESET|ECANCELED|ABORT_ERR|ERR_STREAM_PREMATURE_CLOSE|AbortError)$/;

/** Whether a stream closed only because whoever read it has gone, as a browser tab or the body of a `for await` does. */
function hasReaderLeft(stream: object, reason: unknown): boolean {
  const { code, name, stack } = Object(reason) as { code?: unknown; name?: unknown; stack?: unknown };
  if ('req' in stream && (stream as Partial<Writable>).destroyed) return true;
  if (stack !== undefined) return READER_GONE.test(String(typeof code === 'string' ? code : name));
  // With no error, only a stream that has another end can have lost its reader: a duplex, a response or a web stream.
  return 'read' in stream || 'req' in stream || 'getWriter' in stream;
}
