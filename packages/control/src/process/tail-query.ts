import { PrettyLayout, type Layout, type Level, type LogEvent } from '@millrace/core';
import { toLevel } from '@millrace/core/spi';
import { conditionOf, matches, parseQuery } from '../protocol/query.js';
import { asInput, loggerNamed, HttpError } from '../protocol/subject.js';
import { lineOf } from './line.js';

const MAX_TERMS = 16;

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
  const conditions = asInput(() => query.getAll('where').filter(Boolean).map(conditionOf));
  const terms = [...conditions, ...parseQuery(query.get('query') ?? '')];
  if (terms.length > MAX_TERMS) throw new HttpError(400, `A tail takes ${MAX_TERMS} words and conditions at most.`);
  if (style && !STYLES.has(style)) throw new HttpError(400, `The style is one of ${[...STYLES.keys()].join(', ')}.`);
  const logger = loggerNamed(query.get('logger') ?? '');
  const paths = terms.flatMap((term) => ('key' in term ? `${term.key}.` : []));
  // Without words, only the fields that are asked about need be looked at.
  const wanted =
    paths.length < terms.length ? undefined : (key: string) => paths.some((path) => path.startsWith(`${key}.`));
  return {
    logger,
    level: level ? asInput(() => toLevel(level)) : undefined,
    layout: style ? new PrettyLayout(STYLES.get(style)) : undefined,
    // Only what a line shows is looked into, or a query could be used to guess what a value hides.
    matches: (event) =>
      (logger === '' || `${event.loggerName}.`.startsWith(`${logger}.`)) &&
      (terms.length === 0 || matches(terms, lineOf(event, wanted))),
  };
}
