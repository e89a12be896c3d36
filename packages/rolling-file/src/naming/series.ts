import { foldedName, fs, isSameName, namesIn, path } from '@millrace/core/internal';
import { pad, type Padding } from '@millrace/core/spi';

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
  return pieces.reduce((name, piece, at) => name + spell(index, paddings[at - 1]) + piece);
}

/** Without a padding, it is the counter of a pattern that has no `%i`. */
function spell(index: number, padding: Series['paddings'][number] | undefined): string {
  const digits = `${index}`;
  if (!padding) return index === 0 ? '' : `.${digits}`;
  return digits.length >= padding.min ? digits : pad(digits, { ...padding, max: Infinity, keepStart: false });
}

/** The deepest folder that holds the whole series. */
export function folderOf(series: Series): string {
  return path.dirname(`${series.pieces[0]}x`);
}

/** A path, or the start of one, that keeps its way from a folder which is now elsewhere. */
export function rebase(file: string, from: string, to: string): string {
  // The start of a name may end in a separator or a dot.
  return path.join(to, path.relative(from, `${file}x`)).slice(0, -1);
}

/** The members that exist, by rising index. `live` is never one, even if its name fits. */
export function membersOf(series: Series, live?: string): Member[] {
  const endings = new Map<number, string[]>();
  findMembers(series, live, (index, ending) => endings.set(index, [...(endings.get(index) ?? []), ending]));
  return [...Float64Array.from(endings.keys()).sort()].map((index) => ({ index, endings: endings.get(index)! }));
}

/** The last of `membersOf`. A series that keeps all may have 100,000, so nothing is made of the others. */
export function lastMemberOf(series: Series, live?: string): Member | undefined {
  let last: { index: number; endings: string[] } | undefined;
  findMembers(series, live, (index, ending) => {
    if (index > (last?.index ?? -1)) last = { index, endings: [ending] };
    else if (index === last!.index) last!.endings.push(ending);
  });
  return last;
}

function findMembers(series: Series, live: string | undefined, found: (index: number, ending: string) => void): void {
  const { pieces, paddings, suffix } = series;
  const folder = folderOf(series);
  const start = path.basename(`${pieces[0]}x`).slice(0, -1);
  const names = namesIn(folder);
  const isLive = (file: string): boolean => live !== undefined && isSameName(file, live);
  const smallLive = path.basename(live ?? '').toLowerCase();
  const endings = new Set(['', suffix]);

  if (pieces.length > 2 || pieces[1]!.includes(path.sep)) {
    for (const index of possibleIndexes(names, start)) {
      const file = nameIn(series, index);
      for (const ending of endings) if (!isLive(file + ending) && fs.existsSync(file + ending)) found(index, ending);
    }
    return;
  }
  for (const ending of endings) {
    const end = pieces[1] + ending;
    const [small, smallEnd] = [start.toLowerCase(), end.toLowerCase()];
    for (const name of names) {
      if (name.length === smallLive.length && name.toLowerCase() === smallLive && isLive(path.join(folder, name)))
        continue;
      if (!name.endsWith(end) || !name.startsWith(start)) {
        // Where the folder ignores letter case, a name that differs only in that takes the index too.
        if (!name.toLowerCase().endsWith(smallEnd) || !name.toLowerCase().startsWith(small)) continue;
        const spelt = start + name.slice(start.length, name.length - end.length) + end;
        if (!isSameName(path.join(folder, name), path.join(folder, spelt))) continue;
      }
      const written = name.slice(start.length, name.length - end.length);
      const index = Number(paddings.length === 0 ? written.slice(1) : written);
      if (name.length >= start.length + end.length && isSpelt(written, index, paddings[0])) found(index, ending);
    }
  }
}

function isSpelt(written: string, index: number, padding: Series['paddings'][number] | undefined): boolean {
  // Turning the number back into text would cost as much as the listing.
  if (padding && written.length >= padding.min && /^[1-9]\d{0,14}$/.test(written)) return true;
  return Number.isInteger(index) && index >= 0 && index < 1e15 && written === spell(index, padding);
}

/** For an index that is in a folder's name, or in several places. It may run into a date. */
function possibleIndexes(names: readonly string[], start: string): Set<number> {
  const indexes = new Set([0]);
  const folded = foldedName(start);
  for (const name of names) {
    const digits =
      (foldedName(name).startsWith(folded) && /^[. ]*(\d{1,15})/.exec(name.slice(start.length))?.[1]) || '';
    for (let length = 1; length <= digits.length; length++) indexes.add(Number(digits.slice(0, length)));
  }
  return indexes;
}
