// A shortcut for the commonest argument: a small object of primitives. It writes what `util.inspect` does, or gives up.
import { inspect as print, types } from '#host';
import { KeyCache } from '../text/key-cache.js';
import { numberText } from '../text/strings.js';
import { getterOf } from './remake-plain.js';

/** `util.inspect` breaks a line near 80 characters, by a rule that counts more than the text. */
const MAX_LENGTH = 68;

const [QUOTE, BACKSLASH] = [0x27, 0x5c];

/** An object that has one of these may show something else than its members. */
const TELLING = new Set(['toJSON', 'headers', 'pipe', 'freeSockets', 'constructor', '__proto__']);

/** For a key that needs no quotes: how it starts an object, and how it follows a member. */
const labels = new KeyCache((key) =>
  /^[a-zA-Z_]\w*$/.test(key) && !TELLING.has(key) ? [`{ ${key}: `, `, ${key}: `] : undefined,
);

export function flatText(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return undefined;
  if (Object.getPrototypeOf(value) !== Object.prototype || !hasUsualOptions()) return undefined;
  let text = '';
  for (const key in value) {
    const label = labels.get(key);
    if (label === undefined || getterOf.call(value, key) !== undefined) return undefined;
    const member = primitiveText((value as Record<string, unknown>)[key]);
    if (member === undefined || !Object.prototype.hasOwnProperty.call(value, key)) return undefined;
    text += label[text ? 1 : 0] + member;
    if (text.length > MAX_LENGTH) return undefined;
  }
  return text && !('toJSON' in value) && Object.getOwnPropertySymbols(value).length === 0 ? `${text} }` : undefined;
}

/** Not `undefined`, which a setter alone would pass for. */
function primitiveText(value: unknown): string | undefined {
  if (typeof value === 'string') return value.length < MAX_LENGTH && needsNoEscapes(value) ? `'${value}'` : undefined;
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : numberText(value);
  return typeof value === 'boolean' || value === null ? `${value}` : undefined;
}

function needsNoEscapes(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) return false;
  }
  return true;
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
