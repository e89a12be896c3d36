import { isInUse, path } from '@millrace/core/internal';
import { messageOf, status } from '@millrace/core/spi';
import type { Lock } from '../coordination/lock.js';
import { makeFolder } from '../coordination/ownership.js';
import { lastMemberOf, membersOf, nameIn, type Member, type Series } from './series.js';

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

/** The same numbering, but one that deletes nothing. */
export function unlimited({ order, min }: Numbering): Numbering {
  return { order: order === 'min' ? order : 'nomax', min, max: Number.MAX_SAFE_INTEGER };
}

/** A file that is to join a series. */
export interface Newcomer {
  readonly file: string;
  /** The series' suffix if it is compressed already. */
  readonly ending: string;
  /** Told its index before anything is changed. */
  prepare?(index: number): void;
}

/**
 * Renames a file into a series, and only then deletes and renumbers what that makes too many. If it throws, the
 * archives are as they were. If it is cut short, they are still in order, and the next time finishes the work.
 */
export function admit(newcomer: Newcomer, series: Series, numbering: Numbering, lock: Lock, live?: string): void {
  const { order, min, max } = numbering;
  const all = order === 'nomax' ? [lastMemberOf(series, live) ?? []].flat() : membersOf(series, live);
  const members = all.filter(({ index }) => (order === 'single' ? index === min : index >= min));
  const index = order === 'min' || order === 'single' ? min : (members.at(-1)?.index ?? min - 1) + 1;
  const inTheWay = order === 'min' ? members.filter((member, at) => member.index === min + at).reverse() : [];
  newcomer.prepare?.(order === 'max' ? Math.min(index, max) : index);
  renameAll(lock, [
    ...inTheWay.flatMap((member) => renames(series, member, member.index + 1)),
    [newcomer.file, nameIn(series, index) + newcomer.ending],
  ]);

  const excess = Math.max(members.length - (max - min), 0);
  afterRoll(series, lock, () => {
    if (order === 'single') {
      const endings = members[0]?.endings.filter((ending) => ending !== newcomer.ending) ?? [];
      removeMembers(series, [{ index, endings }], lock);
    } else if (order === 'min') {
      const now = members.map((member, at) => (at < inTheWay.length ? { ...member, index: member.index + 1 } : member));
      removeMembers(series, now.slice(now.length - excess), lock);
    } else if (order === 'max' && index > max) {
      removeMembers(series, members.slice(0, excess), lock);
      moveBelow(max, series, [...members.slice(excess), { index, endings: [newcomer.ending] }], lock);
    }
  });
}

/** Does later what `admit` leaves undone when it is `unlimited`. It stops at the first archive that is `isNeeded`. */
export function trim(
  series: Series,
  numbering: Numbering,
  lock: Lock,
  live: string | undefined,
  isNeeded: (file: string) => boolean,
): void {
  const { order, min, max } = numbering;
  if (order === 'nomax' && (live !== undefined || max === Number.MAX_SAFE_INTEGER)) return;
  const members = membersOf(series, live).filter(({ index }) => index >= min);
  const oldestFirst = order === 'min' ? members.toReversed() : members;
  const excess = oldestFirst.slice(0, Math.max(members.length - (max - min + 1), 0));
  for (const member of excess) {
    if (member.endings.some((ending) => isNeeded(nameIn(series, member.index) + ending))) return;
    removeMembers(series, [member], lock);
  }
  if (order === 'max') moveBelow(max, series, members.slice(excess.length), lock);
}

function moveBelow(max: number, series: Series, members: readonly Member[], lock: Lock): void {
  for (const [at, member] of members.entries()) {
    const highest = max - (members.length - 1 - at);
    if (member.index > highest) renameAll(lock, renames(series, member, highest));
  }
}

/** Runs the deleting that follows a roll. The roll has happened, whatever becomes of this. */
export function afterRoll(series: Series, lock: Lock, trim: () => void): void {
  try {
    trim();
  } catch (error) {
    const [topic] = series.pieces;
    if (lock.isHeld) status.error(`Cannot remove or renumber older archives, which stay: ${messageOf(error)}`, topic);
  }
}

/** One that cannot be removed, as while a viewer has it open, does not save the others. */
export function removeMembers(series: Series, members: readonly Member[], lock: Lock): void {
  let failure: unknown;
  for (const { index, endings } of members) {
    try {
      for (const ending of endings) lock.remove(nameIn(series, index) + ending);
    } catch (error) {
      if (!isInUse(error)) throw error;
      failure ??= error;
    }
  }
  if (failure) throw failure;
}

type Rename = readonly [from: string, to: string];

function renames(series: Series, { index, endings }: Member, to: number): Rename[] {
  return endings.map((ending) => [nameIn(series, index) + ending, nameIn(series, to) + ending]);
}

/** Does all, or takes back those that were done. */
function renameAll(lock: Lock, all: readonly Rename[]): void {
  const done: Rename[] = [];
  try {
    for (const [from, to] of all) {
      makeFolder(path.dirname(to));
      lock.rename(from, to);
      done.push([from, to]);
    }
  } catch (error) {
    for (const [from, to] of done.reverse()) lock.rename(to, from);
    throw error;
  }
}
