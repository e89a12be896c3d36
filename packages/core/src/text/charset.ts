/** Turns text into the bytes of one charset. A character that the charset lacks becomes `?`, as in Java. */
export type Encoder = (text: string) => Buffer;

/** The default charset's encoder. */
export const utf8: Encoder = (text) => Buffer.from(text);

const latin1: Encoder = (text) => Buffer.from(text.replace(/[^\0-\xff]/gu, '?'), 'latin1');
const ascii: Encoder = (text) => Buffer.from(text.replace(/[^\0-\x7f]/gu, '?'), 'latin1');
const utf16be: Encoder = (text) => Buffer.from(text, 'utf16le').swap16();

const encoders = new Map<string, Encoder>([
  ['utf8', utf8],
  ['iso88591', latin1],
  ['latin1', latin1],
  ['usascii', ascii],
  ['ascii', ascii],
  ['utf16', utf16be],
  ['utf16be', utf16be],
  ['utf16le', (text) => Buffer.from(text, 'utf16le')],
]);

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
  return (text) => Buffer.from([...text].flatMap((char) => table.get(char) ?? 0x3f));
}

/** Turns bytes of a charset into text, with U+FFFD for those that are invalid. Throws if Node does not know it. */
export function decoderFor(charset: string): (bytes: Uint8Array) => string {
  try {
    const decoder = new TextDecoder(charset);
    // Without `stream`, some versions of Node read windows-1252 as ISO-8859-1.
    return (bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new RangeError(`"${charset}" is not a charset that Node knows`);
  }
}
