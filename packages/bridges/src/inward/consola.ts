import { Level } from '@millrace/core';
import { readOptions } from '@millrace/core/spi';
import { uncoloured } from '../plain.js';
import { fromPrintfWithError } from '../printf.js';
import { hasKeys, Relay, type RelayOptions } from './relay.js';
import { timeOf } from './time.js';

/** By consola's numbers. Its `log` is 2, and `info`, `success` and the like are 3. */
const LEVELS = [Level.ERROR, Level.WARN, Level.INFO, Level.INFO, Level.DEBUG];

/** consola's `LogObject`, by shape. */
export interface ConsolaEvent {
  readonly level: number;
  readonly type: string;
  readonly tag: string;
  readonly args: readonly unknown[];
  readonly date: Date;
}

/** A reporter for consola that makes an event of each call. */
export function consolaReporter(options: RelayOptions = {}): { log(event: ConsolaEvent): void } {
  readOptions('consolaReporter', {}, options, ['logger']);
  const relay = new Relay('consola', options.logger);
  return {
    log({ level, type, tag, args, date, ...fields }) {
      const call = fromPrintfWithError(args.map(uncoloured));
      relay.log({
        name: tag,
        level: type === 'fatal' ? Level.FATAL : (LEVELS[Math.max(Math.ceil(level), 0)] ?? Level.TRACE),
        time: timeOf(date),
        call: hasKeys(fields) ? [fields, ...call] : call,
      });
    },
  };
}
