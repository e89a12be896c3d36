import { PrettyLayout, type Layout, type Level, type LogEvent } from '@millrace/core';
import { toLevel } from '@millrace/core/spi';
import { asInput, loggerNamed, HttpError } from '../protocol/subject.js';
import { shown } from './shown.js';

const MAX_CONDITIONS = 16;

const STYLES = new Map([
  ['plain', { terminal: false }],
  ['terminal', { terminal: true, disableAnsi: true }],
  ['colour', { terminal: true }],
]);

/** What a reader of a tail has asked for. */
export interface TailQuery {
  readonly logger: string;
  readonly level: Level | undefined;
  readonly layout: Layout | undefined;
  matches(event: LogEvent): boolean;
}

export function readTailQuery(query: URLSearchParams): TailQuery {
  const [level, style] = [query.get('level'), query.get('style')];
  const conditions = query.getAll('where').filter(Boolean).map(conditionOf);
  if (conditions.length > MAX_CONDITIONS)
    throw new HttpError(400, `A tail takes ${MAX_CONDITIONS} conditions at most.`);
  if (style && !STYLES.has(style)) throw new HttpError(400, `The style is one of ${[...STYLES.keys()].join(', ')}.`);
  return {
    logger: loggerNamed(query.get('logger') ?? ''),
    level: level ? asInput(() => toLevel(level)) : undefined,
    layout: style ? new PrettyLayout(STYLES.get(style)) : undefined,
    matches: (event) => conditions.every((holds) => holds(event)),
  };
}

function conditionOf(text: string): (event: LogEvent) => boolean {
  const at = text.indexOf('=');
  if (at < 1) throw new HttpError(400, `"${text}" is no condition. Write it as field=value.`);
  const [key, wanted] = [text.slice(0, at), text.slice(at + 1)];
  const [first = '', ...path] = key.split('.');
  return (event) => {
    // Only what a value shows is looked into, or a condition could be used to guess what it hides.
    const whole = shown(event.get(key));
    const value = whole === undefined && path.length > 0 ? path.reduce(memberOf, shown(event.get(first))) : whole;
    return value !== undefined && (typeof value !== 'object' || value === null) && String(value) === wanted;
  };
}

function memberOf(value: unknown, key: string): unknown {
  return typeof value === 'object' && value && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined;
}
