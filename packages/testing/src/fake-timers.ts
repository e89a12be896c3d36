// A fake timer calls back in the scope of whoever advances the clock, and not of whoever set it, as a real one does.

type Callback = (...args: unknown[]) => unknown;
type Timer = (callback: unknown, ...rest: unknown[]) => unknown;

const NAMES = ['setTimeout', 'setInterval', 'setImmediate'] as const;
const timers = globalThis as unknown as Record<(typeof NAMES)[number], Timer | undefined>;

/** By each function of ours, the one that it stands for. */
const originals = new WeakMap<Timer, Timer>();

/** Has the global timers pass each callback through `bind` as it is set. A Proxy leaves a fake's own members in view. */
export function bindTimers(bind: (callback: Callback) => Callback): void {
  for (const name of NAMES) {
    const timer = timers[name];
    if (!timer || originals.has(timer)) continue;
    const apply = (_: Timer, self: unknown, [callback, ...rest]: unknown[]): unknown =>
      timer.call(self, typeof callback === 'function' ? bind(callback as Callback) : callback, ...rest);
    originals.set((timers[name] = new Proxy(timer, { apply })), timer);
  }
}

/** What a test has put in their place since then stays. */
export function unbindTimers(): void {
  for (const name of NAMES) if (originals.has(timers[name]!)) timers[name] = originals.get(timers[name]!);
}
