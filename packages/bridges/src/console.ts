import type { Logger } from '@millrace/core';
import { asCallerOf, isWritingToConsole, sharedState } from '@millrace/core/internal';
import { isError, toLogger } from '@millrace/core/spi';
import { consoleMethods, type Method } from './console-methods.js';
import { fromPrintf } from './printf.js';

/** One for the thread, since a capture may lie on top of an earlier one. */
const state = sharedState('console bridge', () => ({ isLogging: false }));

type Methods = Record<string, (...args: unknown[]) => void>;

/** Sends `console.log` and its kin to a logger. Returns what puts the console back. */
export function captureConsole(logger: Logger | string = 'console'): () => void {
  const log = toLogger(logger);
  const target = console as unknown as Methods;
  const { methods, indent } = consoleMethods();
  let isActive = true;

  function write({ level, says, isKept }: Method, args: unknown[], caller: () => void): void {
    if (!isKept && !log.isEnabled(level)) return;
    const margin = indent();
    const shown = says(args, caller);
    if (!shown) return;
    const last = shown.at(-1);
    const call = isError(last)
      ? [...fromPrintf([...shown.slice(0, -1), ...(last.message ? [last.message] : [])]), last]
      : fromPrintf(shown);
    asCallerOf(caller, () => log[level](margin + String(call[0]), ...call.slice(1)));
  }

  const restorers = Object.entries(methods).map(([name, method]) => {
    const original = target[name];

    function captured(...args: unknown[]): void {
      // An appender that writes with console.log gets the real one.
      if (state.isLogging || isWritingToConsole() || !isActive) return original?.apply(console, args);
      state.isLogging = true;
      try {
        write(method, args, captured);
      } finally {
        state.isLogging = false;
      }
    }

    target[name] = captured;
    return () => target[name] === captured && (target[name] = original!);
  });

  return () => {
    isActive = false;
    for (const restore of restorers) restore();
  };
}
