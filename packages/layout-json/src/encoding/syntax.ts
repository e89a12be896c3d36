import { phraseOf, type Bytes, type Phrase } from '@millrace/core/spi';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_BRACE = 0x7b;

/** Up to this length, a loop is faster than V8's own scans. */
const SHORT = 100;

/** But for line breaks, which are all that a stack usually has. */
const NEEDS_ESCAPES = /[^\n !#-[\]-\ud7ff]/;

/** Writes what `JSON.stringify(text)` returns. */
export function writeQuoted(text: string, out: Bytes): void {
  if (text.length > SHORT) return writeLong(text, out);
  const buffer = out.reserve(SHORT + 2);
  let at = out.length;
  buffer[at++] = QUOTE;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code > 0x7f || code === QUOTE || code === BACKSLASH) return out.text(JSON.stringify(text));
    buffer[at++] = code;
  }
  buffer[at++] = QUOTE;
  out.length = at;
}

function writeLong(text: string, out: Bytes): void {
  out.text(NEEDS_ESCAPES.test(text) ? JSON.stringify(text) : `"${text.replace(/\n/g, '\\n')}"`);
}

/** `,"name":`. Every member is written with its comma, and `closeObject` mends the first. */
export function labelOf(name: string): Phrase {
  return phraseOf(`,${JSON.stringify(name)}:`);
}

/** Makes an object of the members that were written from `start` on. */
export function closeObject(start: number, out: Bytes): void {
  if (out.length === start) return out.text('{}');
  out.reserve(0)[start] = OPEN_BRACE;
  out.text('}');
}
