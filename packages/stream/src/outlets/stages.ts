// A line that a transform has taken is not yet written: it may lie in that stream, or in any that it is piped to.
import type { Duplex, Writable } from 'node:stream';
import { isCompressor, isSocket } from '../target.js';
import type { Stage } from './outlet.js';

type Condition = () => boolean;

/** Only a transform passes on what it is given. What is piped from a socket has come from its other end. */
function pipesOf(stream: Writable): Writable[] {
  const { _readableState: state } = stream as { _readableState?: { pipes?: Writable | Writable[] | null } };
  return '_transform' in stream ? [state?.pipes ?? []].flat() : [];
}

/** A stream that its owner has piped on, and all that follow it. */
export function stagesFrom(first: Writable): Stage[] | undefined {
  const streams = new Set([first]);
  for (const stream of streams) for (const next of pipesOf(stream)) streams.add(next);
  return streams.size > 1
    ? [...streams].map((stream) => ({ stream, isPipedOn: pipesOf(stream).length > 0 }))
    : undefined;
}

/** Pushes what the stages hold through to the last, and gives what to wait for in turn. No more may be written meanwhile. */
export function* flushing(stages: readonly Stage[]): Iterable<Condition> {
  for (const { stream, isPipedOn } of stages) {
    yield () => stream.destroyed || !stream.writableLength;
    if (!isPipedOn) continue;
    let isFlushed = !canFlush(stream);
    if (canFlush(stream)) stream.flush(() => (isFlushed = true));
    yield () => stream.destroyed || (isFlushed && !(stream as Duplex).readableLength);
  }
}

/** What to wait for in turn once the first stage has been ended. A pipe need not end the next, as that to stdout does not. */
export function* ending(stages: readonly Stage[]): Iterable<Condition> {
  for (const { stream, isPipedOn } of stages) {
    // One that has failed is destroyed at once, and tells why only as it closes.
    const isGone = (): boolean => stream.closed ?? stream.destroyed;
    yield () => isGone() || (stream.writableEnded ? stream.writableFinished !== false : !stream.writableLength);
    if (isPipedOn) yield () => isGone() || (stream as Duplex).readableEnded !== false;
    // If the process ended now, the server's next answer would reset the connection, and it would lose what it has not read.
    else if (isSocket(stream) && stream.readableFlowing && stream.bytesRead > 0) yield isGone;
  }
}

/** Has each compressor pass on what it holds, and waits for nothing. */
export function nudge(stages: readonly Stage[]): void {
  for (const { stream } of stages) if (canFlush(stream)) stream.flush(() => {});
}

function canFlush(stream: Writable): stream is Writable & { flush(done: () => void): void } {
  return isCompressor(stream) && !stream.writableEnded && !stream.destroyed;
}
