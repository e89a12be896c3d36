import { Level, type Logger } from '@millrace/core';
import { asCallerOf, isWritingToConsole, type LogMethodRef } from '@millrace/core/internal';
import { toLogger } from '@millrace/core/spi';
import type { Call } from './bridge-logger.js';
import { consoleMethods, type Method } from './console-methods.js';
import { fromPrintfWithError } from './printf.js';
import { consoleBridge } from './writing.js';

type Methods = Record<string, (...args: unknown[]) => void>;

/** Where the console's calls go. */
export interface ConsoleTarget {
  isEnabled(level: Level): boolean;
  log(level: Level, method: LogMethodRef, call: Call): void;
}

/** Sends `console.log` and its kin to a logger. Returns what puts the console back. */
export function captureConsole(logger: Logger | string = 'console'): () => void {
  const log = toLogger(logger);
  const nameOf = ({ name }: Level): Method['level'] => name.toLowerCase() as Method['level'];
  return redirectConsole({
    isEnabled: (level) => log.isEnabled(nameOf(level)),
    log: (level, method, call) => asCallerOf(method, () => log[nameOf(level)](...call)),
  });
}

export function redirectConsole(to: ConsoleTarget): () => void {
  const target = console as unknown as Methods;
  const { methods, indent } = consoleMethods();
  let isActive = true;

  function write({ level: name, says, isKept }: Method, args: unknown[], caller: () => void): void {
    const level = Level.getLevel(name)!;
    if (!isKept && !to.isEnabled(level)) return;
    const margin = indent();
    const shown = says(args, caller);
    if (!shown) return;
    const [template, ...rest] = fromPrintfWithError(shown, shown.length - 1);
    to.log(level, caller, [margin + String(template), ...rest]);
  }

  const restorers = Object.entries(methods).map(([name, method]) => {
    const original = target[name];

    function captured(...args: unknown[]): void {
      // An appender that writes with console.log gets the real one.
      if (consoleBridge.isLogging || isWritingToConsole() || !isActive) return original?.apply(console, args);
      consoleBridge.isLogging = true;
      try {
        write(method, args, captured);
      } finally {
        consoleBridge.isLogging = false;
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
