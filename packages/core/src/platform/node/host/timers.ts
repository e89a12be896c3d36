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

/** Node would take a longer delay for one millisecond. */
const MAX_DELAY = 2 ** 31 - 1;

const source = (): Timers => (hasRealTimers() ? kept! : timers);

/** A delay that is too long for one timer is waited out in equal parts. */
function timerOf(kind: 'setTimeout' | 'setInterval'): unknown {
  return (task: (...args: unknown[]) => void, delay: number, ...args: unknown[]): NodeJS.Timeout => {
    if (!(delay > MAX_DELAY)) return source()[kind](task, delay, ...args);
    const parts = Math.ceil(delay / MAX_DELAY);
    let count = 0;
    const step = (): unknown => (++count % parts === 0 ? task(...args) : timer.refresh());
    const timer = source()[kind](step, delay / parts || MAX_DELAY);
    return timer;
  };
}

/** Node's own timers, so that a test's fake ones neither hold back lines nor spin our polling. They take any duration. */
export const realTimers: Pick<
  typeof timers,
  'setImmediate' | 'setTimeout' | 'clearTimeout' | 'setInterval' | 'clearInterval'
> = {
  setImmediate: (...args: Parameters<Timers['setImmediate']>) => source().setImmediate(...args),
  setTimeout: timerOf('setTimeout'),
  setInterval: timerOf('setInterval'),
  clearTimeout: (timer: NodeJS.Timeout) => source().clearTimeout(timer),
  clearInterval: (timer: NodeJS.Timeout) => source().clearInterval(timer),
} as Timers;

/** Milliseconds of real time since the process started, whatever is done to the clock. */
export function elapsed(): number {
  return process.uptime() * 1000;
}

/** Blocks the thread. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
