import { leavesOf } from '@millrace/control/internal';
import type { LogFile } from './files/list.js';
import { COMPRESSED } from './files/names.js';
import type { Timed } from './reading/reader.js';

/** So many events of one time are remembered, and so many with the same words. */
const [MAX_KEPT, MAX_ALIKE] = [50_000, 1000];

/**
 * Tells the second copy of an event from a second event that looks the same. A copy comes from another origin: another
 * appender, or the uncompressed twin that an archive has for a moment. An origin has each event once.
 */
export class Repeats {
  readonly #origins = new Map<LogFile, string>();
  readonly #isNeeded: boolean;
  readonly #shown = new Map<string, { entry: Timed; origins: string[] }[]>();
  #time = NaN;

  constructor(files: readonly LogFile[]) {
    const twins = new Set(files.flatMap(({ path }) => (COMPRESSED.test(path) ? path.replace(COMPRESSED, '') : [])));
    for (const file of files) {
      this.#origins.set(file, `${twins.has(file.path) ? 'twin' : 'own'} ${file.writer.name}`);
    }
    this.#isNeeded = new Set(this.#origins.values()).size > 1;
  }

  /** Whether a copy of the last entry may yet come, if no file has anything before `time`. */
  mayCome(time: number): boolean {
    return time === this.#time;
  }

  /** Whether this event has come before. If so, and this copy says more, the first one is made to say the same. */
  has(entry: Timed, file: LogFile): boolean {
    if (!this.#isNeeded || !entry.hasOwnTime) return false;
    if (entry.time !== this.#time || this.#shown.size > MAX_KEPT) this.#shown.clear();
    this.#time = entry.time;
    const origin = this.#origins.get(file)!;
    // Text may have the end of a message read as fields, so only what is before those can be compared at once.
    const key = (entry.message ?? '')
      .replace(/\s\S*=[^]*/, '')
      .replaceAll('\r', '')
      .trim();
    const alike = this.#shown.get(key) ?? [];
    const original = alike.find((shown) => !shown.origins.includes(origin) && agree(shown.entry, entry));
    if (original && saysMore(entry, original.entry)) Object.assign(original.entry, { fields: undefined }, entry);
    if (original) original.origins.push(origin);
    else if (alike.length < MAX_ALIKE) alike.push({ entry, origins: [origin] });
    this.#shown.set(key, alike);
    return original !== undefined;
  }
}

/** Layouts write different parts of an event, so only what both have is compared. */
function agree(a: Timed, b: Timed): boolean {
  const isSame = (one: unknown, other: unknown): boolean => one === undefined || other === undefined || one === other;
  // A pattern may shorten a logger's name, but for its last part.
  const [nameA, nameB] = [a, b].map(({ logger }) => logger?.slice(logger.lastIndexOf('.') + 1));
  if (!isSame(a.level, b.level) || !isSame(a.pid, b.pid) || !isSame(nameA, nameB)) return false;
  if (!hasMessageOf(a, b) && !hasMessageOf(b, a)) return false;
  const values = new Map(leavesOf(a.fields ?? {}));
  return leavesOf(b.fields ?? {}).every(([path, text]) => isSame(values.get(path), text));
}

function hasMessageOf({ message = '', written = message }: Timed, other: Timed): boolean {
  const [own, wanted] = [message, other.message ?? ''].map((text) => text.replaceAll('\r', '').trim());
  return own === wanted || (wanted!.startsWith(own!) && ` ${written} `.includes(` ${wanted} `));
}

function saysMore(a: Timed, b: Timed): boolean {
  const sizeOf = (entry: Timed): number => JSON.stringify({ ...entry, written: undefined }).length;
  return ((a.message ?? '').length - (b.message ?? '').length || sizeOf(a) - sizeOf(b)) > 0;
}
