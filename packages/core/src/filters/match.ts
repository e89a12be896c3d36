import type { Filter, FilterResult } from '../event/contract.js';
import type { LogEvent } from '../event/log-event.js';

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

/** Asks the filters in turn, until one is not neutral. */
export function allOf(...given: readonly (Filter | undefined)[]): Filter | undefined {
  const filters = given.filter((filter) => filter !== undefined);
  if (filters.length < 2) return filters[0];
  return {
    filter(event) {
      for (const filter of filters) {
        const result = filter.filter(event);
        if (result !== 'NEUTRAL') return result;
      }
      return 'NEUTRAL';
    },
  };
}
