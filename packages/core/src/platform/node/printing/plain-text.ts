// Writes plain data as `util.inspect` shows it, several times as fast: primitives, dates, arrays, and objects that show
// just their members. It calls no getter of theirs, and gives up at whatever has a say in how it is shown.
import { inspect as print, types } from '#host';
import { phraseOf, textOf, writeIsoTime, type Bytes } from '../../../text/bytes.js';
import { AS_IT_IS, type Notation } from '../../../text/notation.js';
import { isTelling, summaryOf } from '../../../value/http.js';
import { getterOf } from '../../../value/remake-plain.js';
import { INSPECT } from '../../../value/view.js';
import { breakLines, columnsFor, fitsLine, GAP, LINE_WIDTH, starts } from './line-breaks.js';

// The default options of `util.inspect`
const DEPTH = 2;
const MAX_ITEMS = 100;
const MAX_STRING = 10_000;

/** A list of up to so many is never set in columns. */
const FEW_ITEMS = 6;

/** A larger value may have to be cut, which is left to the long way. */
const MAX_BYTES = 256 * 1024;

/** In the place of a length. No sum of lengths makes up for it. */
const NOT_PLAIN = -100 * MAX_BYTES;
/** Stands for the length of a text of several lines, which no line and no column has room for. */
const BROKEN = LINE_WIDTH;

const [SPACE, QUOTE, COMMA, NINE, COLON] = [0x20, 0x27, 0x2c, 0x39, 0x3a];
const [OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE] = [0x5b, 0x5d, 0x7b, 0x7d];
const [TRUE, FALSE, NULL, UNDEFINED] = [phraseOf('true'), phraseOf('false'), phraseOf('null'), phraseOf('undefined')];
// eslint-disable-next-line no-control-regex
const NEEDS_ESCAPES = /[\0-\x1f'\\\x7f-\x9f\ud800-\udfff]/u;
/** By ASCII code, whether `util.inspect` or a notation may write it in another way. */
const IS_ESCAPED = new Uint8Array(0x80).fill(1, 0, SPACE);
for (const char of '\'"\\\x7f') IS_ESCAPED[char.charCodeAt(0)] = 1;

/** By ASCII code, whether a key that has it is put in quotes. */
const IS_QUOTED = IS_ESCAPED.map((_, code) => Number(/\W/.test(String.fromCharCode(code))));

/** The objects being written, outermost first. */
const open: (object | undefined)[] = [undefined, undefined, undefined, undefined];
/** How many of `starts` are in use. */
let used = 0;
let limit = 0;
/** Where the latest text was written whose bytes do not tell its width. */
let irregular = 0;
let notation = AS_IT_IS;
let isLikeInspect: boolean | undefined;

/** Says whether it could. If not, it leaves `out` as it was. */
export function writePlainText(value: unknown, out: Bytes, given: Notation = AS_IT_IS): boolean {
  // To ask for an object's summary or its class's name may run code that logs.
  if (open[0] !== undefined) return false;
  return hasUsualOptions() && (isLikeInspect ??= agreesWithInspect()) && attempt(value, out, given);
}

function attempt(value: unknown, out: Bytes, given: Notation = AS_IT_IS): boolean {
  const start = out.length;
  used = 0;
  irregular = -1;
  limit = start + MAX_BYTES;
  notation = given;
  try {
    if (write(value, 0, out) >= 0) return true;
  } catch {
    // Something that only claims to be a Date, or a full stack
  } finally {
    open[0] = open[1] = open[2] = open[3] = undefined;
  }
  out.length = start;
  return false;
}

/** An application may change them at any time. */
function hasUsualOptions(): boolean {
  const options = print.defaultOptions;
  if (options.colors || options.numericSeparator || options.showHidden || options.sorted) return false;
  const { breakLength, compact, depth, maxArrayLength, maxStringLength } = options;
  const hasUsualLimits = depth === DEPTH && maxArrayLength === MAX_ITEMS && maxStringLength === MAX_STRING;
  return hasUsualLimits && breakLength === LINE_WIDTH && compact === 3;
}

/** Another runtime, or a later Node, may lay values out in its own way. */
function agreesWithInspect(): boolean {
  const sample = { a: [1, 20, 300, 4, 5, 6, 7], 'b-c': [...'abcdefg'], d: { e: { f: [0] }, g: 'h'.repeat(40) } };
  return textOf(attempt, sample) === print(sample);
}

/** This and the functions below return how many characters they wrote. */
function write(value: unknown, level: number, out: Bytes): number {
  if (typeof value === 'string') return writeString(value, level, out);
  if (typeof value === 'object' && value !== null) return writeObject(value, level, out);
  return typeof value === 'number' ? writeNumber(value, out) : writeConstant(value, out);
}

function writeNumber(value: number, out: Bytes): number {
  const start = out.length;
  if (Object.is(value, -0)) out.text('-0');
  else out.number(value);
  return out.length - start;
}

function writeConstant(value: unknown, out: Bytes): number {
  const start = out.length;
  if (typeof value === 'boolean' || value === null || value === undefined)
    out.phrase(value === true ? TRUE : value === false ? FALSE : value === null ? NULL : UNDEFINED);
  else if (typeof value === 'bigint') out.text(print(value));
  else return NOT_PLAIN;
  return out.length - start;
}

function writeString(text: string, level: number, out: Bytes): number {
  if (text.length > MAX_STRING) return NOT_PLAIN;
  const { length } = text;
  const bytes = out.reserve(length + 2);
  let at = out.length;
  let marks = 0;
  bytes[at++] = QUOTE;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    marks |= (code >> 7) | IS_ESCAPED[code & 0x7f]!;
    bytes[at++] = code;
  }
  if (marks !== 0) return writeOtherString(text, level, out);
  bytes[at++] = QUOTE;
  out.length = at;
  return length + 2;
}

