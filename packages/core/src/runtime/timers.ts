import timers from 'node:timers';

/** The timers as they were at start-up, so that a test's fake ones neither hold back lines nor spin our polling. */
export const realTimers: Pick<
  typeof timers,
  'setImmediate' | 'setTimeout' | 'clearTimeout' | 'setInterval' | 'clearInterval'
> = {
  setImmediate: timers.setImmediate,
  setTimeout: timers.setTimeout,
  clearTimeout: timers.clearTimeout,
  setInterval: timers.setInterval,
  clearInterval: timers.clearInterval,
};

/** Milliseconds of real time since the process started, whatever is done to the clock. */
export function elapsed(): number {
  return process.uptime() * 1000;
}

/** Blocks the thread. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
