// Brings any file to one form: UTF-8, with a line break after each record.
import { decoderFor } from '@millrace/core/internal';
import { encoderFor, escapeRegex } from '@millrace/core/spi';
import type { Chunks } from './unpack.js';

/** No layout writes so long a record. What has no end within this is searched in pieces. */
const MAX_BLOCK = 64 * 1024 * 1024;

/** V8 makes a string of this size much faster than a larger one, which needs pages of its own. */
const PIECE = 64 * 1024;

/** A zero byte, or the place where a compact JsonLayout runs one event into the next. */
const USUAL_DELIMITERS = String.raw`(?<=[}\n])\0|(?<=\})(?=(?:, )?\{"(?:instant|timeMillis|@timestamp)":)|(?<=^\[)(?=\{"(?:instant|timeMillis)":)|(?<=\})(?=\]$)`;

/** The same bytes, cut only where `lastCut` allows. It gives a place in a chunk, or 0 for none. */
export async function* recut(
  chunks: Chunks | Iterable<Buffer>,
  lastCut: (chunk: Buffer, waiting: number) => number,
): Chunks {
  let waiting: Buffer[] = [];
  let size = 0;
  for await (const whole of chunks)
    for (let at = 0; at < whole.length; at += PIECE) {
      const chunk = whole.subarray(at, at + PIECE);
      const cut = lastCut(chunk, size) || (size > MAX_BLOCK ? chunk.length : 0);
      const block = cut > 0 ? Buffer.concat([...waiting, chunk.subarray(0, cut)]) : undefined;
      if (block) [waiting, size] = [[], 0];
      waiting.push(chunk.subarray(cut));
      size += chunk.length - cut;
      if (block) yield block;
    }
  if (size > 0) yield Buffer.concat(waiting);
}

export async function* inUtf8(chunks: Chunks | Iterable<Buffer>, charset: string = 'UTF-8'): Chunks {
  if (/^utf[-_]?8$/i.test(charset)) return yield* chunks;
  // The web's meanings of these names are not Java's.
  const isLatin1 = /^(?:iso[-_]?8859[-_]?1|latin[-_]?1|(?:us[-_]?)?ascii)$/i.test(charset);
  const name = charset.replace(/^utf[-_]?16[-_]?(le)?.*/i, (_, little?: string) => `utf-16${little ?? 'be'}`);
  const decode = isLatin1 ? (bytes: Buffer): string => bytes.toString('latin1') : decoderFor(name);
  const lineFeed = encoderFor(charset)('\n');
  const afterLine = (chunk: Buffer, waiting: number): number => {
    const at = chunk.lastIndexOf(lineFeed);
    return at < 0 || (waiting + at) % lineFeed.length !== 0 ? 0 : at + lineFeed.length;
  };
  for await (const block of recut(chunks, afterLine)) yield Buffer.from(decode(block));
}

/** What ends the records of a file that begins with `head`, if it is no line break. */
export function delimiterIn(head: Buffer, configured: readonly (string | undefined)[]): RegExp | undefined {
  const own = configured.flatMap((text) =>
    text === undefined || /^\r?\n$/.test(text) ? [] : Buffer.from(text).toString('latin1'),
  );
  // No string can have a brace and then a bare quote before a word.
  const sources = own.map((text) => String.raw`(?<=\})${escapeRegex(text)}(?=\{"[\w@]${text && '|$'})`);
  const delimiter = new RegExp([...sources, USUAL_DELIMITERS].join('|'), 'g');
  const text = head.toString('latin1');
  const isOneLine = /^\[?\{"[^\n]*$/.test(text);
  return own.length > 0 || isOneLine || text.replace(/\]$/, '').search(delimiter) >= 0 ? delimiter : undefined;
}

export async function* withLineBreaks(chunks: Chunks, delimiter: RegExp): Chunks {
  // Near the end of a chunk, what looks like the end of the file is not.
  const lastCut = (chunk: Buffer): number =>
    [...chunk.toString('latin1').matchAll(delimiter)]
      .map((found) => found.index + found[0].length)
      .findLast((at) => at > 1 && at < chunk.length - 1) ?? chunk.lastIndexOf('\n') + 1;
  for await (const block of recut(chunks, lastCut)) {
    const text = block.toString('latin1').replace(delimiter, '\n');
    yield Buffer.from(text.endsWith('\n') ? text : `${text}\n`, 'latin1');
  }
}