function writeOtherString(text: string, level: number, out: Bytes): number {
  const quoted = NEEDS_ESCAPES.test(text) ? print(text, { breakLength: LINE_WIDTH - 2 * level }) : `'${text}'`;
  if (!quoted.includes('\n')) return writeWord(quoted, out);
  notation.write(quoted.replaceAll('\n', '\n'.padEnd(1 + 2 * level)), out);
  return BROKEN;
}

function writeByte(byte: number, out: Bytes): number {
  out.reserve(1)[out.length++] = byte;
  return 1;
}

function writeWord(text: string, out: Bytes): number {
  const start = out.length;
  notation.write(text, out);
  if (out.length - start > text.length) irregular = start;
  return text.length;
}

function writeObject(object: object, level: number, out: Bytes): number {
  if (out.length > limit || types.isProxy(object) || Object.getOwnPropertySymbols(object).length > 0) return NOT_PLAIN;
  for (let at = 0; at < level; at++) if (open[at] === object) return NOT_PLAIN;
  open[level] = object;
  if (Array.isArray(object)) {
    const isUsual =
      object.constructor === Array && !('toJSON' in object || INSPECT in object || Symbol.toStringTag in object);
    return isUsual ? writeList(object, level, out) : NOT_PLAIN;
  }
  const prototype = Object.getPrototypeOf(object) as object | null;
  if (prototype !== null && INSPECT in prototype) return NOT_PLAIN;
  if (prototype === Date.prototype) {
    const start = out.length;
    return Object.keys(object).length === 0 && writeIsoTime(object as Date, out) ? out.length - start : NOT_PLAIN;
  }
  if (prototype !== null && ('toJSON' in prototype || 'headers' in prototype)) return NOT_PLAIN;
  if (Object.prototype.toString.call(object) !== '[object Object]') return NOT_PLAIN;
  const name = prototype === Object.prototype ? '' : classNameOf(object, prototype);
  return name === undefined ? NOT_PLAIN : writeMembers(object, name, level, out);
}

function classNameOf(object: object, prototype: object | null): string | undefined {
  if (summaryOf(object)) return undefined;
  if (prototype === null) return '[Object: null prototype]';
  if (object instanceof Error || Symbol.toStringTag in object || Symbol.iterator in object) return undefined;
  const maker: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  const name: unknown = typeof maker === 'function' && object instanceof maker && maker.name;
  // Another realm's plain objects have no name.
  return name === 'Object' ? '' : typeof name === 'string' && name !== '' ? name : undefined;
}

