import { decoderFor } from '../../text/charset.js';

const { isUtf8 } = process.getBuiltinModule('node:buffer');

/** The text of a configuration file: by its byte-order mark, else its XML declaration, else as UTF-8. */
export function decode(bytes: Buffer, warn: (message: string, line: number) => void): string {
  const wide = wideEncoding(bytes);
  if (wide === 'utf-32') throw new RangeError('it is in UTF-32. Save it as UTF-8.');
  if (wide) return decoderFor(wide)(bytes);

  const declared = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)/i.exec(bytes.toString('latin1', 0, 200))?.[1];
  if (declared && !/^utf-?(?:8|16|32)/i.test(declared)) return decoderFor(declared)(bytes);
  if (isUtf8(bytes)) return bytes.toString().replace(/^\ufeff/, '');

  const { text, isMixed, first } = mend(bytes);
  const line = bytes.subarray(0, first).reduce((count, byte) => count + Number(byte === 0x0a), 1);
  const how = isMixed ? 'such bytes are' : 'the file is';
  warn(`This line is not valid UTF-8, so ${how} read as windows-1252. Save it as UTF-8.`, line);
  return text;
}

/** One character of UTF-8 beyond ASCII, or else one byte that is none, in text that has a character for each byte. */
const SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}|[\x80-\xff]/g;

/** Keeps what is UTF-8, and reads the other bytes as windows-1252, whose own text is hardly ever valid UTF-8. */
function mend(bytes: Buffer): { text: string; isMixed: boolean; first: number } {
  const strays = [...decoderFor('windows-1252')(Uint8Array.from({ length: 256 }, (_, byte) => byte))];
  const mended = Buffer.allocUnsafe(bytes.length * 3);
  let [from, length, first, isMixed] = [0, 0, Infinity, false];
  for (const { 0: found, index } of bytes.toString('latin1').matchAll(SEQUENCE)) {
    isMixed ||= found.length > 1;
    if (found.length > 1) continue;
    length += bytes.copy(mended, length, from, index);
    length += mended.write(strays[bytes[index]!]!, length);
    [from, first] = [index + 1, Math.min(first, index)];
  }
  length += bytes.copy(mended, length, from);
  return { text: mended.toString('utf8', 0, length).replace(/^\ufeff/, ''), isMixed, first };
}

/** Without a mark, the zero bytes of the first character, which is ASCII in every format, tell the same. */
function wideEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(?:0000|fffe0000|..000000)/.test(start)) return 'utf-32';
  if (/^(?:fffe|..00)/.test(start)) return 'utf-16le';
  return /^(?:feff|00)/.test(start) ? 'utf-16be' : undefined;
}
