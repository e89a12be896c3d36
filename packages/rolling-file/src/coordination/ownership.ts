import fs from 'node:fs';
import path from 'node:path';
import { ignoring } from './disk.js';

/** Who may use a file or a folder. */
export type Ownership = Pick<fs.Stats, 'uid' | 'gid' | 'mode'>;

/** Gives what is open the owner, group and mode of `model`, as far as this user and this file system allow. */
export function liken(fd: number, { uid, gid, mode }: Ownership): void {
  const changes = [() => fs.fchownSync(fd, -1, gid), () => fs.fchownSync(fd, uid, -1), () => fs.fchmodSync(fd, mode)];
  for (const change of changes) {
    try {
      change();
    } catch {
      // Only root gives a file away, and some file systems have no permissions.
    }
  }
}

/** Whether a folder is like /tmp, where anyone may make files but not touch those of others. */
export function isSticky(folder: string): boolean {
  return (fs.statSync(folder).mode & 0o1000) !== 0;
}

/** Makes a folder for logs, and any missing parents. Whoever may roll in the folder above may do so in it. */
export function makeFolder(folder: string): void {
  const parent = path.dirname(folder);
  if (fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() || parent === folder) return;
  makeFolder(parent);
  if (isSticky(parent)) fs.mkdirSync(folder, { recursive: true });
  else makeSharedFolder(folder);
}

/** Makes a folder, unless it exists, with the owner, group and mode of the one that it is in. */
export function makeSharedFolder(folder: string): void {
  if (fs.mkdirSync(folder, { recursive: true }) === undefined || process.platform === 'win32') return;
  try {
    // By descriptor, or another user could put a link in its place and have root give away what that leads to.
    using(fs.openSync(folder, fs.constants.O_DIRECTORY | fs.constants.O_NOFOLLOW), (fd) =>
      liken(fd, fs.statSync(path.dirname(folder))),
    );
  } catch (error) {
    // Left as it is, it would shut the other users out for good.
    ignoring(['ENOENT', 'ENOTEMPTY'], () => fs.rmdirSync(folder));
    throw error;
  }
}

/** Runs `work`, and then closes `fd`. */
export function using<T>(fd: number, work: (fd: number) => T): T {
  try {
    return work(fd);
  } finally {
    fs.closeSync(fd);
  }
}
