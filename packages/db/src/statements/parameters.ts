import { isMap, isSet } from '@millrace/core/internal';
import { asData, cut, isError, read } from '@millrace/core/spi';

/** A string up to this length is never cut, so that the ids after a long text still show. */
const SHORT = 64;
/** What any value counts as, beside its text. */
const VALUE_LENGTH = 8;
const MAX_DEPTH = 20;
/** So much of each end of an error's message is kept, however low the limit. */
const LEAST_MESSAGE = 300;

/** Where the libraries' errors have the statement, its values, or the driver's own error. */
const REPEATING = [
  'sql',
  'query',
  'parameters',
  'params',
  'args',
  'command',
  'parent',
  'original',
  'driverError',
  'cause',
];

/**
 * The values of a statement in about `limit` characters of long text, and as many again of short values. Whatever is cut
 * says so, and what fits stays the same object.
 */
export function bounded(values: unknown, limit: number): unknown {
  let [text, room] = [limit, limit];

  function visit(value: unknown, depth: number): unknown {
    room -= VALUE_LENGTH;
    if (typeof value === 'string') return fitted(value);
    if (typeof value !== 'object' || value === null || isError(value)) return value;
    if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) {
      // JSON takes up to four characters for a byte.
      if (value.byteLength > SHORT && 4 * value.byteLength > text) return `[${value.byteLength} bytes cut]`;
      text -= 4 * value.byteLength;
      return value;
    }
    if (depth > MAX_DEPTH) return '[cut]';
    const data = isMap(value) || isSet(value) ? [...value] : asData(value);
    const shown = data === value ? members(value, depth + 1) : visit(data, depth + 1);
    return shown === data ? value : shown;
  }

  function fitted(value: string): string {
    const kept = Math.min(value.length, Math.max(text, SHORT));
    if (kept > SHORT) text -= kept;
    else room -= kept;
    return cut(value, kept);
  }

  function members(object: object, depth: number): object {
    const keys = Array.isArray(object) ? undefined : Object.keys(object);
    const count = (keys ?? (object as unknown[])).length;
    const pairs: [string, unknown][] = [];
    let isSame = true;
    while (pairs.length < count && (room > 0 || pairs.length === 0)) {
      const key = keys?.[pairs.length] ?? String(pairs.length);
      const value = read(object, key);
      pairs.push([keys ? fitted(key) : key, visit(value, depth)]);
      isSame &&= pairs.at(-1)![0] === key && Object.is(pairs.at(-1)![1], value);
    }
    if (pairs.length < count) pairs.push(['...', `[${count - pairs.length} more cut]`]);
    else if (isSame) return object;
    return keys ? Object.fromEntries(pairs) : pairs.map(([, value]) => value);
  }

  return visit(values, 0);
}

/** A driver's error repeats the statement and its values in its properties. The application has it too, so this is a copy. */
export function boundedError(error: unknown, limit: number, depth: number = 0): unknown {
  if (!isError(error) || depth > 2) return error;
  const changed = REPEATING.flatMap((key) => {
    const value = read(error, key);
    const shown = isError(value) ? boundedError(value, limit, depth + 1) : bounded(value, limit);
    return Object.is(shown, value) ? [] : [[key, { value: shown, enumerable: Object.keys(error).includes(key) }]];
  });
  const [message, stack] = [read(error, 'message'), read(error, 'stack')].map(String) as [string, string];
  const short = shortened(message, Math.max(limit, LEAST_MESSAGE));
  if (short !== message) changed.push(['message', { value: short, enumerable: false }]);
  if (changed.length === 0) return error;
  // From Node 22 on, a stack is a getter that answers only for its own error.
  const all = {
    ...Object.getOwnPropertyDescriptors(error),
    stack: { value: stack.replace(message, () => short) },
    ...Object.fromEntries(changed),
  };
  return Object.create(Object.getPrototypeOf(error) as object, all as PropertyDescriptorMap);
}

/** Some libraries put the reason before the statement, and some after it. */
function shortened(message: string, end: number): string {
  if (message.length <= 2 * end + SHORT) return message;
  return `${cut(message.slice(0, -end), end)} ${message.slice(-end).replace(/^[\udc00-\udfff]/, '')}`;
}
