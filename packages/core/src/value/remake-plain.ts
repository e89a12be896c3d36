// A shortcut for what most events hold: a tree of plain objects, arrays and dates. It gives up at anything else.
import { types } from '#host';
import { hasTooMany, MAX_PLAIN_VALUES, MAX_VALUES, OBJECT_COST } from './bounds.js';
import { withoutSymbols } from './fields.js';
import { summaryOf } from './http.js';
import { INSPECT } from './view.js';

/** A cycle ends here. */
const MAX_LEVELS = 24;

/** What is done to each member. */
export interface Changes {
  /** The deepest level at which an object is looked into. */
  readonly depth: number;
  /** How many items of an array are. */
  readonly items: number;
  /** Whether an object is copied even if nothing in it changes. */
  readonly copiesAll: boolean;
  /** Whether a getter may be called to see what it returns. */
  readonly callsGetters: boolean;
  /** What `change` has added up, which is taken back if the shortcut gives up. */
  size?: number;
  /** What goes on into the member of this key or index, where it matters where a value lies. */
  readonly below?: ((key: unknown) => Changes) | undefined;
  /** What takes the place of a value. An object that it returns is looked into. The key of an item is its index. */
  change(key: unknown, value: unknown): unknown;
  /** The same for a property, or NOT_PLAIN if its key has to change. */
  changePlain(key: string, value: unknown): unknown;
}

export const NOT_PLAIN: unique symbol = Symbol('not plain');

/** It makes no object, unlike `getOwnPropertyDescriptor`. */
export const { __lookupGetter__: getterOf } = Object.prototype as unknown as {
  __lookupGetter__(key: PropertyKey): unknown;
};

/** How many more values it takes on. Here an object counts each time that it is met. */
let room = 0;

/** Where all is copied, what was shared must stay shared, which is left to the long way. */
const seen = new Set<object>();

/** As `remake`, or NOT_PLAIN. Fields are listed by their keys, so their symbols never show and their getters always do. */
export function remakePlain(value: object, changes: Changes, isFields: boolean): unknown {
  const { size } = changes;
  let result: unknown = NOT_PLAIN;
  room = changes.copiesAll ? MAX_VALUES : MAX_PLAIN_VALUES;
  try {
    result = isFields ? visitFields(value as Record<string, unknown>, changes) : visit(value, changes, 0);
  } catch {
    // a Proxy
  }
  if (changes.copiesAll) seen.clear();
  if (result === NOT_PLAIN && size !== undefined) changes.size = size;
  return result;
}

/** Where all is copied, a string may have been replaced by a copy of itself, which no comparison can tell. */
function isKept(result: unknown, value: unknown, { copiesAll }: Changes): boolean {
  return Object.is(result, value) && !(copiesAll && typeof value === 'string');
}

/** Whether the last value that the shortcut gave up on was too large. */
export function wasTooLarge(): boolean {
  return room < 0;
}

function hasRoomFor(value: unknown): boolean {
  // Each 16 characters count as one more value.
  return (room -= typeof value === 'string' ? 1 + (value.length >> 4) : 1) >= 0;
}

function below(changes: Changes, key: unknown): Changes {
  return changes.below === undefined ? changes : changes.below(key);
}

function visitFields(fields: Record<string, unknown>, changes: Changes): unknown {
  if (fields.constructor !== Object || INSPECT in fields) return NOT_PLAIN;
  let copy = changes.copiesAll ? withoutSymbols(fields) : undefined;
  for (const key in fields) {
    const value = fields[key];
    let result = hasRoomFor(value) ? changes.changePlain(key, value) : NOT_PLAIN;
    if (typeof result === 'object' || typeof result === 'function') result = visit(result, below(changes, key), 1);
    else if (result === value && copy === undefined) continue;
    if (result === NOT_PLAIN) return NOT_PLAIN;
    if (isKept(result, value, changes)) continue;
    if (!Object.prototype.hasOwnProperty.call(fields, key)) return NOT_PLAIN;
    (copy ??= { ...fields })[key] = result;
  }
  return copy ?? fields;
}

function visit(value: unknown, changes: Changes, level: number): unknown {
  if (typeof value !== 'object' || value === null) return typeof value === 'function' ? NOT_PLAIN : value;
  if (level > changes.depth) return value;
  if (level > MAX_LEVELS || (room -= OBJECT_COST) < 0 || Object.getOwnPropertySymbols(value).length > 0)
    return NOT_PLAIN;
  if (changes.copiesAll && seen.size === seen.add(value).size) return NOT_PLAIN;
  // A trap is a getter of every property.
  if (!changes.callsGetters && types.isProxy(value)) return NOT_PLAIN;
  // Reading the constructor is much faster than asking for the prototype.
  const { constructor } = value;
  if (INSPECT in value || Symbol.toStringTag in value) return NOT_PLAIN;
  if (Array.isArray(value)) return constructor === Array ? visitArray(value, changes, level + 1) : NOT_PLAIN;
  if (constructor === Object) return visitObject(value as Record<string, unknown>, changes, level + 1);
  if (Object.getPrototypeOf(value) !== Date.prototype || Object.keys(value).length > 0) return NOT_PLAIN;
  return changes.copiesAll ? new Date(value as Date) : value;
}

function visitObject(object: Record<string, unknown>, changes: Changes, level: number): unknown {
  if (object.toJSON !== undefined || ('headers' in object && summaryOf(object))) return NOT_PLAIN;
  if (!changes.callsGetters && hasGetter(object)) return NOT_PLAIN;
  let copy: Record<string, unknown> | undefined;
  for (const key in object) {
    const value = object[key];
    let result = hasRoomFor(value) ? changes.changePlain(key, value) : NOT_PLAIN;
    if (typeof result === 'object' || typeof result === 'function') result = visit(result, below(changes, key), level);
    if (result === NOT_PLAIN) return result;
    if (isKept(result, value, changes)) continue;
    if (!Object.prototype.hasOwnProperty.call(object, key)) return NOT_PLAIN;
    (copy ??= { ...object })[key] = result;
  }
  if (!copy && !changes.copiesAll) return object;
  // Text would show the value of a getter that had been copied.
  return changes.callsGetters && hasGetter(object) ? NOT_PLAIN : (copy ?? { ...object });
}

function hasGetter(object: object): boolean {
  for (const key in object) if (getterOf.call(object, key) !== undefined) return true;
  return false;
}

function visitArray(array: readonly unknown[], changes: Changes, level: number): unknown {
  if (array.length > changes.items || hasTooMany(array.length, array[0])) return NOT_PLAIN;
  // Text shows the other properties of an array too.
  if ('toJSON' in array || Object.values(array).length !== array.length) return NOT_PLAIN;
  let copy = changes.copiesAll ? array.slice() : undefined;
  for (let at = 0; at < array.length; at++) {
    const value = array[at];
    let result = hasRoomFor(value) ? changes.change(at, value) : NOT_PLAIN;
    if (typeof result === 'object' || typeof result === 'function') result = visit(result, below(changes, at), level);
    if (result === NOT_PLAIN || (value === undefined && !(at in array))) return NOT_PLAIN;
    if (isKept(result, value, changes)) continue;
    if (!copy && array.some((_, index) => getterOf.call(array, index))) return NOT_PLAIN;
    (copy ??= array.slice())[at] = result;
  }
  return copy ?? array;
}
