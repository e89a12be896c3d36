import {
  conditionOf,
  matches,
  parseQuery,
  queryOfArguments,
  type Searchable,
  type Term,
} from '@millrace/control/internal';
import { Level } from '@millrace/core';
import { messageOf, toLevel } from '@millrace/core/spi';
import { BadValue } from '../outcome.js';
import { rangeOf, type Range } from './range.js';
import type { Timed } from './reading/reader.js';
import type { Demands } from './reading/sieve.js';

/** The flags that say which events are wanted. */
export interface CriteriaFlags {
  readonly level?: string | undefined;
  readonly logger?: string | undefined;
  readonly where?: readonly string[] | undefined;
  readonly since?: string | undefined;
  readonly until?: string | undefined;
}

export interface Criteria extends Range, Demands {
  accepts(entry: Timed): boolean;
}

/** Throws a BadValue. A configuration's own levels are known once it has been loaded. */
export function criteriaOf(words: readonly string[], flags: CriteriaFlags): Criteria {
  const { since, until } = rangeOf(flags.since, flags.until, Date.now());
  const terms = [...parseQuery(queryOfArguments(words)), ...asValue(() => (flags.where ?? []).map(conditionOf))];
  const least = flags.level ? asValue(() => toLevel(flags.level!)) : undefined;
  const isLevelWanted =
    least && ((name: string = ''): boolean => (Level.getLevel(name) ?? Level.ALL).intLevel <= least.intLevel);
  const top = flags.logger === 'ROOT' ? '' : (flags.logger ?? '');
  const holds = (term: Term, entry: Timed): boolean =>
    matches([term], entry as Searchable) ||
    (entry.written !== undefined && matches([term], { message: entry.written }));
  return {
    since,
    until,
    isLevelWanted,
    terms: top ? [...terms, { words: top.toLowerCase() }] : terms,
    accepts(entry) {
      const { time, level, logger = '' } = entry;
      if (time < since || time > until) return false;
      if (isLevelWanted?.(level) === false) return false;
      if (top && logger !== top && !logger.startsWith(`${top}.`)) return false;
      return terms.every((term) => holds(term, entry));
    },
  };
}

/** Whatever `read` throws is the command line's fault. */
function asValue<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new BadValue(messageOf(error));
  }
}