function writeMembers(object: object, name: string, level: number, out: Bytes): number {
  // The hidden ones too, since they may have a say.
  const keys = Object.getOwnPropertyNames(object);
  for (let at = 0; at < keys.length; at++)
    if (keys[at] === 'toJSON' || (isTelling(keys[at]!) && summaryOf(object))) return NOT_PLAIN;
  if (keys.length > 0 && level > DEPTH)
    return name === '' && Object.keys(object).length === keys.length ? writeWord('[Object]', out) : NOT_PLAIN;
  const opening = name === '' ? writeByte(OPEN_BRACE, out) : writeWord(`${name} {`, out);
  const first = used;
  let length = 0;
  for (let at = 0; at < keys.length && length >= 0; at++) {
    const key = keys[at]!;
    const property = Object.getOwnPropertyDescriptor(object, key)!;
    if (property.writable === undefined || !property.enumerable || out.length > limit) return NOT_PLAIN;
    startEntry(first, out);
    length += writeLabel(key, out) + write(property.value, level + 1, out);
  }
  return finish(first, keys.length, false, length, opening, level, CLOSE_BRACE, out);
}

/** What stands before the value of a key. */
function writeLabel(key: string, out: Bytes): number {
  const { length } = key;
  if (length > MAX_STRING || key === '__proto__') return NOT_PLAIN;
  const bytes = out.reserve(length + 2);
  let at = out.length;
  let marks = length === 0 || key.charCodeAt(0) <= NINE ? 1 : 0;
  for (let index = 0; index < length; index++) {
    const code = key.charCodeAt(index);
    marks |= (code >> 7) | IS_QUOTED[code & 0x7f]!;
    bytes[at++] = code;
  }
  // Releases of Node differ on a dollar.
  if (marks !== 0) return key.includes('$') || NEEDS_ESCAPES.test(key) ? NOT_PLAIN : writeWord(`'${key}': `, out);
  bytes[at++] = COLON;
  bytes[at++] = SPACE;
  out.length = at;
  return length + 2;
}

function writeList(list: readonly unknown[], level: number, out: Bytes): number {
  const items = Math.min(list.length, MAX_ITEMS);
  if (list.length > MAX_ITEMS ** 2) return NOT_PLAIN;
  // The item after the last that is shown has a say in how the columns line up.
  for (let at = Math.min(list.length - 1, items); at >= 0; at--)
    if (getterOf.call(list, at) !== undefined) return NOT_PLAIN;
  // It has gaps, or other properties, which are shown too.
  const keys = Object.keys(list);
  if (keys.length !== list.length || (items > 0 && +keys[keys.length - 1]! !== keys.length - 1)) return NOT_PLAIN;
  if (items > 0 && level > DEPTH) return writeWord('[Array]', out);
  const opening = writeByte(OPEN_BRACKET, out);
  const first = used;
  let length = 0;
  let areNumbers = true;
  for (let at = 0; at < items && length >= 0; at++) {
    const item = list[at];
    startEntry(first, out);
    if (typeof item === 'number') {
      length += writeNumber(item, out);
      continue;
    }
    if (item === undefined && !Object.getOwnPropertyDescriptor(list, at)?.writable) return NOT_PLAIN;
    areNumbers &&= isNumber(item);
    length += write(item, level + 1, out);
    // Columns go by how wide each character is shown, which is known here only for ASCII.
    if (items > FEW_ITEMS && irregular >= starts[first]!) return NOT_PLAIN;
  }
  const more = list.length - items;
  if (more > 0) {
    areNumbers &&= isNumber(list[items]);
    startEntry(first, out);
    length += writeWord(`... ${more} more item${more > 1 ? 's' : ''}`, out);
  }
  return finish(first, items, areNumbers, length, opening, level, CLOSE_BRACKET, out);
}

function isNumber(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint';
}

function startEntry(first: number, out: Bytes): void {
  const bytes = out.reserve(GAP);
  let at = out.length;
  if (used > first) bytes[at++] = COMMA;
  bytes[at++] = SPACE;
  starts[used++] = out.length = at;
}

/** Ends the object whose entries, of `length` characters in all, are those from `first` on. */
function finish(
  first: number,
  items: number,
  areNumbers: boolean,
  length: number,
  opening: number,
  level: number,
  closing: number,
  out: Bytes,
): number {
  const all = used - first;
  if (length < 0) return NOT_PLAIN;
  if (all === 0) return opening + writeByte(closing, out);
  starts[used] = out.length + GAP;
  used = first;
  const columns = closing === CLOSE_BRACKET && all > FEW_ITEMS ? columnsFor(first, items, all, 2 * level) : 1;
  const fits = columns <= 1 && fitsLine(all, length, opening, 2 * level);
  if (fits) writeByte(SPACE, out);
  else breakLines(first, items, all, Math.max(columns, 1), areNumbers, 2 * level, notation.newline, out);
  writeByte(closing, out);
  return fits ? opening + length + GAP * all + 1 : BROKEN;
}
