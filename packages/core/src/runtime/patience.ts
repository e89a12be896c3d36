import { shared } from './shared.js';
import { elapsed, realTimers } from './timers.js';

/** Milliseconds that flush and shutdown wait for a stream or a collector, unless the configuration says otherwise. */
export const DEFAULT_TIMEOUT: number = 5000;

const patience = shared('patience', () => ({ timeout: DEFAULT_TIMEOUT }));

/** As in Log4j, 0 means the default. */
export function setShutdownTimeout(milliseconds: number): void {
  patience.timeout = milliseconds || DEFAULT_TIMEOUT;
}

/** The running configuration's `shutdownTimeout`. */
export function shutdownTimeout(): number {
  return patience.timeout;
}

/** Waits for each condition in turn, and keeps the process alive meanwhile. False if the shutdown timeout came first. */
export async function waitFor(conditions: Iterable<() => boolean>): Promise<boolean> {
  const deadline = elapsed() + patience.timeout;
  for (const isMet of conditions) {
    for (let looks = 0; !isMet(); looks++) {
      if (elapsed() >= deadline) return false;
      await new Promise((wake) =>
        looks < 3 ? realTimers.setImmediate(wake, undefined) : realTimers.setTimeout(wake, 2),
      );
    }
  }
  return true;
}
