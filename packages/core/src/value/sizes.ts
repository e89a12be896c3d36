// About how many bytes of the heap a value takes, where that is more than any value does.
import { types } from '#host';
import { SHORT_STRING } from './bounds.js';

/** A key up to this length is most likely one that all events share. */
const SHARED_KEY = 32;
const [MAX_SLOTS, SLOT_BYTES, NINE] = [5000, 12, 0x39];

/** The bytes that an object holds outside its members. */
export function bytesIn(object: object): number {
  if (ArrayBuffer.isView(object) || types.isArrayBuffer(object)) return object.byteLength;
  return types.isRegExp(object) ? object.source.length : 0;
}

/** V8 keeps a slot for each index up to the greatest, as for `{ 404: 1 }`, unless that would be thousands. */
export function slotBytes(object: object): number {
  if (types.isProxy(object) || Object.getPrototypeOf(object) !== Object.prototype) return 0;
  let greatest = 0;
  for (const key in object) {
    // Indexes come first, in order.
    if (!(key.charCodeAt(0) <= NINE && Number(key) < MAX_SLOTS)) break;
    greatest = Number(key);
  }
  return SLOT_BYTES * greatest;
}

/** Text that is not all Latin-1 takes two bytes for each character. */
export function textBytes(text: string): number {
  return text.length > SHORT_STRING && /[^\0-\xff]/.test(text) ? 2 * text.length : text.length;
}

export function rareBytes(value: unknown): number {
  if (typeof value === 'symbol') return value.description?.length ?? 0;
  return typeof value === 'bigint' ? value.toString(16).length : 0;
}

export function keySize(key: unknown): number {
  return typeof key === 'string' && key.length > SHARED_KEY ? key.length : 0;
}
