import { isWindows, paths } from '#host';
import { inspect } from '../value/text.js';
import { toLevel, type Level, type LevelLike } from '../event/level.js';
import { encoderFor } from '../text/charset.js';
import { javaRegex } from '../regex/java-regex.js';
import { didYouMean } from '../text/suggest.js';

/** For each type of attribute, what code may give and what the plugin gets. From a file, all arrive as text. */
export interface AttributeTypes {
  string: { given: string; read: string };
  /** Text in which spaces at either end are a slip. */
  name: { given: string; read: string };
  path: { given: string | URL; read: string };
  boolean: { given: boolean | 'true' | 'false'; read: boolean };
  integer: { given: number | `${number}`; read: number };
  number: { given: number | `${number}`; read: number };
  level: { given: LevelLike; read: Level };
  /** Bytes, or text such as `10 MB`. */
  size: { given: number | `${number}${string}`; read: number };
  /** Milliseconds, or text such as `7d` or `PT12H`. */
  duration: { given: number | string; read: number };
  /** A mode such as `0o640`, or text such as `rw-r-----`. */
  permissions: { given: number | string; read: number };
  charset: { given: string; read: string };
  regex: { given: string | RegExp; read: RegExp };
  /** A live object, which only code can give. */
  object: { given: object; read: object };
}

/** The name of a type, or the words to choose from. */
export type AttributeType = keyof AttributeTypes | readonly string[];

const CONVERTERS: { [T in keyof AttributeTypes]: (value: unknown) => AttributeTypes[T]['read'] } = {
  string: (value) => text(value, 'text'),
  name: (value) => text(value, 'a name').trim(),
  path: toPath,
  boolean: (value) => choose(value, ['true', 'false']) === 'true',
  integer: (value) => Number(match(value, /^\+?\d{1,19}$/, 'a whole number')[0]),
  number: (value) => Number(match(value, /^\+?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i, 'a number')[0]),
  level: (value) => toLevel(value as LevelLike),
  size: toBytes,
  duration: toMilliseconds,
  permissions: toMode,
  charset(value) {
    const name = text(value, 'a charset').trim();
    encoderFor(name);
    return name;
  },
  regex: (value) => (value instanceof RegExp ? value : javaRegex(text(value, 'a regular expression'))),
  object: (value) =>
    Object(value) === value ? (value as object) : refuse(value, 'an object, which only code can give'),
};

export function isAttributeType(type: unknown): boolean {
  return Array.isArray(type) || Object.hasOwn(CONVERTERS, type as string);
}

/** Converts an attribute's value, or throws an error that says what is wrong. A converted value converts to itself. */
export function convert(type: AttributeType, value: unknown): unknown {
  return typeof type === 'string' ? CONVERTERS[type](value) : choose(value, type);
}

function refuse(value: unknown, expected: string, hint: string = ''): never {
  throw new RangeError(
    `${typeof value === 'string' ? `"${value}"` : inspect(value, { depth: 0 })} is not ${expected}.${hint}`,
  );
}

function text(value: unknown, expected: string): string {
  return Object(value) === value ? refuse(value, expected) : String(value);
}

function match(value: unknown, form: RegExp, expected: string): RegExpExecArray {
  return form.exec(text(value, expected).trim()) ?? refuse(value, expected);
}

function choose(value: unknown, choices: readonly string[]): string {
  const expected = choices.join(', ').replace(/, (?=[^,]*$)/, ' or ');
  const key = (word: string): string => word.replace(/[^a-z0-9]/gi, '').toLowerCase();
  const word = text(value, expected);
  return choices.find((choice) => key(choice) === key(word)) ?? refuse(value, expected, didYouMean(word, choices));
}

function toPath(value: unknown): string {
  const file = value instanceof URL ? paths.fromUrl(value) : text(value, 'a path').trim();
  if (file === '' || file.includes('\0')) refuse(file, 'a path');
  // A file written on Windows means folders by its backslashes, wherever it runs.
  return isWindows ? file : file.replaceAll('\\', '/');
}

function toBytes(value: unknown): number {
  const form = /^(\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?$/i;
  const [, amount = '', unit = 'b'] = match(value, form, 'a size such as 500 KB, 1.5 MB or 1 GB');
  return Math.floor(Number(amount.replaceAll(',', '')) * 1024 ** 'bkmgt'.indexOf(unit.toLowerCase()));
}

function toMilliseconds(value: unknown): number {
  if (typeof value === 'number' && value >= 0) return value;
  if (typeof value === 'string' && /^\s*\d+ms\s*$/.test(value)) return parseInt(value);
  const form = /^(?=.*\d)P?(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?$/i;
  const [, days = 0, hours = 0, minutes = 0, seconds = 0] = match(value, form, 'a duration such as 30d, 12h or PT90M');
  return (((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
}

function toMode(value: unknown): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= 0o777) return value;
  const [written, octal] = match(
    value,
    /^(?:[r-][w-][x-]){3}$|^0?([0-7]{3})$/,
    'a set of permissions such as rw-r-----',
  );
  return octal ? parseInt(octal, 8) : parseInt(written.replace(/[rwx]/g, '1').replaceAll('-', '0'), 2);
}
