import { isObject, isRecord, read, unreadable, type Fields } from './fields.js';
import { hasCredentials, isPairList, maskedHeaders } from './headers.js';
import { namedAfter } from './named.js';
import { withoutReferred } from './referred.js';
import { putHidden } from './shapes.js';
import { asData, asText, INSPECT, isError, jsonOf, makesOwnText } from './view.js';

export type ErrorProperty = readonly [key: string, value: unknown];

/** What an error shows beside its name, message and stack. */
export interface ErrorMembers {
  /** Own enumerable properties, such as `code`, or those of what its `toJSON` returns; but for the members here. */
  readonly properties: readonly ErrorProperty[];
  readonly cause: unknown;
  /** The members of an AggregateError. */
  readonly errors: readonly unknown[] | undefined;
}

/** The keys that are never among the properties. */
export const STANDARD_KEYS: ReadonlySet<unknown> = new Set(['name', 'message', 'stack', 'cause']);

/** Reads an error without trusting any of its getters. It `isAltered` if its properties are not just its own. */
export function errorMembers(
  error: Error,
  callsGetters: boolean = true,
): ErrorMembers & { readonly isAltered: boolean } {
  const own = linksOf(error);
  const shown = own.toJSON === undefined ? error : wishedBy(error);
  const json = shown === error ? own : linksOf(shown);
  // An AggregateError's are its causes. An enumerable list is a property, which `toJSON` may leave out.
  const list = json === own || !Object.keys(error).includes('errors') ? (own.errors ?? json.errors) : json.errors;
  const errors = Array.isArray(list) ? (withoutReferred(list, callsGetters) as unknown[]) : undefined;
  const properties: ErrorProperty[] = [];
  let isAltered = typeof own.toJSON === 'function';
  for (const key of Object.keys(shown)) {
    if (STANDARD_KEYS.has(key) || (errors && key === 'errors')) continue;
    if (!callsGetters && !isAltered && Object.getOwnPropertyDescriptor(shown, key)?.get) continue;
    const value = read(shown, key);
    const safe = withoutReferred(withoutCredentials(key, value), callsGetters);
    isAltered ||= !Object.is(safe, value);
    if (value !== undefined || shown === error) properties.push([key, safe]);
  }
  if (own.suppressed !== undefined && Object.hasOwn(error, 'error')) {
    isAltered = true;
    for (const key of ['error', 'suppressed'])
      if (!properties.some(([other]) => other === key)) properties.push([key, read(error, key)]);
  }
  const given = own.cause === undefined ? json.cause : own.cause;
  const cause = withoutReferred(given, callsGetters, true);
  isAltered ||= !Object.is(cause, given) || (errors !== undefined && errors !== list);
  return { properties, cause, errors, isAltered };
}

/** Plain reads are much faster, so each is read apart only when a getter has thrown. */
function linksOf(error: object): Fields {
  try {
    const { cause, errors, suppressed, toJSON } = error as Fields;
    return { cause, errors, suppressed, toJSON };
  } catch {
    return Object.fromEntries(['cause', 'errors', 'suppressed', 'toJSON'].map((key) => [key, read(error, key)]));
  }
}

function wishedBy(error: Error): object {
  try {
    const json = jsonOf(error);
    const data = isObject(json) ? asData(json) : json;
    return isObject(data) && !Array.isArray(data) ? data : { value: data };
  } catch (thrown) {
    return { value: unreadable(thrown) };
  }
}

/** The error of an HTTP client that has no summary still keeps its headers here, or one level down. */
function withoutCredentials(key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  try {
    const mayHave = key === 'headers' || 'headers' in value || (value as Fields).toJSON !== undefined;
    if (!mayHave || ArrayBuffer.isView(value)) return value;
    const data = asData(value);
    if (isError(data)) return value;
    let masked: object | undefined;
    if (key === 'headers') masked = hasCredentials(data) ? maskedHeaders(data) : undefined;
    else if (isRecord(data)) {
      const headers = withoutCredentials('headers', data.headers);
      masked = headers === data.headers ? undefined : namedAfter(value, { ...data, headers });
    }
    if (masked && makesOwnText(value) && !isPairList(value))
      putHidden(masked, INSPECT, (depth: number, options: object) => {
        const text = asText(value, depth, options);
        return text === value ? masked : withoutCredentials(key, text);
      });
    return masked ?? value;
  } catch {
    return value; // Whoever shows it meets the same trouble.
  }
}
