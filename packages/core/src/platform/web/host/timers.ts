/** A browser's timer is a number, and holds nothing open. */
interface Timer {
  readonly id: ReturnType<typeof setTimeout>;
  unref(): Timer;
}

/** A delay of over 24 days would end at once. */
function later(task: () => void, delay: number = 0): Timer {
  const timer: Timer = { id: setTimeout(task, Math.min(delay, 2 ** 31 - 1)), unref: () => timer };
  return timer;
}

export const realTimers = {
  setTimeout: later,
  setImmediate: (task: () => void): Timer => later(task),
  clearTimeout: (timer: Timer | undefined): void => clearTimeout(timer?.id),
};

export const clock = (): number => Date.now();
export const random = (): number => Math.random();

export function elapsed(): number {
  return globalThis.performance?.now() ?? Date.now();
}

/** At the edge, work that is put off past a response may never run, so this is as soon as can be. */
export const loop = {
  round: 0,
  isIdle: false,
  soon: (task: () => void): void => void Promise.resolve().then(task),
};

// A page that is hidden may be shown again, and an edge runtime gives no notice, so there is no exit.
export const onExit =
  (_task: () => void): (() => void) =>
  () => {};
export const onIdle = (_task: () => void): void => {};
export const isExiting = (): boolean => false;
