import { errorCode, messageOf } from '@millrace/core/spi';
import type { FileSet } from '../files/file-set.js';
import type { LogFile } from '../files/list.js';
import { mayRepeatAnHour, STEP_BACK } from '../formats/clock.js';
import type { Entry } from '../formats/format.js';
import { delimiterIn, inUtf8, recut, withLineBreaks } from './lines.js';
import { Records } from './records.js';
import { asBytes, sieveFor, type Demands } from './sieve.js';
import { unpacked, type Chunks } from './unpack.js';

/** An entry with a time, which is that of the record before if it has none of its own. */
export type Timed = Entry & { time: number; readonly hasOwnTime: boolean };

/** What the readers of one search share. */
export interface Reading extends Demands {
  readonly files: FileSet;
  accepts(entry: Timed): boolean;
  advance(file: LogFile, position: number): void;
  fail(file: LogFile, reason: string): void;
  vanished(file: LogFile): void;
}

const [HEAD_SIZE, TAIL_SIZE] = [64 * 1024, 2048];
/** What JsonLayout puts around a file that is one array, and empty lines. */
const NO_RECORD = /^[[\]]?\s*$/;

/** Reads one file. */
export class Reader {
  readonly file: LogFile;
  readonly #reading: Reading;
  #records: Records | undefined;
  #delimiter: RegExp | undefined;
  /** The time from which that of the first record is sought, or which it gets if it has none. */
  #origin: number;

  constructor(file: LogFile, reading: Reading) {
    [this.file, this.#reading] = [file, reading];
    this.#origin = Math.max(Math.min(file.modified, file.to), file.from);
  }

  /** Looks at the head of the file for its format. Gives the time of its first record, or undefined if it has no bytes. */
  async begin(): Promise<number | undefined> {
    const head = await this.#head();
    if (head.length === 0) return undefined;
    const own = this.file.writer.formats;
    this.#delimiter = delimiterIn(
      head,
      own.map(({ delimiter }) => delimiter),
    );
    const lines = this.#delimiter
      ? Buffer.from(head.toString('latin1').replace(this.#delimiter, '\n'), 'latin1')
      : head;
    const records = (this.#records = new Records(own, lines.toString('utf8', 0, HEAD_SIZE)));
    if (records.cycle)
      this.#origin = this.file.isDated ? this.file.from + STEP_BACK : await this.#countBack(records, records.cycle);
    for (const record of records.split(lines)) {
      const time = records.read(record, records.cycle ? this.#origin : -Infinity)?.time;
      if (time !== undefined) return (this.#origin = time);
    }
    // Its first record may be longer than the head.
    return head.length < HEAD_SIZE ? this.#origin : this.file.from;
  }

  /** The entries that are accepted, a block of the file at a time. */
  async *entries(): AsyncGenerator<Timed[], void> {
    const records = this.#records!;
    // Where days are counted, or an hour comes twice, a time is told from the one before. So no line may be passed over.
    const anySieve = records.cycle ? undefined : sieveFor(this.#reading, records.formats);
    const least = records.cycle && this.file.isDated ? this.file.from + STEP_BACK : -Infinity;
    let [time, passed]: [number, Buffer?] = [this.#origin];
    for await (const block of this.#blocks(records, (position) => this.#reading.advance(this.file, position))) {
      const end = anySieve ? lastTime(records, records.split(block.subarray(-TAIL_SIZE)).slice(1), time) : time;
      const sieve = mayRepeatAnHour(time, end) ? undefined : anySieve;
      if (sieve && !sieve(block.toString('latin1'))) {
        [time, passed] = [end, block];
        yield [];
        continue;
      }
      const found: Timed[] = [];
      let skipped: string[] = [];
      for (const record of records.split(block)) {
        if (NO_RECORD.test(record)) continue;
        if (sieve && !sieve(asBytes(record))) {
          skipped.push(record);
          continue;
        }
        const entry = records.read(record, Math.max(time, least)) ?? { message: record.replace(/\n$/, '') };
        if (entry.time === undefined)
          time = lastTime(records, [...(passed ? records.split(passed) : []), ...skipped], time);
        [skipped, passed] = [[], undefined];
        const timed = Object.assign(entry, { hasOwnTime: entry.time !== undefined, time: (time = entry.time ?? time) });
        if (this.#reading.accepts(timed)) found.push(timed);
      }
      time = lastTime(records, skipped, time);
      if (skipped.length > 0) passed = undefined;
      yield found;
    }
  }

  /** Times that lack a date are counted back from the end of the file, which is when it was last written. */
  async #countBack(records: Records, cycle: number): Promise<number> {
    const end = Math.min(this.file.modified + 60_000, this.file.to);
    let [first, last]: [number | undefined, number] = [undefined, end - cycle];
    for await (const block of this.#blocks(records, () => {}))
      for (const record of records.split(block)) {
        const time = records.read(record, last)?.time;
        [first, last] = [first ?? time, time ?? last];
      }
    return (first ?? end) - Math.ceil((last - end) / cycle) * cycle;
  }

  async #head(): Promise<Buffer> {
    let head = Buffer.alloc(0);
    for await (const chunk of this.#chunks(() => {})) {
      head = Buffer.concat([head, chunk.subarray(0, HEAD_SIZE - head.length)]);
      if (head.length === HEAD_SIZE) break;
    }
    return head;
  }

  #blocks(records: Records, advance: (position: number) => void): Chunks {
    const chunks = this.#chunks(advance);
    return recut(this.#delimiter ? withLineBreaks(chunks, this.#delimiter) : chunks, (chunk, waiting) =>
      records.lastStart(chunk, waiting),
    );
  }

  /** They end early where the file cannot be read on, and that is reported. */
  async *#chunks(advance: (position: number) => void): Chunks {
    const { file } = this;
    try {
      const opened = this.#reading.files.open(file);
      if (opened) yield* inUtf8(unpacked(opened, advance), file.writer.charset);
      else this.#reading.vanished(file);
    } catch (error) {
      this.#reading.fail(
        file,
        `${/^Z|^ERR__/.test(errorCode(error) ?? '') ? 'it is damaged: ' : ''}${messageOf(error)}`,
      );
    }
  }
}

/** The time of the last of these records that has one. Only the last few are tried, since a file may have none. */
function lastTime(records: Records, texts: readonly string[], otherwise: number): number {
  for (const text of texts.slice(-20).reverse()) {
    const time = records.read(text, otherwise)?.time;
    if (time !== undefined) return time;
  }
  return otherwise;
}
