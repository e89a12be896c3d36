import { path, statIfAny, usablePath } from '@millrace/core/internal';
import { escapeRegex } from '@millrace/core/spi';
import { listing, type Steps } from '../steps.js';
import { PLACE, type FilePattern } from './file-pattern.js';
import type { Series } from './series.js';

/** A time at which each part of a date has all its digits. */
const SAMPLE_TIME = Date.UTC(2024, 11, 20, 12, 34, 56, 789);
/** In a path, these stand for a digit and for a word of a date. */
const [DIGIT, WORD] = ['\x01', '\x02'];

/** A file that a pattern has named, and that is not compressed. */
export interface Named {
  readonly file: string;
  readonly modified: number;
}

/** All the names that a pattern gives, at any time. */
export class Shape {
  readonly #root: string;
  /** For each folder below the root, and then for the file. */
  readonly #names: readonly RegExp[];

  /** `root` is the folder that holds them all. */
  constructor(pattern: FilePattern, root: { readonly spelt: string; readonly real: string }) {
    const sample = pattern.spell(SAMPLE_TIME, (date) => date.replace(/\d/g, DIGIT).replace(/\p{L}+/gu, WORD));
    const sourceOf = (name: string): string =>
      escapeRegex(name)
        .replace(new RegExp(`${DIGIT}+`, 'g'), ({ length }) => (length > 2 ? `\\d{${length}}` : '\\d\\d?'))
        .replaceAll(WORD, '\\p{L}+')
        .replaceAll(PLACE, pattern.hasIndex ? '\\d+' : '(?:\\.\\d+)?');
    this.#root = root.real;
    this.#names = path
      .relative(root.spelt, usablePath(sample))
      .split(path.sep)
      .map((name) => new RegExp(`^${sourceOf(name)}$`, 'u'));
  }

  /** Whether a real path is a folder that the pattern makes for a date or an index. */
  hasFolder(folder: string): boolean {
    const names = path.relative(this.#root, folder).split(path.sep);
    return names.length < this.#names.length && names.every((name, at) => this.#names[at]!.test(name));
  }

  /** Its files that are not compressed, the oldest first. */
  *uncompressed(): Steps<Named[]> {
    let paths = [this.#root];
    for (const shape of this.#names) {
      const inside: string[] = [];
      for (const folder of paths)
        for (const name of yield* listing(folder)) if (shape.test(name)) inside.push(path.join(folder, name));
      paths = inside;
    }
    const found = paths.flatMap((file) => {
      const stats = statIfAny(file);
      return stats?.isFile() ? { file, modified: Number(stats.mtimeNs) / 1e6 } : [];
    });
    return found.sort((a, b) => a.modified - b.modified);
  }
}

/** A series whose first member, at index 0, is this file. */
export function seriesOfOne(file: string, suffix: string): Series {
  return { pieces: [file, ''], paddings: [], suffix };
}
