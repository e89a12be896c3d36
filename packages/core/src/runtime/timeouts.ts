import { elapsed, realTimers } from '#host';
import { sharedState } from '../copies/shared.js';

/** Milliseconds that flush and shutdown wait for a stream or a collector, unless the configuration says otherwise. */
export const DEFAULT_TIMEOUT: number = 5000;

const MAX_LOOK_GAP = 500;

const timeouts = sharedState('patience', () => ({
  timeout: DEFAULT_TIMEOUT,
}));

/** As in Log4j, 0 means the default. */
export function setShutdownTimeout(milliseconds: number): void {
  timeouts.timeout = milliseconds || DEFAULT_TIMEOUT;
}

/** The running configuration's `shutdownTimeout`. */
export function shutdownTimeout(): number {
  return timeouts.own ?? timeouts.timeout;
}

/** Runs `work` with another timeout for the waits that it begins. */
export function withTimeout<T>(milliseconds: number, work: () => T): T {
  const outer = timeouts.own;
  timeouts.own = milliseconds || DEFAULT_TIMEOUT;
  try {
    return work();
  } finally {
    timeouts.own = outer;
  }
}

/** `work`, bound to the timeout that is in force now. */
export function withPresentTimeout<T>(work: () => T): () => T {
  const timeout = shutdownTimeout();
  return () => withTimeout(timeout, work);
}

/** Waits for promises that never reject. False if this many shutdown timeouts came first. */
export async function inTime(promises: Iterable<Promise<unknown>>, timeouts: number = 1): Promise<boolean> {
  const all = [...promises];
  if (all.length === 0) return true;
  let timer: NodeJS.Timeout | undefined;
  const delay = shutdownTimeout() * timeouts;
  const late = new Promise<boolean>((resolve) => (timer = realTimers.setTimeout(() => resolve(false), delay)));
  const isInTime = await Promise.race([Promise.all(all).then(() => true), late]);
  realTimers.clearTimeout(timer);
  return isInTime;
}

/** Waits for each condition in turn, and keeps the process alive meanwhile. False if the shutdown timeout came first. */
export async function waitFor(conditions: Iterable<() => boolean>): Promise<boolean> {
  const deadline = elapsed() + shutdownTimeout();
  for (const isMet of conditions) {
    for (let looks = 0, start = elapsed(); !isMet(); looks++) {
      const now = elapsed();
      if (now >= deadline) return false;
      // The looks grow rarer, so a long wait costs next to nothing and is at most an eighth longer than it had to be.
      const delay = Math.min(2 + (now - start) / 8, MAX_LOOK_GAP, deadline - now);
      await new Promise((wake) =>
        looks < 3 ? realTimers.setImmediate(wake, undefined) : realTimers.setTimeout(wake, delay),
      );
    }
  }
  return true;
}
