// How much of a value the walk takes on. Getters can make up objects without end, and one long string can stand in a
// list many times, so without these a single call could stall the process or end it.
import { MAX_TEXT_LENGTH } from '../text/escape.js';
import { isObject } from './fields.js';

/** What stands in for a value that there was no room for. */
export const CUT: string = '[cut]';

/** How many values one walk looks at. */
export const MAX_VALUES: number = 400_000;

/** The same for plain data that need not be copied, which is much quicker. */
export const MAX_PLAIN_VALUES: number = 4 * MAX_VALUES;

/** How many are kept of a value that is known to have more. It is cut in any case, and so may as well be cheap. */
export const KEPT_VALUES: number = MAX_VALUES / 10;

/** How many values an object counts as, beside its members. */
export const OBJECT_COST: number = 5;

/** How many characters of long strings it looks at. */
export const MAX_CHARACTERS: number = 2 * MAX_TEXT_LENGTH;

/** A string up to this length counts only as a value, and so an id or a name is never cut. */
export const SHORT_STRING: number = 256;

/** How many members are kept of an object that has too many. */
export const KEPT_MEMBERS: number = 1000;

const MAX_MEMBERS = 100_000;

/** Whether an object with this many members has to be cut, if they are like its first. */
export function hasTooMany(count: number, first?: unknown): boolean {
  return count * (isObject(first) ? OBJECT_COST : 1) > MAX_MEMBERS;
}

/** What follows the members that were kept. */
export function restOf(count: number): string {
  return `[${count - KEPT_MEMBERS} more cut]`;
}
