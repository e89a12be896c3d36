// A log call can re-enter Millrace: an appender or a getter may log, reconfigure or shut down. An event that is on its way
// must still reach every appender on its route. So log calls and changes are counted while they are under way, and
// whatever would stop an appender is deferred until both counts are back at zero.
import { onExit } from '#host';
import { sharedState } from '../copies/shared.js';

export interface Reentrancy {
  /** The log calls that are under way. */
  events: number;
  /** The changes that are half made. */
  changes: number;
  /** The layouts that are reading the application's values. */
  readers: number;
  /** What has to wait until no event or change is under way. */
  waiting: (() => void)[] | undefined;
}

/** What the thread is in the middle of. */
export const reentrancy: Reentrancy = sharedState('flight', () => ({
  events: 0,
  changes: 0,
  readers: 0,
  waiting: undefined,
}));

/** Formats an event. What a getter or a `toJSON` logs meanwhile is the application's, and not the appender's. */
export function reading<T>(render: (event: T) => string, event: T): string {
  reentrancy.readers++;
  try {
    return render(event);
  } finally {
    reentrancy.readers--;
  }
}

/** Runs `task`, which must not throw, as soon as no event or change is under way. */
export function defer(task: () => void): void {
  if (reentrancy.events + reentrancy.changes === 0) return task();
  // An appender may end the process.
  reentrancy.waiting ??= [onExit(runAtExit)];
  reentrancy.waiting.push(task);
}

/** To be called after an event or a change, if anything is waiting. */
export function runDeferred(): void {
  if (reentrancy.events + reentrancy.changes === 0) runWaiting();
}

/** Runs `work` as one change. An appender that it lets go of and takes again goes on running. */
export function asOneChange<T>(work: () => T): T {
  reentrancy.changes++;
  try {
    return work();
  } finally {
    reentrancy.changes--;
    runDeferred();
  }
}

function runWaiting(): void {
  const tasks = reentrancy.waiting ?? [];
  reentrancy.waiting = undefined;
  for (const task of tasks) task();
}

function runAtExit(): void {
  reentrancy.events = reentrancy.changes = 0;
  runWaiting();
}
