import { Level, type LogEvent } from '@millrace/core';
import {
  AsyncLocalStorage,
  checkFunction,
  divertLoggers,
  plainEvent,
  sharedState,
  type Handler,
  type Route,
} from '@millrace/core/internal';
import { bindTimers, unbindTimers } from './fake-timers.js';

/** The lists of the captures that the running code is inside, and those of all that have not ended. */
const { scope, open } = sharedState('log captures', () => ({
  scope: new AsyncLocalStorage<readonly LogEvent[][]>(),
  open: new Set<LogEvent[]>(),
}));

/**
 * Runs `work`, and resolves to the events that it logged, of every level, as plain objects. They go to no appender.
 * What other code logs meanwhile, such as a concurrent test, is left alone.
 */
export async function captureLogs(work: () => unknown): Promise<LogEvent[]> {
  checkFunction('captureLogs', work);
  if (open.size === 0) divertLoggers(diverted);
  bindTimers(inPresentScope);
  const events: LogEvent[] = [];
  open.add(events);
  try {
    await scope.run([...present(), events], work);
    return events;
  } finally {
    open.delete(events);
    if (open.size === 0) {
      divertLoggers(undefined);
      unbindTimers();
    }
  }
}

function inPresentScope(callback: (...args: unknown[]) => unknown): typeof callback {
  const captures = present();
  if (captures.length === 0) return callback;
  return function (this: unknown, ...args) {
    return scope.run(captures, () => callback.apply(this, args));
  };
}

/** Work that outlives its capture is still in its scope. */
function present(): LogEvent[][] {
  return scope.getStore()?.filter((events) => open.has(events)) ?? [];
}

function diverted(route: Route): Handler {
  return {
    level: route.level,
    threshold: Level.ALL.intLevel,
    opened: () => diverted(route.opened()),
    isEnabled: (event) => present().length > 0 || route.isEnabled(event),
    dispatch(given) {
      const captures = present();
      if (captures.length === 0) return route.dispatch(given);
      const event = route.prepared(given);
      if (event) for (const events of captures) events.push(plainEvent(event).event);
    },
  };
}
