import {
  grouped,
  isMap,
  isPairList,
  isSet,
  KeyCache,
  summaryOf,
  writeIsoTime,
  type Notation,
} from '@millrace/core/internal';
import {
  asData,
  cut,
  errorParts,
  head,
  inspect,
  isError,
  MAX_TEXT_LENGTH,
  phraseOf,
  showCompact,
  textOf,
  unreadable,
  type Bytes,
} from '@millrace/core/spi';
import { closeObject, IN_STRING, labelOf, writeByte, writeLabel, writeQuoted } from './syntax.js';

type Data = { toJSON?: unknown };

const MAX_DEPTH = 100;
const MAX_BINARY = 4096;
const CUT = '"[cut]"';
const [OPEN_BRACKET, CLOSE_BRACKET, COMMA, QUOTE] = [0x5b, 0x5d, 0x2c, 0x22];
const [TRUE, FALSE] = [phraseOf('true'), phraseOf('false')];

/** The methods that give a date's JSON, unless an application has already replaced them. */
const [DATE_TO_JSON, DATE_TO_ISO] = [Date.prototype.toJSON, Date.prototype.toISOString].map((method) =>
  /^function to\w+\(\) \{\s+\[native code]/.test(String(method)) ? method : NaN,
);

/**
 * Writes any value as JSON, and never throws. The libraries for this turn an Error or a Map into `{}` unless given a
 * replacer, which makes them several times slower, and none bounds what shared references can expand to.
 */
export class Encoder {
  private readonly limit: number;
  private readonly suffix: string | undefined;
  private readonly labels = new KeyCache((key, isKept) => (isKept ? labelOf(key) : undefined));
  /** The objects being written, outermost first. */
  private readonly open: object[] = [];
  /** How many more characters the outermost may take. */
  private room = 0;

  /** A string longer than `limit` is cut, and ends in `suffix`. */
  constructor(limit: number = MAX_TEXT_LENGTH, suffix?: string) {
    this.limit = Math.min(limit, MAX_TEXT_LENGTH);
    this.suffix = suffix;
  }

  /** What `write` writes, as text. */
  json(value: unknown): string {
    return textOf(this.write, value);
  }

  /** Writes nothing for what JSON leaves out: `undefined` and functions. */
  readonly write = (value: unknown, out: Bytes): void => {
    if (typeof value === 'string') writeQuoted(value.length > this.limit ? this.shortened(value) : value, out);
    else if (typeof value === 'number' && Number.isFinite(value)) out.number(value);
    else if (typeof value === 'boolean') out.phrase(value ? TRUE : FALSE);
    else this.rarer(value, out);
  };

  /** Apart from `write`, so that V8 finds that short enough to inline. */
  private rarer(value: unknown, out: Bytes): void {
    if (typeof value === 'number' || value === null) out.text('null');
    else if (typeof value === 'object') this.guarded(value, out);
    else if (typeof value === 'bigint' || typeof value === 'symbol') this.write(String(value), out);
  }

  /** Has `write` add the inside of a JSON string, and says whether it could, within the limit. If not, nothing stays. */
  quoted<T>(write: (source: T, out: Bytes, notation: Notation) => boolean, source: T, out: Bytes): boolean {
    const start = out.length;
    writeByte(QUOTE, out);
    if (write(source, out, IN_STRING) && out.length - start <= this.limit) writeByte(QUOTE, out);
    else out.length = start;
    return out.length > start;
  }

  /** Writes any value as a JSON string. */
  readonly writeStringified = (value: unknown, out: Bytes): void => {
    if (value !== undefined) this.write(showCompact(value), out);
  };

  private shortened(text: string): string {
    return this.suffix === undefined ? cut(text) : head(text, this.limit) + this.suffix;
  }

  private guarded(value: object, out: Bytes): void {
    const open = this.open;
    if (open.length === 0) this.room = MAX_TEXT_LENGTH;
    for (let at = 0; at < open.length; at++) if (open[at] === value) return out.text('"[Circular]"');
    if (open.length >= MAX_DEPTH) return out.text(CUT);
    const start = out.length;
    open.push(value);
    try {
      this.object(value, out);
    } catch (error) {
      out.length = start;
      this.write(unreadable(error), out);
    } finally {
      open.pop();
    }
  }

  private object(value: object, out: Bytes): void {
    // V8 is slow to find a property that is named in the source once it has met thousands of shapes. Arrays have few
    // shapes, and all other objects are asked by `Reflect`.
    if (Array.isArray(value)) {
      if ((value as Data).toJSON === undefined) return this.items(value, out);
    } else {
      if (value instanceof Error) return this.error(value, out);
      const toJSON: unknown = Reflect.get(value, 'toJSON');
      if (toJSON === undefined && showsMembers(value)) return this.members(value, out);
      if (toJSON === DATE_TO_JSON && this.date(value as Date, out)) return;
    }
    this.other(value, out);
  }

  /** Says whether it could. */
  private date(date: Date, out: Bytes): boolean {
    const isUsual = Object.getPrototypeOf(date) === Date.prototype && date.toISOString === DATE_TO_ISO;
    return isUsual && this.quoted(writeIsoTime, date, out);
  }

  private other(value: object, out: Bytes): void {
    if (ArrayBuffer.isView(value) && value.byteLength > MAX_BINARY) return this.write(inspect(value), out);
    const data = asData(value);
    if (data !== value) return this.write(data, out);
    if (Array.isArray(value)) return this.items(value, out);
    if (isError(value)) return this.error(value, out);
    if (isMap(value))
      return this.members(Object.fromEntries([...value].map(([key, member]) => [showCompact(key), member])), out);
    if (isPairList(value)) return this.members(grouped(value), out);
    if (isSet(value)) return this.items([...value], out);
    return value instanceof RegExp ? this.write(String(value), out) : this.members(value, out);
  }

  private error(error: Error, out: Bytes): void {
    const { name, message, stack, properties, cause, errors } = errorParts(error);
    const start = out.length;
    this.member('type', name, out);
    this.member('message', message, out);
    this.member('stack', stack, out);
    for (const [key, value] of properties) this.member(key === 'type' ? '_type' : key, value, out);
    this.member('cause', cause, out);
    this.member('errors', errors, out);
    closeObject(start, out);
  }

  private items(items: readonly unknown[], out: Bytes): void {
    writeByte(OPEN_BRACKET, out);
    for (let at = 0; at < items.length; at++) {
      if (at > 0) writeByte(COMMA, out);
      if (this.room < 0) return out.text(`${CUT}]`);
      if (!this.counted(items[at], 5, out)) out.text('null');
    }
    writeByte(CLOSE_BRACKET, out);
  }

  private members(object: object, out: Bytes): void {
    const start = out.length;
    for (const key in object) {
      if (!Object.prototype.hasOwnProperty.call(object, key)) continue;
      if (this.room < 0) {
        this.member('...', '[cut]', out);
        break;
      }
      let value: unknown;
      // Here rather than by `read`: inside for-in, V8 finds the value without a lookup.
      try {
        value = (object as Record<string, unknown>)[key];
      } catch (error) {
        value = unreadable(error);
      }
      this.member(key, value, out);
    }
    closeObject(start, out);
  }

  private member(key: string, value: unknown, out: Bytes): void {
    const start = out.length;
    writeLabel(key, this.labels.get(key), out);
    if (!this.counted(value, key.length + 5, out)) out.length = start;
  }

  /** Says whether it wrote anything. */
  private counted(value: unknown, overhead: number, out: Bytes): boolean {
    this.room -= overhead;
    if (typeof value === 'string') {
      this.room -= value.length;
      writeQuoted(value.length > this.limit ? this.shortened(value) : value, out);
      return true;
    }
    const start = out.length;
    this.write(value, out);
    return out.length > start;
  }
}

/** Whether an object that is no error and has no `toJSON` shows just its members, as most do. */
function showsMembers(object: object): boolean {
  if (Reflect.get(object, 'constructor') === Object) return !Reflect.has(object, 'headers');
  if (object instanceof Map || object instanceof Set || object instanceof RegExp) return false;
  return Object.prototype.toString.call(object) === '[object Object]' && summaryOf(object) === undefined;
}

/** What an error has beside its name, message and stack. */
export function errorDetails(error: Error): Record<string, unknown> {
  const { properties, cause, errors } = errorParts(error);
  return { ...Object.fromEntries(properties), cause, errors };
}
