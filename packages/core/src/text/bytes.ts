import { allocate, byteLength, LEFT, MAX_DIGITS, putIsoTime, putNumber, putWhole, readText, writeText } from '#host';

const FIRST_CAPACITY = 1024;

/** Room beyond this is given back when it is emptied, so that one huge line is not paid for ever. */
const KEPT_CAPACITY = 2 * 1024 * 1024;

/** Up to this length, a loop is faster than a call to Node's encoder. */
const SHORT = 64;

/** Beyond this length, the bytes are counted, since room for three to each character would be too much. */
const LONG = 32 * 1024;

/** Text that is written often, and so is kept encoded. */
export interface Phrase {
  readonly text: string;
  readonly size: number;
  /** Eight bytes in each, for fast copying. UTF-8 never spells a NaN, so no bit is lost. */
  readonly words: readonly number[];
}

/** UTF-8 that grows at its end. Lines are put together here, since joining and then encoding strings costs far more. */
export class Bytes {
  /** Lower it to take back what was written. */
  length: number = 0;
  #buffer = allocate(FIRST_CAPACITY).fill(0);
  #view = new DataView(this.#buffer.buffer);
  #capacity = FIRST_CAPACITY;

  /** The buffer, with room for `count` more bytes. It is good until the next call. */
  reserve(count: number): Buffer {
    if (this.length + count > this.#capacity) this.#resize((this.length + count) * 2);
    return this.#buffer;
  }

  /** All the room, of which `length` bytes are in use. It is good until more is written. */
  get buffer(): Buffer {
    return this.#buffer;
  }

  /** A view of `buffer`. */
  get view(): DataView {
    return this.#view;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length).set(bytes, this.length);
    this.length += bytes.length;
  }

  phrase({ size, words }: Phrase): void {
    const end = this.length + size;
    if (end + 8 > this.#capacity) this.reserve(size + 8);
    const view = this.#view;
    for (let at = this.length, index = 0; at < end; at += 8) view.setFloat64(at, words[index++]!, true);
    this.length = end;
  }

  text(text: string): void {
    if (text.length > SHORT) return this.#encode(text);
    const buffer = this.reserve(SHORT);
    let at = this.length;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f) return this.#encode(text);
      buffer[at++] = code;
    }
    this.length = at;
  }

  /** As `String(value)`, but it makes no string, which V8 would keep in a cache at a cost to every collection. */
  number(value: number): void {
    this.reserve(MAX_DIGITS);
    const isSmall = (value & 0x7fffffff) === value;
    const end = isSmall ? putWhole(this.#view, this.length, value) : putNumber(this.#view, this.length, value);
    if (end === LEFT) this.text(`${value}`);
    else this.length = end;
  }

  /** The bytes from `start` on, not a copy of them. */
  from(start: number): Buffer {
    return this.#buffer.subarray(start, this.length);
  }

  /** Takes back all from `start` on. */
  cutAt(start: number): void {
    this.length = start;
    if (this.#capacity > KEPT_CAPACITY && start === 0) this.#resize(FIRST_CAPACITY);
  }

  #encode(text: string): void {
    const room = text.length > LONG ? byteLength(text) : text.length * 3;
    this.length += writeText(this.reserve(room), text, this.length);
  }

  #resize(capacity: number): void {
    const buffer = allocate(capacity);
    buffer.set(this.#buffer.subarray(0, this.length));
    this.#buffer = buffer;
    this.#view = new DataView(buffer.buffer);
    this.#capacity = capacity;
  }
}

const { getTime } = Date.prototype;

/** Writes what `toISOString` returns. Says whether it could, which on Node it can from 1970 to 9999. */
export function writeIsoTime(date: Date, out: Bytes): boolean {
  out.reserve(MAX_DIGITS);
  const end = putIsoTime(out.view, out.length, getTime.call(date));
  if (end !== LEFT) out.length = end;
  return end !== LEFT;
}

/** Puts the bytes from `start` on into `words`, as those of a phrase. */
export function copyWords(bytes: Bytes, start: number, words: number[]): number[] {
  bytes.reserve(8);
  const { view, length } = bytes;
  view.setFloat64(length, 0);
  for (let at = start, index = 0; at < length; at += 8) words[index++] = view.getFloat64(at, true);
  return words;
}

/** Each use adds to the end and takes that back, so one may happen inside another. */
const scratch = new Bytes();

/** Encodes `text` for `Bytes.phrase`. */
export function phraseOf(text: string): Phrase {
  const start = scratch.length;
  scratch.text(text);
  const phrase = { text, size: scratch.length - start, words: copyWords(scratch, start, []) };
  scratch.cutAt(start);
  return phrase;
}

/** What `write` writes for `value`, as a string. */
export function textOf<T>(write: (value: T, out: Bytes) => void, value: T): string {
  const start = scratch.length;
  try {
    write(value, scratch);
    return readText(scratch.buffer, start, scratch.length);
  } finally {
    scratch.cutAt(start);
  }
}
