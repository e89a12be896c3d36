import type { Writable } from 'node:stream';
import { pipe, standardSink } from '#platform/index';
import { isPipeline, isSocket, type Pipeline, type Target } from '../target.js';
import { isWinstonTransport } from '../transports.js';
import { EmitterOutlet } from './emitter-outlet.js';
import type { Outlet, OutletListener, Stage } from './outlet.js';
import { PromiseOutlet } from './promise-outlet.js';

/** The outlet that suits a stream or a pipeline. Throws if it cannot be written to. */
export function openOutlet(target: Target<never> | Pipeline, listener: OutletListener): Outlet {
  if (!isPipeline(target)) return openStream(target, listener);
  const streams = target.length > 1 ? pipe(target, listener.closed) : (target as readonly Writable[]);
  const last = streams.at(-1)!;
  // A socket that nobody reads never learns that it was closed, and resets its connection when the process ends.
  if (isSocket(last) && last.readable && last.readableFlowing === null) last.resume();
  const stages = streams.map((stream, at) => ({ stream, isPipedOn: at < streams.length - 1 }));
  return openStream(streams[0]!, listener, stages);
}

function openStream(target: Target<never>, listener: OutletListener, pipeline?: readonly Stage[]): Outlet {
  if ('getWriter' in target) return PromiseOutlet.ofWebStream(target, listener);
  const standard = standardSink(target);
  if (standard || !('on' in target && 'removeListener' in target))
    return new PromiseOutlet(standard ?? target, listener);
  const outlet = new EmitterOutlet(target as Writable, listener, pipeline);
  // It would take all that waits in its buffer at once, and winston's own File then loses some.
  if (isWinstonTransport(target)) outlet.oneAtATime();
  return outlet;
}
