// What a library prints for an event is the same event again, and has not been through our redaction. Rather than know
// every transport and appender that prints, stdout and stderr are muted for as long as the library writes the event.
import { isWritingToConsole, standard } from '@millrace/core/internal';
import { consoleBridge, writing } from '../../writing.js';

type Write = (this: unknown, ...args: unknown[]) => unknown;

/** A `write` for stdout or stderr that does nothing while they are muted, unless Millrace itself is writing. */
export function mutable(write: Write): Write {
  return function (...args) {
    if (!writing.isMuted || standard.handover || isWritingToConsole()) return write.apply(this, args);
    const done = args.at(-1);
    if (typeof done === 'function') process.nextTick(done);
    return true;
  };
}

/** Runs `work`, in which a library writes an event to its own destinations, with stdout, stderr and the console muted. */
export function muted(work: () => unknown): void {
  if (writing.isMuted) return void work();
  const restorers = [process.stdout, process.stderr].map(mute);
  const { isLogging } = consoleBridge;
  writing.isMuted = consoleBridge.isLogging = true;
  try {
    work();
  } finally {
    writing.isMuted = false;
    consoleBridge.isLogging = isLogging;
    for (const restore of restorers) restore();
  }
}

/** Only for the time being, since Millrace writes much faster to a stream whose `write` is Node's own. */
function mute(stream: object): () => void {
  const target = stream as { write?: Write };
  const [write, isOwn] = [target.write!, Object.hasOwn(stream, 'write')];
  target.write = mutable(write);
  return () => void (isOwn ? (target.write = write) : delete target.write);
}
