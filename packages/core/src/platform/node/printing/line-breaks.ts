// Where `util.inspect` breaks the lines of an object or a list. The entries are first written on one line, and are
// moved only if they turn out not to fit.
import type { Bytes, Phrase } from '../../../text/bytes.js';

export const LINE_WIDTH: number = 80;
/** The bytes of the comma and the space between two entries. */
export const GAP: number = 2;

const MAX_COLUMNS = 12;

const [SPACE, COMMA] = [0x20, 0x2c];
const EIGHT_SPACES = new Float64Array(new Uint8Array(8).fill(SPACE).buffer)[0]!;

/** Where each entry starts, for all the objects that are open. The last of an object's is where one more would start. */
export const starts: number[] = [];

/** For each column, its widest entry. */
const widths = new Int32Array(MAX_COLUMNS);

/** Whether `count` entries of `length` characters in all stay on one line, after an opening such as `User {`. */
export function fitsLine(count: number, length: number, opening: number, indent: number): boolean {
  return length + GAP * count + opening + indent + 10 <= LINE_WIDTH;
}

const sizeOf = (entry: number): number => starts[entry + 1]! - starts[entry]! - GAP;

/**
 * In how many columns a list of ASCII items is set. Only many short ones get more than one, and then as many as make
 * the block look square. The note on further items that `all` may count takes no column.
 */
export function columnsFor(first: number, items: number, all: number, indent: number): number {
  let cell = 0;
  for (let at = first; at < first + items; at++) cell = Math.max(cell, sizeOf(at) + GAP);
  const total = starts[first + items]! - starts[first]!;
  if (3 * cell + indent >= LINE_WIDTH || (total <= 5 * cell && cell > 6 + GAP)) return 1;
  const usual = Math.max(cell - 3 - Math.sqrt(cell - total / all), 1);
  const square = Math.round(Math.sqrt(2.5 * usual * items) / usual);
  return Math.min(square, Math.floor((LINE_WIDTH - indent) / cell), MAX_COLUMNS) | 0;
}

/** Sets the entries that end `out` in rows, up to the closing bracket's place. Numbers line up on their right. */
export function breakLines(
  first: number,
  items: number,
  all: number,
  columns: number,
  areNumbers: boolean,
  indent: number,
  newline: Phrase,
  out: Bytes,
): void {
  for (let column = 0; columns > 1 && column < columns; column++) {
    let width = 0;
    for (let at = column; at < items; at += columns) width = Math.max(width, sizeOf(first + at));
    widths[column] = width;
  }
  // The rows are made past the end, and then moved into place.
  const made = out.length;
  const bytes = out.reserve(made - starts[first]! + (all + 1) * (indent + LINE_WIDTH / 2));
  const { view } = out;
  let to = made;
  for (let at = 0, column = 0, padding = 0; at < all; at++, column = column + 1 < columns ? column + 1 : 0) {
    const size = sizeOf(first + at);
    const spare = columns > 1 && at < items ? widths[column]! - size : 0;
    const startsRow = column === 0 || at === items;
    if (at > 0) bytes[to++] = COMMA;
    if (startsRow) to = putNewline(view, to, newline);
    const spaces = (startsRow ? indent + 2 : 1 + padding) + (areNumbers ? spare : 0);
    padding = areNumbers ? 0 : spare;
    to = putSpaces(view, to, spaces);
    for (let done = 0, from = starts[first + at]!; done < size; done += 16) copySixteen(view, from + done, to + done);
    to += size;
  }
  to = putSpaces(view, putNewline(view, to, newline), indent);
  const afterBracket = starts[first]! - 1;
  for (let done = 0; done < to - made; done += 16) copySixteen(view, made + done, afterBracket + done);
  out.length = afterBracket + to - made;
}

// These write more than is asked, which the next write covers. A loop that mostly runs once is foreseen.

function putNewline(view: DataView, at: number, { words, size }: Phrase): number {
  view.setFloat64(at, words[0]!, true);
  return at + size;
}

function putSpaces(view: DataView, at: number, count: number): number {
  for (let done = 0; done < count; done += 8) view.setFloat64(at + done, EIGHT_SPACES, true);
  return at + count;
}

function copySixteen(view: DataView, from: number, to: number): void {
  view.setInt32(to, view.getInt32(from, true), true);
  view.setInt32(to + 4, view.getInt32(from + 4, true), true);
  view.setInt32(to + 8, view.getInt32(from + 8, true), true);
  view.setInt32(to + 12, view.getInt32(from + 12, true), true);
}
