import type { Appender } from '../event/contract.js';
import { Level } from '../event/level.js';
import { listed } from '../event/listing.js';
import type { LogEvent } from '../event/log-event.js';
import { toConsole } from './console.js';
import { reading } from '../runtime/reentrancy.js';
import { linesOf, record } from '../text/lines.js';
import { pairsText } from '../value/pairs.js';
import { stackTrace } from '../value/stack-trace.js';

/** Hands a line to the method of `console` that fits its level, which ends the line itself. */
export function writeToConsole({ intLevel }: Level, text: string): void {
  const method =
    intLevel <= Level.ERROR.intLevel
      ? 'error'
      : intLevel <= Level.WARN.intLevel
        ? 'warn'
        : intLevel <= Level.INFO.intLevel
          ? 'info'
          : 'debug';
  if (text) toConsole(method, text.replace(/\r?\n$/, ''));
}

/** PrettyLayout's plain line, less the time, which a console adds. It needs no patterns, and so keeps a bundle small. */
function lineOf(event: LogEvent): string {
  const fields = pairsText(listed(event, { withContext: true, writesError: true, writesMessage: true }), false);
  const line = [event.level.name.padEnd(5), event.loggerName, event.message, fields].filter(Boolean).join(' ');
  return record(linesOf(event.error === undefined ? line : `${line}\n${stackTrace(event.error)}`));
}

export function webConsole(name: string): Appender {
  return { name, append: (event) => writeToConsole(event.level, reading(lineOf, event)) };
}
