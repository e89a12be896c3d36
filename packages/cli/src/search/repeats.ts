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

  /** Whether this event has been shown already. If not, it is taken to be shown now. */
  has(entry: Timed, file: LogFile): boolean {
    if (!this.#isNeeded || !entry.hasOwnTime) return false;
    if (entry.time !== this.#time || this.#shown.size > MAX_KEPT) this.#shown.clear();
    this.#time = entry.time;
    const origin = this.#origins.get(file)!;
    const key = entry.message ?? '';
    const alike = this.#shown.get(key) ?? [];
    const original = alike.find((shown) => !shown.origins.includes(origin) && agree(shown.entry, entry));
    if (original) original.origins.push(origin);
    else if (alike.length < MAX_ALIKE) alike.push({ entry, origins: [origin] });
    this.#shown.set(key, alike);
    return original !== undefined;
  }
}

/** Layouts write different parts of an event, so only what both have is compared. */
function agree(a: Timed, b: Timed): boolean {
  const isSame = (one: unknown, other: unknown): boolean => one === undefined || other === undefined || one === other;
  if (!(['level', 'logger', 'pid'] as const).every((part) => isSame(a[part], b[part]))) return false;
  const values = new Map(leavesOf(a.fields ?? {}));
  return leavesOf(b.fields ?? {}).every(([path, text]) => isSame(values.get(path), text));
}
