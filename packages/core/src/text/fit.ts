import { head } from './escape.js';

const MARK = '...';

/** The greatest number up to `most` that `fits`, if 0 does. All below one that fits must fit too. */
export function greatest(most: number, fits: (number: number) => boolean): number | undefined {
  if (!fits(0)) return undefined;
  let [good, bad] = [0, most + 1];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (fits(middle)) good = middle;
    else bad = middle;
  }
  return good;
}

/** `text`, or its first `length` characters and a mark if that is shorter. */
export function abridged(text: string, length: number): string {
  return text.length <= length + MARK.length ? text : head(text, length) + MARK;
}

/** Measures text in the bytes of some charset. */
export type Measure = (text: string) => number;

/** Strings this short are never cut, since a store may need them whole, as it does a time or an id. */
const SHORT = 64;

/**
 * A line of JSON in `limit` bytes, with its longest strings cut, and if need be its longest lists and nested objects.
 * Undefined if that is not enough. Throws if it is not an object, which may be followed by a delimiter.
 */
export function fitJson(line: string, limit: number, measure: Measure): string | undefined {
  const end = line.lastIndexOf('}') + 1;
  const data: unknown = JSON.parse(line.slice(0, end));
  const cutTo = (length: number, count: number): string =>
    JSON.stringify(data, (_, value: unknown) => (value === data ? value : shortened(value, SHORT + length, count))) +
    line.slice(end);
  const best = (write: (tried: number) => string): string | undefined => {
    const most = greatest(limit, (tried) => measure(write(tried)) <= limit);
    return most === undefined ? undefined : write(most);
  };
  return best((length) => cutTo(length, Infinity)) ?? best((count) => cutTo(0, count));
}

function shortened(value: unknown, length: number, count: number): unknown {
  if (typeof value === 'string') return abridged(value, length);
  if (typeof value !== 'object' || value === null || count === Infinity || Object.keys(value).length <= count)
    return value;
  if (Array.isArray(value)) return [...(value as unknown[]).slice(0, count), MARK];
  return Object.fromEntries([...Object.entries(value).slice(0, count), ['cut', MARK]]);
}
