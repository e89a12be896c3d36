import { allocate, joinBytes, utf8Bytes } from '#host';

/** Turns text into the bytes of one charset. A character that the charset lacks becomes `?`, as in Java. */
export type Encoder = (text: string) => Buffer;

/** The default charset's encoder. */
export const utf8: Encoder = (text) => utf8Bytes(text);

/** Writes each of the text's 16-bit units in these bytes of it, the low one being 0. */
function units(...order: number[]): Encoder {
  return (text) => {
    const bytes = allocate(text.length * order.length);
    for (let at = 0; at < bytes.length; at++)
      bytes[at] = text.charCodeAt(Math.floor(at / order.length)) >> (8 * order[at % order.length]!);
    return bytes;
  };
}

const [narrow, utf16be] = [units(0), units(1, 0)];
const latin1: Encoder = (text) => narrow(text.replace(/[^\0-\xff]/gu, '?'));
const ascii: Encoder = (text) => narrow(text.replace(/[^\0-\x7f]/gu, '?'));

const encoders = new Map<string, Encoder>([
  ['utf8', utf8],
  ['iso88591', latin1],
  ['latin1', latin1],
  ['usascii', ascii],
  ['ascii', ascii],
  ['utf16', utf16be],
  ['utf16be', utf16be],
  ['utf16le', units(0, 1)],
]);

/** Java's names for charsets that Node knows by others. */
const ALIASES: readonly [RegExp, string][] = [
  [/^(?:x-)?(?:ms|cp|windows)[-_]?949$|^euc_?kr$|^ksc_?5601$/i, 'euc-kr'],
  [/^(?:x-)?(?:ms|cp|windows)[-_]?932$|^shift[-_]?jis$/i, 'shift_jis'],
  [/^(?:x-)?(?:ms|cp|windows|mswin)[-_]?936$|^euc[-_]?cn$/i, 'gbk'],
  [/^(?:x-)?(?:ms|cp|windows)[-_]?950$|^big5_hkscs$/i, 'big5'],
  [/^(?:x-)?(?:ms|cp|windows)[-_]?874$|^tis_?620$/i, 'windows-874'],
  [/^euc_?jp$/i, 'euc-jp'],
  [/^(?:iso[-_]?)?8859[-_](\d+)$/i, 'iso-8859-$1'],
  [/^koi8_?([ru])$/i, 'koi8-$1'],
  [/^mac_?roman$|^x-macroman$/i, 'macintosh'],
];

/** The encoder for a charset's name. Throws if Node does not know the charset. */
export function encoderFor(charset: string = 'UTF-8'): Encoder {
  const key = charset.toLowerCase().replace(/[-_]/g, '');
  let encoder = encoders.get(key);
  if (!encoder) encoders.set(key, (encoder = invertDecoder(charset)));
  return encoder;
}

/** Node decodes many charsets but encodes few, so decode every sequence of one or two bytes and look them up. */
function invertDecoder(charset: string): Encoder {
  const decoder = decoderFor(charset);
  if (/2022/.test(charset))
    throw new RangeError(`"${charset}" switches between sets of characters, and cannot be written`);
  const table = new Map<string, number[]>();
  const learn = (...bytes: number[]): boolean => {
    const char = decoder(Uint8Array.from(bytes));
    const isValid = char.length === 1 && char !== '\ufffd';
    if (isValid && !table.has(char)) table.set(char, bytes);
    return isValid;
  };
  for (let first = 0; first < 256; first++) {
    if (!learn(first)) for (let second = 0x40; second < 256; second++) learn(first, second);
  }
  return (text) => joinBytes([Uint8Array.from([...text].flatMap((char) => table.get(char) ?? 0x3f))]);
}

/** Turns bytes of a charset into text, with U+FFFD for those that are invalid. Throws if Node does not know it. */
export function decoderFor(charset: string): (bytes: Uint8Array) => string {
  try {
    const [alias, name] = ALIASES.find(([form]) => form.test(charset)) ?? [];
    const decoder = new TextDecoder(alias ? charset.replace(alias, name!) : charset);
    // Without `stream`, some versions of Node read windows-1252 as ISO-8859-1.
    return (bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new RangeError(`"${charset}" is not a charset that Node knows`);
  }
}
