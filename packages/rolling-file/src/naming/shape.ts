// Tells a pattern's own files, of any date, from those of others. A name counts only if the pattern gives exactly that name
// for some time, since what is taken for ours is compressed, written to or removed.
import { clock, path, statIfAny, usablePath } from '@millrace/core/internal';
import { escapeRegex } from '@millrace/core/spi';
import { listing, type Steps } from '../steps.js';
import { PLACE, type FilePattern } from './file-pattern.js';
import { nameIn, rebase, type Series } from './series.js';

/** In a path, this stands for a date. */
const DATE = '\x01';

/** The lengths of a day, an hour, a minute, a second and a millisecond, and how many of each to look back and ahead. */
const SEARCH = [
  [86_400_000, 400, 1],
  [3_600_000, 23, 23],
  [60_000, 59, 59],
  [1000, 59, 59],
  [1, 999, 999],
] as const;

/** A file that a pattern has named, and for what. */
export interface Named {
  readonly file: string;
  readonly series: Series;
  readonly index: number;
  readonly time: number;
}

/** All the names that a pattern gives. */
export class Shape {
  readonly #pattern: FilePattern;
  readonly #root: { readonly spelt: string; readonly real: string };
  /** What each folder below the root looks like, and then the file. This only narrows the search. */
  readonly #names: readonly RegExp[];

  /** `root` is the folder that holds them all. */
  constructor(pattern: FilePattern, root: { readonly spelt: string; readonly real: string }) {
    [this.#pattern, this.#root] = [pattern, root];
    // A date may have slashes in it.
    const sample = usablePath(pattern.spell(0, (date) => date.replace(/[^/\\]+/g, DATE)));
    const anything = new RegExp(`[${DATE}${PLACE}]+`, 'g');
    this.#names = this.#below(root.spelt, sample).map(
      (name) => new RegExp(`^${escapeRegex(name).replace(anything, '.*')}$`),
    );
  }

  /** Whether a real path is a folder that the pattern makes for a date, at about this time or in the year before. */
  hasFolder(folder: string, time: number): boolean {
    const depth = this.#below(this.#root.real, folder).length;
    if (folder === this.#root.real || depth >= this.#names.length) return false;
    const folderAt = (at: number): string =>
      path.join(this.#root.real, ...this.#below(this.#root.real, nameIn(this.#seriesAt(at), 1)).slice(0, depth));
    return timeOf(folder, folderAt, time) !== undefined;
  }

  /** The paths that look like its own and are not compressed, with the times at which they were written; the oldest first. */
  *candidates(): Steps<{ file: string; modified: number }[]> {
    const { suffix } = this.#seriesAt(0);
    let paths = [this.#root.real];
    for (const shape of this.#names) {
      const inside: string[] = [];
      for (const folder of paths)
        for (const name of yield* listing(folder)) if (shape.test(name)) inside.push(path.join(folder, name));
      paths = inside;
    }
    const found = paths.flatMap((file) => {
      const stats = suffix && file.endsWith(suffix) ? undefined : statIfAny(file);
      return stats?.isFile() ? { file, modified: Number(stats.mtimeNs) / 1e6 } : [];
    });
    return found.sort((a, b) => a.modified - b.modified);
  }

  /** Undefined unless the pattern gives this name. Any number in it may be the index. */
  identify(file: string, modified: number): Named | undefined {
    const numbers = path.relative(this.#root.real, file).match(/\d+/g)?.map(Number).reverse() ?? [];
    for (const index of new Set(this.#pattern.hasIndex ? numbers : [0, ...numbers.slice(0, 1)])) {
      const time = timeOf(file, (at) => nameIn(this.#seriesAt(at), index), modified);
      if (time !== undefined) return { file, series: this.#seriesAt(time), index, time };
    }
    return undefined;
  }

  #seriesAt(time: number): Series {
    return seriesBelow(this.#root, this.#pattern, time);
  }

  #below(root: string, file: string): string[] {
    return path.relative(root, file).split(path.sep);
  }
}

/** A pattern's names for `time`, below where its root really is. */
export function seriesBelow(
  root: { readonly spelt: string; readonly real: string },
  pattern: FilePattern,
  time: number,
): Series {
  const series = pattern.seriesAt(time);
  const [start, ...rest] = series.pieces;
  return { ...series, pieces: [rebase(start!, root.spelt, root.real), ...rest] };
}

/** A time for which `nameAt` gives `name`. A file's own time need not agree with the clock, so both are tried. */
function timeOf(name: string, nameAt: (time: number) => string, modified: number): number | undefined {
  const now = clock();
  return (modified < now ? search(name, nameAt, Math.floor(modified)) : undefined) ?? search(name, nameAt, now);
}

/**
 * Looks in the year before `near`. It takes the day whose name is most alike, then the
 * hour, and so on, which works for any format of date without reading one.
 */
function search(name: string, nameAt: (time: number) => string, near: number): number | undefined {
  const wordsOf = (text: string): string[] => text.match(/\d+|\p{L}+|./gu) ?? [];
  const words = wordsOf(name);
  const likenessOf = (other: string): number =>
    wordsOf(other).reduce(
      (sum, word, at) => sum + [...word].filter((char, place) => char === words[at]?.[place]).length,
      0,
    );
  let best = { time: near, likeness: -1 };
  for (const [length, back, ahead] of SEARCH) {
    const from = best.time;
    // This format does not show so short a unit.
    if (length < 60_000 && nameAt(from) === nameAt(from + length) && nameAt(from) === nameAt(from - length)) break;
    for (let steps = 0; steps <= back; steps++) {
      for (const time of steps <= ahead ? [from - steps * length, from + steps * length] : [from - steps * length]) {
        const other = nameAt(time);
        if (other === name) return time;
        const likeness = likenessOf(other);
        if (likeness > best.likeness) best = { time, likeness };
      }
    }
  }
  return undefined;
}
