import type { Level } from '@millrace/core';
import { readOptions } from '@millrace/core/spi';
import { levelAmong, type Ranks } from '../levels.js';
import { uncoloured } from '../plain.js';
import { fromPrintfWithError } from '../printf.js';
import { writing } from '../writing.js';
import { hasKeys, Relay, type ForeignEvent, type RelayOptions } from './relay.js';
import { timeOf } from './time.js';

const RANKS: Ranks = { trace: 5000, debug: 10_000, info: 20_000, warn: 30_000, error: 40_000, fatal: 50_000 };

/** One of log4js's levels, by shape. */
export interface Log4jsLevel {
  readonly level: number;
  readonly levelStr: string;
}

/** Its `LoggingEvent`, by shape. */
export interface Log4jsEvent {
  readonly categoryName: string;
  readonly level: Log4jsLevel;
  readonly startTime: Date;
  readonly data: readonly unknown[];
  readonly context?: object;
}

/** The configuration of a log4js appender that makes an event of each of log4js's own. */
export function log4jsAppender(options: RelayOptions = {}): { type: { configure(): (event: Log4jsEvent) => void } } {
  readOptions('log4jsAppender', {}, options, ['logger']);
  const relay = new Relay('log4js', options.logger);
  function append(event: Log4jsEvent): void {
    writing.isTaken = true;
    relay.log(readLog4jsEvent(event));
  }
  return { type: { configure: () => append } };
}

export function readLog4jsEvent({ categoryName, level, startTime, data, context }: Log4jsEvent): ForeignEvent {
  const call = fromPrintfWithError(data.map(uncoloured));
  return {
    name: log4jsName(categoryName),
    level: log4jsLevel(level),
    time: timeOf(startTime),
    call: context && hasKeys(context) ? [context, ...call] : call,
  };
}

/** A logger that was asked for with no category has `default`. */
export function log4jsName(category: string): string | undefined {
  return category === 'default' ? undefined : String(category);
}

export function log4jsLevel({ level, levelStr }: Log4jsLevel): Level {
  return levelAmong(levelStr, level, RANKS);
}
