import {
  fs,
  ignoring,
  isWindows,
  ownershipOf,
  path,
  setMode,
  setOwner,
  stat,
  statIfAny,
  type Ownership,
} from '@millrace/core/internal';

const STICKY = 0o1000;

/** Gives an open file an owner, a group and a mode, as far as this user and this file system allow. */
export function liken(fd: number, file: string, { uid, gid, mode }: Ownership): void {
  const changes = [() => setOwner(fd, file, -1, gid), () => setOwner(fd, file, uid, -1), () => setMode(fd, file, mode)];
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
  return (Number(stat(folder).mode) & STICKY) !== 0;
}

/** Given the facts of a new folder and of the one that it is in, says what the new one is to be like. */
type Heir = (own: Ownership, parent: Ownership) => Ownership;

/** Whoever may roll in the folder above may do so in this one. */
const sharing: Heir = (own, parent) => (parent.mode & STICKY ? own : parent);

/** Only keeps root from shutting out the owner of the folder above. */
export const keepingOwner: Heir = (own, parent) =>
  own.uid === 0 && !(parent.mode & STICKY) ? { ...parent, mode: own.mode } : own;

/** Makes a folder, and any missing parents, unless it exists. */
export function makeFolder(folder: string, heir: Heir = sharing): void {
  const parent = path.dirname(folder);
  if (statIfAny(folder)?.isDirectory() || parent === folder) return;
  makeFolder(parent, heir);
  if (fs.mkdirSync(folder, { recursive: true }) === undefined || isWindows) return;
  try {
    // By descriptor, or another user could put a link in its place and have root give away what that leads to.
    using(fs.openSync(folder, fs.constants.O_DIRECTORY | fs.constants.O_NOFOLLOW), (fd) =>
      liken(fd, folder, heir(ownershipOf(stat(fd)), ownershipOf(stat(parent)))),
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
