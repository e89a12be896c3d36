import { fs, ignoring, stat } from '@millrace/core/internal';
import type { Entry } from '../transport.js';
import {
  CURSOR_AT,
  cursorBytes,
  cursorOf,
  FIRST_RECORD,
  HEAD_SIZE,
  MARK,
  opening,
  recordAt,
  recordOf,
  sizeAt,
  START,
  type Cursor,
} from './format.js';

const CHUNK_SIZE = 256 * 1024;
const NO_CHUNK = { offset: 0, bytes: Buffer.alloc(0) };

/** One file of a spool. Records are added at its end, and read and then delivered from its start. */
export class Segment {
  size: number;
  path: string;
  /** How many records it has, which is known only to its writer. */
  #count: number | undefined;
  /** The same for a file that was found, once it has been asked for. */
  #counted: number | undefined;
  /** Both are undefined until a file that was found is first read. */
  #read: Cursor | undefined;
  #delivered: Cursor | undefined;
  #fd: number | undefined;
  #chunk = NO_CHUNK;

  private constructor(file: string, size: number) {
    this.path = file;
    this.size = size;
  }

  static create(file: string): Segment {
    const segment = new Segment(file, 0);
    segment.#fd = fs.openSync(file, 'wx+', 0o600);
    segment.#count = 0;
    segment.#read = segment.#delivered = START;
    try {
      segment.#write(opening(), FIRST_RECORD);
    } catch (error) {
      segment.remove();
      throw error;
    }
    return segment;
  }

  static found(file: string, size: number): Segment {
    return new Segment(file, size);
  }

  get isRead(): boolean {
    return this.#read !== undefined && this.#read.offset >= this.size;
  }

  /** How far it has been read. */
  get cursor(): Cursor {
    return this.#read!;
  }

  /** How many records have not been read; one, if that cannot be told. */
  get unread(): number {
    if (this.isRead) return 0;
    const wasOpen = this.#fd !== undefined;
    try {
      return Math.max((this.#count ?? (this.#counted ??= this.#lastNumber() + 1)) - this.#start().number, 0);
    } catch {
      return 1;
    } finally {
      if (!wasOpen) this.close();
    }
  }

  /** Whether it is open, but no longer has a name. */
  get isUnlinked(): boolean {
    return this.#fd !== undefined && stat(this.#fd).nlink === 0n;
  }

  isDeliveredTo(offset: number): boolean {
    return this.#delivered !== undefined && this.#delivered.offset >= offset;
  }

  /** Adds all of a record, or throws. */
  append(entry: Entry): void {
    const { buffer, length } = recordOf(entry, this.#count!);
    this.#write(buffer, length);
    this.#count!++;
  }

  /** The next whole record, unless the file ends first. `lose` hears how many damaged ones were passed over. */
  next(lose: (count: number) => void): Entry | undefined {
    const { offset, number } = this.#start();
    for (let at = offset; at < this.size; at = this.#nextMark(at + 1)) {
      const record = this.#recordAt(at);
      if (!record) continue;
      if (record.number > number) lose(record.number - number);
      this.#read = { offset: at + record.size, number: record.number + 1 };
      return record.entry;
    }
    if (Math.max(offset, FIRST_RECORD) < this.size) lose(Math.max((this.#count ?? 0) - number, 1));
    this.skip();
    return undefined;
  }

  /** Takes all of it as read. */
  skip(): void {
    this.#read = { offset: this.size, number: this.#count ?? 0 };
  }

  /** Notes how far it has been delivered, so that a later process does not send that again. */
  commit(cursor: Cursor): void {
    this.#delivered = cursor;
    const wasOpen = this.#fd !== undefined;
    try {
      fs.writeSync(this.#open(), cursorBytes(cursor), 0, undefined, CURSOR_AT);
      if (!wasOpen) this.close();
    } catch {
      // At worst, those records arrive twice.
    }
  }

  /** Has all that was read but not delivered read again. */
  rewind(): void {
    this.#read = this.#delivered;
  }

  /** Gives up its descriptor until it is next used. */
  close(): void {
    if (this.#fd !== undefined) fs.closeSync(this.#fd);
    this.#fd = undefined;
    this.#chunk = NO_CHUNK;
  }

  remove(): void {
    this.close();
    ignoring(['ENOENT'], () => fs.unlinkSync(this.path));
  }

  moveTo(file: string): void {
    fs.renameSync(this.path, file);
    this.path = file;
  }

  #start(): Cursor {
    return (this.#read ??= this.#delivered = cursorOf(this.#bytes(0, FIRST_RECORD)));
  }

  #recordAt(at: number): { size: number; number: number; entry: Entry } | undefined {
    const head = this.#load(at, HEAD_SIZE);
    const size = sizeAt(this.#chunk.bytes, head) ?? Infinity;
    if (at + size > this.size) return undefined;
    const start = this.#load(at, size);
    const record = recordAt(this.#chunk.bytes, start, size);
    return record && { size, number: record.number, entry: record.entry };
  }

  /** That of the last whole record, which is looked for from the end; -1 if there is none. */
  #lastNumber(): number {
    for (let end = this.size; end > 0; end -= CHUNK_SIZE) {
      const from = Math.max(end - CHUNK_SIZE, 0);
      const bytes = this.#bytes(from, end - from + 1);
      for (let at = bytes.length; at > 0 && (at = bytes.lastIndexOf(MARK, at - 1)) >= 0;) {
        const record = this.#recordAt(from + at);
        if (record) return record.number;
      }
    }
    return -1;
  }

  #open(): number {
    return (this.#fd ??= fs.openSync(this.path, 'r+'));
  }

  #write(bytes: Buffer, length: number): void {
    const fd = this.#open();
    let done = 0;
    try {
      while (done < length) done += fs.writeSync(fd, bytes, done, length - done, this.size + done);
    } catch (error) {
      if (done > 0) fs.ftruncateSync(fd, this.size);
      throw error;
    }
    this.size += done;
  }

  #nextMark(from: number): number {
    for (let at = from; at < this.size; at += HEAD_SIZE * 100) {
      const found = this.#bytes(at, HEAD_SIZE * 100 + 1).indexOf(MARK);
      if (found >= 0) return at + found;
    }
    return this.size;
  }

  /** Fewer than asked for at the end of the file. */
  #bytes(offset: number, length: number): Buffer {
    const start = this.#load(offset, length);
    return this.#chunk.bytes.subarray(start, start + length);
  }

  /** Sees that the chunk has these bytes, and says where. What someone has cut off the file reads as zeros. */
  #load(offset: number, length: number): number {
    const end = Math.min(offset + length, this.size);
    if (offset < this.#chunk.offset || end > this.#chunk.offset + this.#chunk.bytes.length) {
      const bytes = Buffer.allocUnsafe(Math.min(Math.max(length, CHUNK_SIZE), this.size - offset));
      bytes.fill(0, fs.readSync(this.#open(), bytes, 0, bytes.length, offset));
      this.#chunk = { offset, bytes };
    }
    return offset - this.#chunk.offset;
  }
}
