import type { Filter, FilterResult } from '../event/contract.js';
import type { LogEvent } from '../event/log-event.js';
import { sharedState } from '../copies/shared.js';

const RESULTS = ['ACCEPT', 'NEUTRAL', 'DENY'] as const;

/** The attributes that every filter has. */
export const resultAttributes = {
  onMatch: { type: RESULTS, default: 'NEUTRAL', description: 'The result for an event that matches.' },
  onMismatch: { type: RESULTS, default: 'DENY', description: 'The result for any other.' },
} as const;

/** A filter that turns a test into `onMatch` or `onMismatch`. Where the test has no answer, it is neutral. */
export class MatchFilter implements Filter {
  readonly #onMatch: FilterResult;
  readonly #onMismatch: FilterResult;
  readonly #matches: (event: LogEvent) => boolean | undefined;

  constructor(
    results: { onMatch: FilterResult; onMismatch: FilterResult },
    matches: (event: LogEvent) => boolean | undefined,
  ) {
    this.#onMatch = results.onMatch;
    this.#onMismatch = results.onMismatch;
    this.#matches = matches;
  }

  filter(event: LogEvent): FilterResult {
    const matches = this.#matches(event);
    return matches === undefined ? 'NEUTRAL' : matches ? this.#onMatch : this.#onMismatch;
  }
}

const composites = sharedState('composite filters', () => new WeakMap());

/** Asks the filters in turn, until one is not neutral. */
export function allOf(...given: readonly (Filter | undefined)[]): Filter | undefined {
  const filters = given.filter((filter) => filter !== undefined);
  if (filters.length < 2) return filters[0];
  const all: Filter = {
    filter(event) {
      for (const filter of filters) {
        const result = filter.filter(event);
        if (result === 'ACCEPT' || result === 'DENY') return result;
      }
      return 'NEUTRAL';
    },
  };
  composites.set(all, filters.flatMap(partsOf));
  return all;
}

/** The single filters that `allOf` has made `filter` of. */
export function partsOf(filter: Filter | undefined): readonly Filter[] {
  return filter ? (composites.get(filter) ?? [filter]) : [];
}
