import { types } from '#host';

/** Named values on an event. */
export type Fields = Readonly<Record<string, unknown>>;

/** No fields. Compared by identity on the hot path. */
export const NO_FIELDS: Fields = Object.freeze({});

/** The value under `key`, unless it is inherited. */
export function fieldValue(fields: object, key: string): unknown {
  return Object.hasOwn(fields, key) ? read(fields, key) : undefined;
}

/** A property of an object. A getter that throws costs that value alone. */
export function read(source: object, key: PropertyKey): unknown {
  try {
    return (source as Record<PropertyKey, unknown>)[key];
  } catch (error) {
    return unreadable(error);
  }
}

/** A copy of `base` with the own properties of `more`. */
export function mergeFields(base: Fields, more: object): Fields {
  try {
    // V8 copies one object much faster than it merges two.
    return base === NO_FIELDS ? { ...more } : { ...base, ...more };
  } catch {
    return { ...base, ...Object.fromEntries(ownKeys(more).map((key) => [key, fieldValue(more, key)])) };
  }
}

/** A copy of fields that has only what they show. */
export function withoutSymbols(fields: Fields): Record<string, unknown> {
  const copy: Record<PropertyKey, unknown> = { ...fields };
  for (const symbol of Object.getOwnPropertySymbols(copy)) delete copy[symbol];
  return copy;
}

function ownKeys(value: object): string[] {
  try {
    return Object.keys(value);
  } catch {
    return [];
  }
}

/** What stands in for a value whose reading threw. */
export function unreadable(error: unknown): string {
  return `[unreadable: ${messageOf(error)}]`;
}

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  try {
    const { message, code } = Object(error) as { message?: unknown; code?: unknown };
    return String(message || code || error);
  } catch {
    return 'unknown error';
  }
}

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** The word in `[object Map]`, which names a built-in kind in any realm. */
export function tagOf(value: object): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

/** Whether this is an object of named members, and no array, Map, Error or the like. */
export function isRecord(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && tagOf(value) === 'Object';
}

/** Of any realm, or behind a Proxy. */
export function isMap(value: object): value is Map<unknown, unknown> {
  return value instanceof Map || types.isMap(value);
}

export function isSet(value: object): value is Set<unknown> {
  return value instanceof Set || types.isSet(value);
}

/** Whether this is a plain object, an array, a Map or a Set, of any realm, and no instance of another class. */
export function isData(value: object): boolean {
  if (Array.isArray(value) || isMap(value) || isSet(value)) return true;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
