import { cut, MAX_TEXT_LENGTH } from '../text/escape.js';
import { CUT } from './bounds.js';
import { errorParts } from './error-parts.js';
import { isMap, isSet, read, unreadable } from './fields.js';
import { grouped, isPairList } from './headers.js';
import { showCompact } from './stack-trace.js';
import { asData, isError } from './view.js';

/** What JSON can hold, and bytes and any number too. */
export type PlainData = string | number | boolean | null | Uint8Array | PlainData[] | { [key: string]: PlainData };

/** What a value counts as, beside its text. */
const VALUE_COST = 40;

/** A copy of what JSON shows of a value. Whatever lies deeper than `depth` becomes text. */
export function plainData(value: unknown, depth: number): PlainData {
  const open: object[] = [];
  let room = MAX_TEXT_LENGTH;
  const copy = (given: unknown): PlainData => {
    room -= VALUE_COST + (typeof given === 'string' || given instanceof Uint8Array ? given.length : 0);
    if (typeof given === 'number' || typeof given === 'boolean') return given;
    if (given === undefined || given === null) return null;
    if (typeof given !== 'object') return cut(typeof given === 'function' ? showCompact(given) : String(given));
    if (open.includes(given)) return '[Circular]';
    if (open.length >= depth) return copy(showCompact(given));
    open.push(given);
    try {
      return given instanceof Uint8Array ? new Uint8Array(given) : copyObject(asData(given));
    } finally {
      open.pop();
    }
  };
  const member = (given: unknown): PlainData => {
    try {
      return copy(given);
    } catch (error) {
      return unreadable(error);
    }
  };
  const copyObject = (data: unknown): PlainData => {
    if (typeof data !== 'object' || data === null) return copy(data);
    if (data instanceof RegExp) return String(data);
    const isList = Array.isArray(data) || isSet(data);
    const members: [string, PlainData][] = [];
    for (const [key, each] of isList ? data.entries() : membersOf(data)) {
      if (room < 0) {
        members.push(['...', CUT]);
        break;
      }
      const name = isList ? '' : String(key);
      room -= name.length;
      if (isList || (each !== undefined && typeof each !== 'function')) members.push([name, member(each)]);
    }
    return isList ? members.map(([, each]) => each) : Object.fromEntries(members);
  };
  return member(value);
}

function membersOf(object: object): (readonly [string, unknown])[] {
  if (isMap(object)) return [...object].map(([key, member]) => [showCompact(key), member]);
  if (isPairList(object)) return Object.entries(grouped(object));
  if (!isError(object)) return Object.keys(object).map((key) => [key, read(object, key)]);
  const { name, message, stack, properties, cause, errors } = errorParts(object);
  const own = properties.map(([key, member]) => [key === 'type' ? '_type' : key, member] as const);
  return [...Object.entries({ type: name, message, stack }), ...own, ...Object.entries({ cause, errors })];
}
