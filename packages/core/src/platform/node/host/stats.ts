// Every look at a file goes through here, and asks for bigints. Inode numbers can pass 2^53. Besides, Node 20 and 22 keep
// the last plain result in an array that their `realpath` reads: after one of a pipe, the next `require` passes links by.
import type { BigIntStats } from 'node:fs';
import { fs } from './built-ins.js';
import { isWindows } from './process.js';

/** Of a path or a descriptor. Throws if there is none. */
export function stat(file: string | number): BigIntStats {
  return typeof file === 'number' ? fs.fstatSync(file, { bigint: true }) : fs.statSync(file, { bigint: true });
}

export function statIfAny(file: string): BigIntStats | undefined {
  return fs.statSync(file, { bigint: true, throwIfNoEntry: false });
}

/** Of a link itself, and not of what it leads to. */
export function lstatIfAny(file: string): BigIntStats | undefined {
  return fs.lstatSync(file, { bigint: true, throwIfNoEntry: false });
}

/**
 * Tells a file from any other that exists, whatever it is renamed to. On Windows the device is left out, since some
 * versions of Node give one number for a path and another for a descriptor.
 */
export function idOf({ dev, ino }: BigIntStats): string {
  return `${isWindows ? 0 : dev}_${ino}`;
}

/** Who may use a file or a folder. */
export type Ownership = Readonly<Record<'uid' | 'gid' | 'mode', number>>;

export function ownershipOf({ uid, gid, mode }: BigIntStats): Ownership {
  return { uid: Number(uid), gid: Number(gid), mode: Number(mode) };
}
