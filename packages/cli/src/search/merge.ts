import { Reader, type Reading, type Timed } from './reading/reader.js';
import { Repeats } from './repeats.js';

/** Writers that share a file, or a clock that is set back, may put a line a little after a later one. */
const DISORDER = 5 * 60_000;
const MAX_KEPT_BACK = 10_000;

/** A file's place in the merge. */
interface Cursor {
  readonly reader: Reader;
  readonly rank: number;
  /** Nothing that it has yet to give is earlier. */
  time: number;
  /** The time of its first record, once that has been looked at. */
  first?: number;
  blocks?: AsyncGenerator<Timed[], void>;
  /** The next entry is the last. */
  entries: Timed[];
}

/**
 * The entries of all the files in the order of time, a few at a time. It gives some, perhaps none, before each wait for a
 * file. A file waits unopened until the merge reaches the earliest time that its name allows. Then its head is read, and
 * it waits again for the time of its first record. So only files that overlap in time take memory together.
 */
export async function* merge(reading: Reading, until: number): AsyncGenerator<Timed[], void> {
  const { files } = reading.files;
  const queue: Cursor[] = files.map((file, rank) => ({
    reader: new Reader(file, reading),
    rank,
    time: file.from,
    entries: [],
  }));
  queue.sort((a, b) => compare(b, a));
  const repeats = new Repeats(files);
  const ready: Timed[] = [];
  let cursor: Cursor | undefined;
  try {
    while ((cursor = queue.pop())) {
      const { file } = cursor.reader;
      const entry = cursor.entries.pop();
      if (entry && !repeats.has(entry, file)) ready.push(entry);
      if (cursor.entries.length === 0) {
        // What another file may have a fuller copy of is kept back.
        const next = entry ? (queue.at(-1)?.time ?? Infinity) : cursor.time;
        const isSettled = !repeats.mayCome(next) || ready.length > MAX_KEPT_BACK;
        yield ready.splice(0, isSettled ? Infinity : ready.findLastIndex(({ time }) => time !== next) + 1);
        if (!(await refill(cursor, until))) {
          reading.advance(file, file.size);
          continue;
        }
      }
      cursor.time = cursor.entries.at(-1)?.time ?? cursor.time;
      insert(queue, cursor);
    }
    yield ready;
  } finally {
    for (const { blocks } of cursor ? [cursor, ...queue] : queue) await blocks?.return();
  }
}

/** False if the file has no more. */
async function refill(cursor: Cursor, until: number): Promise<boolean> {
  if (cursor.first === undefined) {
    const first = await cursor.reader.begin();
    if (first === undefined || first > until + DISORDER) return false;
    cursor.time = cursor.first = first;
    return true;
  }
  const { value } = await (cursor.blocks ??= cursor.reader.entries()).next();
  cursor.entries = value?.reverse() ?? [];
  return value !== undefined;
}

/** Of lines with one time, those of the file that began first come first. */
function compare(a: Cursor, b: Cursor): number {
  return a.time - b.time || (a.first ?? -Infinity) - (b.first ?? -Infinity) || a.rank - b.rank;
}

/** The queue has the earliest last. */
function insert(queue: Cursor[], cursor: Cursor): void {
  let [low, high] = [0, queue.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compare(queue[middle]!, cursor) > 0) low = middle + 1;
    else high = middle;
  }
  queue.splice(low, 0, cursor);
}
