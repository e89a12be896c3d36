// Format 1 of a spool's files. Each starts with a title line and a cursor, and goes on with records:
//
//   cursor:  checksum, offset of the first record that is not delivered, its number
//   record:  0xFF 0xF5, checksum, number in the file, length of the envelope, length of the data, envelope, data
//
// Numbers take four bytes, the lowest first. A checksum is the CRC-32 of all that follows it in its cursor or record.
import { Bytes } from '@millrace/core/internal';
import type { Entry } from '../transport.js';

export const FORMAT: number = 1;

const TITLE = Buffer.from(`millrace spool ${FORMAT}\n`);
const CURSOR_SIZE = 12;
export const CURSOR_AT: number = TITLE.length;
export const FIRST_RECORD: number = CURSOR_AT + CURSOR_SIZE;

/** Neither byte occurs in UTF-8, so no message can pass for a record when a reader looks for the next one. */
export const MARK: Buffer = Buffer.from([0xff, 0xf5]);
const MARK_WORD = MARK.readUInt16BE();
export const HEAD_SIZE: number = 18;

/** A place between two records of a file. */
export interface Cursor {
  readonly offset: number;
  readonly number: number;
}

export const START: Cursor = { offset: FIRST_RECORD, number: 0 };

const scratch = new Bytes();
let zlib: typeof import('node:zlib') | undefined;

/** A Buffer's own `subarray` costs as much as the checksum. */
function slice({ buffer, byteOffset }: Uint8Array, start: number, end: number): Uint8Array {
  return new Uint8Array(buffer, byteOffset + start, end - start);
}

function checksum(bytes: Uint8Array, start: number, end: number): number {
  return (zlib ??= process.getBuiltinModule('node:zlib')).crc32(slice(bytes, start, end));
}

/** What a new file starts with. */
export function opening(): Buffer {
  return Buffer.concat([TITLE, cursorBytes(START)]);
}

export function cursorBytes({ offset, number }: Cursor): Buffer {
  const bytes = Buffer.alloc(CURSOR_SIZE);
  bytes.writeUInt32LE(offset, 4);
  bytes.writeUInt32LE(number, 8);
  bytes.writeUInt32LE(checksum(bytes, 4, CURSOR_SIZE), 0);
  return bytes;
}

/** The cursor in the first bytes of a file. If it is damaged, the whole file is searched for records. */
export function cursorOf(start: Buffer): Cursor {
  const bytes = start.subarray(CURSOR_AT, FIRST_RECORD);
  if (bytes.length < CURSOR_SIZE || bytes.readUInt32LE(0) !== checksum(bytes, 4, CURSOR_SIZE))
    return { offset: 0, number: 0 };
  return { offset: bytes.readUInt32LE(4), number: bytes.readUInt32LE(8) };
}

/** The bytes of a record, which are good until the next call. */
export function recordOf({ data, envelope = '' }: Entry, number: number): Bytes {
  scratch.cutAt(0);
  scratch.length = HEAD_SIZE;
  scratch.text(envelope);
  const dataAt = scratch.length;
  if (typeof data === 'string') scratch.text(data);
  else scratch.append(data);
  const { view, length } = scratch;
  view.setUint16(0, MARK_WORD);
  view.setUint32(6, number, true);
  view.setUint32(10, dataAt - HEAD_SIZE, true);
  view.setUint32(14, length - dataAt, true);
  view.setUint32(2, checksum(scratch.buffer, 6, length), true);
  return scratch;
}

/** The size of the record whose head is at this place, if one is. */
export function sizeAt(bytes: Buffer, at: number): number | undefined {
  if (at + HEAD_SIZE > bytes.length || bytes.readUInt16BE(at) !== MARK_WORD) return undefined;
  return HEAD_SIZE + bytes.readUInt32LE(at + 10) + bytes.readUInt32LE(at + 14);
}

/** Reads the record of this size at this place. Undefined if it is damaged. */
export function recordAt(bytes: Buffer, at: number, size: number): { number: number; entry: Entry } | undefined {
  if (bytes.readUInt32LE(at + 2) !== checksum(bytes, at + 6, at + size)) return undefined;
  const envelopeAt = at + HEAD_SIZE;
  const dataAt = envelopeAt + bytes.readUInt32LE(at + 10);
  const envelope = dataAt > envelopeAt ? bytes.toString('utf8', envelopeAt, dataAt) : undefined;
  return { number: bytes.readUInt32LE(at + 6), entry: { data: slice(bytes, dataAt, at + size), envelope } };
}
