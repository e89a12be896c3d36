import type { Entry, Format } from '../formats/format.js';
import { usualFormats } from '../formats/layouts.js';
import { ERROR_TITLE } from '../formats/pattern.js';

/** A line that is not indented, and is not clearly a part of a stack trace or of indented JSON. */
const ANY_START = String.raw`(?![\s}]|Caused by: |Wrapped by: |${ERROR_TITLE}[^\n]*\n[ \t]+at )`;
const JSON_START = String.raw`(?:, )?\{\s*"`;
/** A file of text may go on in one of the built-in templates, once its layout has been changed. */
const OUR_JSON_START = String.raw`\{"(?:@timestamp":"|@version":1,"@|level":\d+,"time":|timestampSeconds":|version":"1\.1","host":)`;

/** How much of a line is looked at to tell whether it starts a record. */
const LOOK_AHEAD = 2048;
/** Lines that start no record are taken one by one once there are so many, which keeps memory flat in a foreign file. */
const MAX_RECORD = 20 * 1024 * 1024;
const MAX_TIME = 8.64e15;

/** How the text of one file divides into records, and what those say. */
export class Records {
  /** The appender's own come first. */
  readonly formats: readonly Format[];
  /** As in `Format`, for the format that the file begins in. */
  readonly cycle: number | undefined;
  readonly #start: RegExp;
  readonly #between: RegExp;

  /** `head` is the start of the file, which may be from before the layout was changed. */
  constructor(own: readonly Format[], head: string) {
    const begins = ({ start }: Format): boolean =>
      start !== undefined && new RegExp(`^\\ufeff?${start}`, 'm').test(head);
    const isJson = new RegExp(`^(?:\\[\\s*)?${JSON_START}`).test(head);
    const candidates = own.some(begins) || isJson ? own : usualFormats();
    const inUse = candidates.filter(begins);
    this.formats = [...new Set([...inUse, ...own, ...usualFormats()])];
    this.cycle = (inUse[0] ?? own.find(({ start }) => start === undefined))?.cycle;
    const starts = this.formats
      .filter((format) => own.includes(format) || inUse.includes(format))
      .flatMap(({ start }) => start ?? []);
    const source = inUse.length > 0 ? [...starts, OUR_JSON_START].join('|') : ANY_START;
    this.#start = new RegExp(`^(?:${source})`);
    this.#between = new RegExp(`\\n(?=${source})`, 'g');
  }

  /** Where the last record of a chunk starts, or 0. `waiting` bytes have come since the start before. */
  lastStart(chunk: Buffer, waiting: number): number {
    for (let at = chunk.length - LOOK_AHEAD; at > 0 && (at = chunk.lastIndexOf(10, at - 1)) >= 0;)
      if (waiting > MAX_RECORD || this.#start.test(chunk.toString('utf8', at + 1, at + LOOK_AHEAD))) return at + 1;
    return 0;
  }

  /** Each has its line break. */
  split(block: Buffer): string[] {
    const text = block
      .toString()
      .replace(/^\ufeff/, '')
      .replaceAll('\r\n', '\n');
    const records: string[] = [];
    let from = 0;
    for (const { index } of text.matchAll(this.#between)) records.push(text.slice(from, (from = index + 1)));
    return from < text.length ? [...records, text.slice(from)] : records;
  }

  /** Undefined if no format fits. */
  read(record: string, previous: number): Entry | undefined {
    for (const format of this.formats) {
      try {
        const entry = format.read(record, previous);
        if (entry && Math.abs(entry.time ?? 0) <= MAX_TIME) return entry;
      } catch {
        // It is torn JSON, or more than a regular expression can take.
      }
    }
    return undefined;
  }
}
