// A shortcut for the commonest argument: a small object of primitives. It writes what `util.inspect` does, or gives up.
import { inspect as print, types } from '../host/host.js';
import { numberText } from '../text/strings.js';

/** `util.inspect` breaks a line near 80 characters, by a rule that counts more than the text. */
const MAX_LENGTH = 68;

/** These need no quotes around a key, and no escapes in a string. */
const PLAIN_KEY = /^[a-zA-Z_][a-zA-Z_0-9]*$/;
const PLAIN_TEXT = /^[ -&(-[\]-~]*$/;

/** An object that has one of these may show something else than its members. */
const TELLING = new Set(['toJSON', 'headers', 'pipe', 'freeSockets', 'constructor', '__proto__']);

const { __lookupGetter__: getterOf } = Object.prototype as unknown as { __lookupGetter__(key: string): unknown };

export function flatText(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return undefined;
  if (Object.getPrototypeOf(value) !== Object.prototype || !hasUsualOptions()) return undefined;
  let text = '';
  for (const key in value) {
    if (TELLING.has(key) || !PLAIN_KEY.test(key) || getterOf.call(value, key) !== undefined) return undefined;
    const member = primitiveText((value as Record<string, unknown>)[key]);
    if (member === undefined || !Object.prototype.hasOwnProperty.call(value, key)) return undefined;
    text += `${text ? ', ' : '{ '}${key}: ${member}`;
    if (text.length > MAX_LENGTH) return undefined;
  }
  return text && !('toJSON' in value) && Object.getOwnPropertySymbols(value).length === 0 ? `${text} }` : undefined;
}

/** Not `undefined`, which a setter alone would pass for. */
function primitiveText(value: unknown): string | undefined {
  if (typeof value === 'string') return value.length < MAX_LENGTH && PLAIN_TEXT.test(value) ? `'${value}'` : undefined;
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : numberText(value);
  return typeof value === 'boolean' || value === null ? `${value}` : undefined;
}

/** An application may change them at any time. */
function hasUsualOptions(): boolean {
  const { breakLength, colors, compact, depth, maxStringLength, numericSeparator, showHidden, sorted } =
    print.defaultOptions;
  const isPlain = !colors && !numericSeparator && !showHidden && !sorted;
  return (
    isPlain && compact === 3 && breakLength! >= 80 && (depth ?? 0) >= 0 && (maxStringLength ?? Infinity) >= MAX_LENGTH
  );
}
