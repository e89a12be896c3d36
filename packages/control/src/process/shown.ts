// What values show, as bounded data that JSON can hold. What JSON has no form for is given as its text.
import { asData, cut, isError, read, showCompact } from '@millrace/core/spi';

const MAX_DEPTH = 12;
const CUT = '[cut]';

/** About how many characters a message, or the value of one field, may take. */
export const MAX_TEXT: number = 64 * 1024;

/** Past this many characters in all its fields, each further one of an event is cut short. */
const MAX_FIELDS_TEXT = 8 * MAX_TEXT;
const MAX_FIELDS = 1000;

/** An object that has no room left still gets its other members, cut short, until it is this far over. */
const OVERDRAFT = MAX_TEXT / 4;

/** Each field is cut by itself, so that a huge one hides none behind it. */
export function shownFields(fields: object, keys: readonly string[]): Record<string, unknown> {
  let room = MAX_FIELDS_TEXT;
  const members = keys.slice(0, MAX_FIELDS).map((key) => {
    const walk = new Walk(room > 0 ? MAX_TEXT : 200 - OVERDRAFT);
    room -= walk.room;
    const value = walk.visit(read(fields, key));
    room += walk.room;
    return [cut(key, 1000), value];
  });
  return Object.fromEntries(keys.length > MAX_FIELDS ? [...members, ['...', CUT]] : members) as Record<string, unknown>;
}

class Walk {
  readonly #holders: object[] = [];

  constructor(public room: number) {}

  visit(value: unknown): unknown {
    this.room -= 10;
    if (value === null || value === undefined || typeof value === 'boolean' || Number.isFinite(value)) return value;
    if (typeof value !== 'object' || ArrayBuffer.isView(value)) return this.#text(value);
    if (this.#holders.includes(value)) return '[Circular]';
    if (this.#holders.length >= MAX_DEPTH) return CUT;
    this.#holders.push(value);
    try {
      return this.#data(asData(value));
    } catch {
      return this.#text(value); // a Proxy
    } finally {
      this.#holders.pop();
    }
  }

  #members(object: object, keys: readonly string[]): Record<string, unknown> {
    const members: [string, unknown][] = [];
    for (const key of keys) {
      if (this.room <= -OVERDRAFT) break;
      members.push([this.#text(key), this.visit(read(object, key))]);
    }
    return Object.fromEntries(members.length < keys.length ? [...members, ['...', CUT]] : members);
  }

  #data(data: unknown): unknown {
    if (typeof data !== 'object' || data === null) return this.visit(data);
    if (Array.isArray(data)) {
      const items: unknown[] = [];
      while (items.length < data.length && this.room > 0) items.push(this.visit(read(data, items.length)));
      return items.length < data.length ? [...items, CUT] : items;
    }
    const isRecord = !isError(data) && Object.prototype.toString.call(data) === '[object Object]';
    return isRecord ? this.#members(data, Object.keys(data)) : this.#text(data);
  }

  #text(value: unknown): string {
    const text = cut(showCompact(value), Math.max(this.room, 100));
    this.room -= text.length;
    return text;
  }
}
