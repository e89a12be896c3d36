import { allocate, writeText } from '@millrace/core/internal';
import { phraseOf, type Bytes, type Phrase } from '@millrace/core/spi';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

const NEWLINE = 0x0a;
const LETTER_N = 0x6e;
/** The top five bits of either half of a pair. */
const SURROGATES = 0x1b;

/** Up to this length, reading a string's characters is faster than having Node encode it first. */
const SHORT = 100;

const encoded = allocate(64 * 1024);
const encodedView = new DataView(encoded.buffer);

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
    if ((a | b | c | d) > 0x7f || needsEscapes(four)) return writeWide(text, out);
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

/** A short string of any script. One that needs escapes or has surrogates is left to V8. */
function writeWide(text: string, out: Bytes): void {
  const buffer = out.reserve(3 * SHORT + 2);
  let at = out.length;
  buffer[at++] = QUOTE;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code === QUOTE || code === BACKSLASH || code >> 11 === SURROGATES)
      return out.text(JSON.stringify(text));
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

/** Copies ASCII four bytes at a time, and escapes what a stack usually has. Anything else is left to V8. */
function writeLong(text: string, out: Bytes): void {
  const count = text.length;
  if (count * 3 > encoded.length || writeText(encoded, text, 0) !== count) return out.text(JSON.stringify(text));
  const buffer = out.reserve(count * 2 + 2);
  const { view } = out;
  let at = out.length;
  buffer[at++] = QUOTE;
  for (let index = 0; index < count;) {
    const four = encodedView.getInt32(index, true);
    if (index + 4 <= count && !needsEscapes(four)) {
      view.setInt32(at, four, true);
      at += 4;
      index += 4;
      continue;
    }
    const code = encoded[index++]!;
    if (code < 0x20 && code !== NEWLINE) return out.text(JSON.stringify(text));
    if (code === NEWLINE || code === QUOTE || code === BACKSLASH) buffer[at++] = BACKSLASH;
    buffer[at++] = code === NEWLINE ? LETTER_N : code;
  }
  buffer[at++] = QUOTE;
  out.length = at;
}

/** Of four ASCII bytes, a subtraction borrows into the top bit only if one is a control, a quote or a backslash. */
function needsEscapes(four: number): boolean {
  const borrows = (four - 0x20202020) | ((four ^ 0x22222222) - 0x01010101) | ((four ^ 0x5c5c5c5c) - 0x01010101);
  return (borrows & 0x80808080) !== 0;
}

/** `,"name":`. Every member is written with its comma, and `closeObject` mends the first. */
export function labelOf(name: string): Phrase {
  return phraseOf(`,${JSON.stringify(name)}:`);
}

/** Makes an object of the members that were written from `start` on. */
export function closeObject(start: number, out: Bytes): void {
  if (out.length === start) return out.text('{}');
  out.buffer[start] = OPEN_BRACE;
  writeByte(CLOSE_BRACE, out);
}
