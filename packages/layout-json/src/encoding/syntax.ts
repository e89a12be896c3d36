import { Bytes, type Notation } from '@millrace/core/internal';
import { phraseOf, type Phrase } from '@millrace/core/spi';

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_BRACE, CLOSE_BRACE] = [0x22, 0x5c, 0x2c, 0x3a, 0x7b, 0x7d];

/** The top five bits of either half of a pair. */
const SURROGATES = 0x1b;

/** Up to this length, reading a string's characters is faster than having Node encode it first. */
const SHORT = 100;
/** Beyond this length, a string is left to V8, so that no room is set aside for escapes that it may not have. */
const LONG = 16 * 1024;

/** For each byte, the one or two that stand for it, the first in the low half. Zero for one that needs six. */
const ESCAPES = new Uint16Array(256);
for (let byte = 0x20; byte < 256; byte++) ESCAPES[byte] = byte;
for (const char of '"\\\b\f\n\r\t') ESCAPES[char.charCodeAt(0)] = BACKSLASH | (JSON.stringify(char).charCodeAt(2) << 8);

export function writeByte(byte: number, out: Bytes): void {
  out.reserve(1)[out.length++] = byte;
}

/** Writes what `JSON.stringify(text)` returns. */
export function writeQuoted(text: string, out: Bytes): void {
  if (text.length > SHORT) return writeLong(text, out);
  const { length } = text;
  const buffer = out.reserve(SHORT + 2);
  const { view } = out;
  let at = out.length;
  let index = 0;
  buffer[at++] = QUOTE;
  for (; index + 4 <= length; index += 4, at += 4) {
    const a = text.charCodeAt(index);
    const b = text.charCodeAt(index + 1);
    const c = text.charCodeAt(index + 2);
    const d = text.charCodeAt(index + 3);
    const four = a | (b << 8) | (c << 16) | (d << 24);
    if ((a | b | c | d) > 0x7f || marksOf(four) !== 0) return writeWide(text, out);
    view.setInt32(at, four, true);
  }
  for (; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code > 0x7f || code === QUOTE || code === BACKSLASH) return writeWide(text, out);
    buffer[at++] = code;
  }
  buffer[at++] = QUOTE;
  out.length = at;
}

/** A short string of any script, unless it needs escapes or has surrogates. */
function writeWide(text: string, out: Bytes): void {
  const buffer = out.reserve(3 * SHORT + 2);
  let at = out.length;
  buffer[at++] = QUOTE;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code === QUOTE || code === BACKSLASH || code >> 11 === SURROGATES) return writeLong(text, out);
    if (code < 0x80) {
      buffer[at++] = code;
      continue;
    }
    if (code >= 0x800) buffer[at++] = 0xe0 | (code >> 12);
    buffer[at++] = code >= 0x800 ? 0x80 | ((code >> 6) & 0x3f) : 0xc0 | (code >> 6);
    buffer[at++] = 0x80 | (code & 0x3f);
  }
  buffer[at++] = QUOTE;
  out.length = at;
}

/** Where a long string is encoded before it is escaped. */
const staged = new Bytes();

function writeLong(text: string, out: Bytes): void {
  staged.length = 0;
  if (text.length <= LONG) staged.text(text);
  if (text.length > LONG || !copyEscaped(out)) out.text(JSON.stringify(text));
}

/** Text inside a JSON string that has been begun. */
export const IN_STRING: Notation = {
  newline: phraseOf('\\n'),
  write(text, out) {
    // Its opening quote falls on the byte before, which is put back.
    const last = --out.length;
    const byte = out.buffer[last]!;
    writeQuoted(text, out);
    out.buffer[last] = byte;
    out.length--;
  },
};

/** Copies what is staged eight bytes at a time, and steps back to the first that needs care. Says whether it could. */
function copyEscaped(out: Bytes): boolean {
  const end = staged.length;
  staged.reserve(8);
  const source = staged.view;
  // A zero byte ends the last run.
  source.setUint8(end, 0);
  out.reserve(2 * end + 10);
  const { view } = out;
  let at = out.length;
  view.setUint8(at++, QUOTE);
  for (let from = 0; ;) {
    const first = source.getInt32(from, true);
    const second = source.getInt32(from + 4, true);
    view.setInt32(at, first, true);
    view.setInt32(at + 4, second, true);
    if ((marksOf(first) | marksOf(second)) === 0) {
      from += 8;
      at += 8;
      continue;
    }
    const run = marksOf(first) === 0 ? 4 + bytesBefore(marksOf(second)) : bytesBefore(marksOf(first));
    from += run;
    at += run;
    if (from === end) break;
    let byte = source.getUint8(from);
    do {
      const escape = ESCAPES[byte]!;
      // UTF-8 has U+FFFD in the place of a lone surrogate, for which JSON has an escape.
      if (escape === 0 || (byte === 0xef && source.getUint16(from + 1) === 0xbfbd)) return false;
      view.setUint16(at, escape, true);
      at += escape > 0xff ? 2 : 1;
    } while ((byte = source.getUint8(++from)) > 0x7f);
  }
  view.setUint8(at, QUOTE);
  out.length = at + 1;
  return true;
}

/**
 * Sets the top bit of the first of four bytes that is not plain ASCII, and perhaps of later ones. One subtraction finds
 * a backslash, and the other a control or a quote, which an XOR makes neighbours. Either finds what is not ASCII.
 */
function marksOf(four: number): number {
  return (((four ^ 0x02020202) - 0x21212121) | ((four ^ 0x5c5c5c5c) - 0x01010101)) & 0x80808080;
}

function bytesBefore(marks: number): number {
  return (31 - Math.clz32(marks & -marks)) >> 3;
}

/** `,"name":`. Every member is written with its comma, and `closeObject` mends the first. */
export function labelOf(name: string): Phrase {
  return phraseOf(`,${JSON.stringify(name)}:`);
}

/** Writes the label of `name`, which may have been kept. */
export function writeLabel(name: string, kept: Phrase | undefined, out: Bytes): void {
  if (kept !== undefined) return out.phrase(kept);
  writeByte(COMMA, out);
  writeQuoted(name, out);
  writeByte(COLON, out);
}

/** Makes an object of the members that were written from `start` on. */
export function closeObject(start: number, out: Bytes): void {
  if (out.length === start) return out.text('{}');
  out.buffer[start] = OPEN_BRACE;
  writeByte(CLOSE_BRACE, out);
}
