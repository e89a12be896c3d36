// What an object shows. Layouts, snapshots and redaction all ask here, so that they cannot disagree.
import type { InspectOptions } from 'node:util';
import { inspect as print, types } from '#host';
import { brand } from '../copies/brand.js';
import { isObject, isRecord, read, tagOf, unreadable, type Fields } from './fields.js';
import { summaryOf } from './http.js';
import { namedAfter } from './named.js';

export const INSPECT: symbol = Symbol.for('nodejs.util.inspect.custom');

/** Shows a value on one line, but for the stacks of errors in it. */
export const COMPACT: InspectOptions & { readonly depth: number } = { depth: 8, breakLength: Infinity, compact: true };

/** A `toJSON` or a custom inspect may return an object that has one too. */
export const MAX_HANDOVERS: number = 10;

/** What these hold can be printed but not read, so nobody could see to its wishes or its secrets. */
const SEALED = new Set(['Promise', 'WeakRef', 'Map Iterator', 'Set Iterator', 'String']);

/** Text that is shown as it is, with no quotes. */
export class Verbatim {
  static {
    brand(this, 'Verbatim');
  }

  /** `maker` is the object whose text it is. */
  constructor(
    readonly text: string,
    readonly maker?: object,
  ) {}

  [INSPECT](): string {
    return this.text;
  }
}

/** Whether `value` is an Error, of this realm or another. */
export function isError(value: unknown): value is Error {
  if (typeof value !== 'object' || value === null) return false;
  try {
    if (value instanceof Error || types.isNativeError(value)) return true;
    return (value as Record<symbol, unknown>)[Symbol.toStringTag] === 'DOMException';
  } catch {
    return false; // a revoked Proxy
  }
}

export function isUrl(value: unknown): value is URL {
  return !types.isProxy(value) && value instanceof URL;
}

/** What JSON shows in the place of an object: its summary, what its `toJSON` returns, or else the object itself. */
export function asData(object: object): unknown {
  let data: unknown = object;
  try {
    for (let count = 0; count < MAX_HANDOVERS; count++) {
      if (typeof data !== 'object' || data === null || isError(data)) return data;
      const next = summaryOf(data) ?? jsonOf(data);
      if (next === data) return data;
      data = next;
    }
    return '[cut]';
  } catch (error) {
    return unreadable(error);
  }
}

/** What `toJSON` returns, or the object itself if it has none. Throws what that throws. */
export function jsonOf(object: object): unknown {
  const toJSON = read(object, 'toJSON');
  if (typeof toJSON !== 'function') return object;
  const json: unknown = toJSON.call(object);
  if (json === object || !isObject(json) || (json as Fields).toJSON !== toJSON) return json;
  // A copy of the object has the method too, and must not be asked again.
  return Object.fromEntries(Object.entries(json).filter(([key]) => key !== 'toJSON'));
}

/** Whether the text of an object is made by code that cannot be looked into. */
export function makesOwnText(object: object): boolean {
  return inspectOf(object) !== undefined || isSealed(object);
}

export function isSealed(object: object): boolean {
  return SEALED.has(tagOf(object)) && !Object.hasOwn(object, INSPECT);
}

/**
 * What text shows in the place of an object: its summary, what its custom `inspect` returns, what its `toJSON` does, or
 * else the object itself. `depth` is how many levels are still shown.
 */
export function asText(object: object, depth: number, options: InspectOptions): unknown {
  try {
    const summary = isError(object) ? undefined : summaryOf(object);
    if (summary) return summary;
    const own = ownText(object, depth, options);
    if (own instanceof Verbatim || typeof object === 'function') return own;
    const data = asData(object);
    if (own === object) return data !== object && isRecord(data) ? namedAfter(object, data) : data;
    return data !== object && isRecord(data) && isRecord(own) ? agreed(object as Fields, data, own) : own;
  } catch (error) {
    return new Verbatim(unreadable(error));
  }
}

function inspectOf(object: object): ((...args: unknown[]) => unknown) | undefined {
  const method = read(object, INSPECT);
  const isPrototype = (object.constructor as { prototype?: unknown } | undefined)?.prototype === object;
  return typeof method === 'function' && method !== print && !isPrototype ? (method as () => unknown) : undefined;
}

function ownText(object: object, depth: number, options: InspectOptions): unknown {
  if (isSealed(object))
    return new Verbatim(print(object, { ...options, depth: Math.min(depth, 0), customInspect: false }));
  const method = options.customInspect === false ? undefined : inspectOf(object);
  if (!method) return object;
  const all = { stylize: (text: string) => text, ...print.defaultOptions, ...options };
  const own = method.call(object, depth, all, print);
  return typeof own === 'object' ? own : new Verbatim(String(own), object);
}

/**
 * An ORM's `inspect` often returns the columns that its `toJSON` hides. So `data` is shown, but where that has a
 * property just as it is, `inspect` may still hide or change it.
 */
export function agreed(object: Fields, data: Fields, inspected: Fields): Fields {
  const pairs = Object.entries(data).flatMap(([key, value]) => {
    if (!Object.hasOwn(object, key) || object[key] !== value) return [[key, value]];
    return Object.hasOwn(inspected, key) ? [[key, inspected[key]]] : [];
  });
  return Object.fromEntries(pairs) as Fields;
}
