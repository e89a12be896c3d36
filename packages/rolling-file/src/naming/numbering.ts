import fs from 'node:fs';
import path from 'node:path';
import type { Lock } from '../coordination/lock.js';
import { membersOf, nameIn, type Member, type Series } from './series.js';

/** How the next archive of a series gets its index. It is plain data, since a job stores it. */
export interface Numbering {
  /**
   * `max`: the newest has the highest index, up to `max`. `min`: the newest has the lowest.
   * `nomax`: indexes only rise. `single`: there is one archive.
   */
  readonly order: 'max' | 'min' | 'nomax' | 'single';
  readonly min: number;
  readonly max: number;
}

/**
 * Deletes and renames archives until the next one's index is free, and returns its uncompressed name. No rename has
 * a target that exists. If this is cut short, running it again finishes it and deletes no more.
 */
export function makeRoom(series: Series, { order, min, max }: Numbering, lock: Lock, live?: string): string {
  const members = membersOf(series, live).filter(({ index }) => index >= min);
  const move = ({ index, endings }: Member, to: number): void => {
    fs.mkdirSync(path.dirname(nameIn(series, to)), { recursive: true });
    for (const ending of endings) lock.rename(nameIn(series, index) + ending, nameIn(series, to) + ending);
  };
  const excess = Math.max(members.length - (max - min), 0);
  let next = min;

  if (order === 'single') {
    removeMembers(
      series,
      members.filter(({ index }) => index === min),
      lock,
    );
  } else if (order === 'min') {
    removeMembers(series, members.splice(members.length - excess), lock);
    for (const member of members.filter(({ index }, at) => index === min + at).reverse())
      move(member, member.index + 1);
  } else if (order === 'max') {
    removeMembers(series, members.splice(0, excess), lock);
    for (const [at, member] of members.entries()) {
      const highest = max - members.length + at;
      if (member.index > highest) move(member, highest);
      next = Math.min(member.index, highest) + 1;
    }
  } else {
    next = (members.at(-1)?.index ?? min - 1) + 1;
  }
  fs.mkdirSync(path.dirname(nameIn(series, next)), { recursive: true });
  return nameIn(series, next);
}

export function removeMembers(series: Series, members: readonly Member[], lock: Lock): void {
  for (const { index, endings } of members) for (const ending of endings) lock.remove(nameIn(series, index) + ending);
}
