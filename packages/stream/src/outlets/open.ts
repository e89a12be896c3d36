import type { Writable } from 'node:stream';
import { pipe, standardSink } from '#platform/index';
import { isPipeline, type Pipeline, type Target } from '../target.js';
import { isWinstonTransport } from '../transports.js';
import { EmitterOutlet } from './emitter-outlet.js';
import type { Outlet, OutletListener } from './outlet.js';
import { PromiseOutlet } from './promise-outlet.js';

/** The outlet that suits a stream or a pipeline. Throws if it cannot be written to. */
export function openOutlet(target: Target<never> | Pipeline, listener: OutletListener): Outlet {
  if (isPipeline(target)) {
    if (target.length === 1) return openOutlet(target[0] as Target<never>, listener);
    const streams = pipe(target, listener.closed);
    const stages = streams.map((stream, at) => ({ stream, isPipedOn: at < streams.length - 1 }));
    return new EmitterOutlet(streams[0]!, listener, stages);
  }
  if ('getWriter' in target) return PromiseOutlet.ofWebStream(target, listener);
  const standard = standardSink(target);
  if (standard || !('on' in target && 'removeListener' in target))
    return new PromiseOutlet(standard ?? target, listener);
  const outlet = new EmitterOutlet(target as Writable, listener);
  // It would take all that waits in its buffer at once, and winston's own File then loses some.
  if (isWinstonTransport(target)) outlet.oneAtATime();
  return outlet;
}
