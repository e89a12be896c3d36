const timers = process.getBuiltinModule('node:timers');

type Timers = Pick<typeof timers, 'setImmediate' | 'setTimeout' | 'clearTimeout' | 'setInterval' | 'clearInterval'>;

let kept: Timers | undefined;

/** Whether Node's own timers are at hand. They are not while the fake ones under which we were imported are still on. */
export function hasRealTimers(): boolean {
  const isReal = (name: keyof Timers): boolean => timers[name].name === name && !('clock' in timers[name]);
  if (!kept && isReal('setImmediate') && isReal('setTimeout') && isReal('setInterval')) {
    const { setImmediate, setTimeout, clearTimeout, setInterval, clearInterval } = timers;
    kept = { setImmediate, setTimeout, clearTimeout, setInterval, clearInterval };
  }
  return kept !== undefined;
}
hasRealTimers();

/** Node's own timers, so that a test's fake ones neither hold back lines nor spin our polling. */
export const realTimers: Pick<
  typeof timers,
  'setImmediate' | 'setTimeout' | 'clearTimeout' | 'setInterval' | 'clearInterval'
> = kept ?? new Proxy(timers, { get: (now, name: keyof Timers) => (hasRealTimers() ? kept! : now)[name] });

/** Milliseconds of real time since the process started, whatever is done to the clock. */
export function elapsed(): number {
  return process.uptime() * 1000;
}

/** Blocks the thread. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
