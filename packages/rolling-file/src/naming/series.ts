import fs from 'node:fs';
import path from 'node:path';
import { pad, type Padding } from '@millrace/core/spi';
import { namesIn } from '../coordination/disk.js';

/** The archives of one period, which differ only by their index. It is plain data, since a job stores it. */
export interface Series {
  /** The absolute path, in pieces around the places for the index. */
  readonly pieces: readonly string[];
  /** How the index is written in each place. Empty if the pattern has no `%i`: the one place then takes a counter. */
  readonly paddings: readonly Pick<Padding, 'min' | 'fill' | 'alignLeft'>[];
  /** What compression adds to a name, or nothing. */
  readonly suffix: string;
}

/** One index of a series that is taken, and the files that take it: plain, compressed, or both. */
export interface Member {
  readonly index: number;
  readonly endings: readonly string[];
}

/** The path of an archive before it is compressed. */
export function nameIn({ pieces, paddings }: Series, index: number): string {
  if (paddings.length === 0) return pieces.join(index === 0 ? '' : `.${index}`);
  const indexes = paddings.map((padding) => pad(String(index), { ...padding, max: Infinity, keepStart: false }));
  return pieces.map((piece, at) => piece + (indexes[at] ?? '')).join('');
}

/** The deepest folder that holds the whole series. */
export function folderOf(series: Series): string {
  return path.dirname(`${series.pieces[0]}x`);
}

/** The members that exist, by rising index. `live` is never one, even if its name fits. */
export function membersOf(series: Series, live?: string): Member[] {
  const folder = folderOf(series);
  const start = path.basename(`${series.pieces[0]}x`).slice(0, -1);
  const names = new Set(namesIn(folder));
  const indexes = new Set([0]);
  for (const name of names) {
    const digits = (name.startsWith(start) && /^[. ]*(\d{1,15})/.exec(name.slice(start.length))?.[1]) || '';
    // The index may run into a date.
    for (let length = 1; length <= digits.length; length++) indexes.add(Number(digits.slice(0, length)));
  }
  const exists = (file: string): boolean =>
    file !== live && (path.dirname(file) === folder ? names.has(path.basename(file)) : fs.existsSync(file));
  const possible = [...new Set(['', series.suffix])];
  return [...indexes]
    .map((index) => ({ index, endings: possible.filter((ending) => exists(nameIn(series, index) + ending)) }))
    .filter(({ endings }) => endings.length > 0)
    .sort((a, b) => a.index - b.index);
}
