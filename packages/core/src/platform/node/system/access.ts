// Node's permission model refuses all that changes or syncs a file by its descriptor, whatever paths it allows.
import { fs } from '../host/built-ins.js';

/** Whether the process runs under that model. */
const isLockedDown = (): boolean => 'permission' in process && process.permission !== undefined;

/** `fd` has `file` open. It is preferred, since another user could put a link in the place of the name. */
export function setMode(fd: number, file: string, mode: number): void {
  if (isLockedDown()) fs.chmodSync(file, mode);
  else fs.fchmodSync(fd, mode);
}

export function setOwner(fd: number, file: string, uid: number, gid: number): void {
  if (isLockedDown()) fs.lchownSync(file, uid, gid);
  else fs.fchownSync(fd, uid, gid);
}

/** Makes a private file that is to reach the disk. If it `needsSync` at its end, that can be asked; otherwise each write syncs. */
export function createDurable(file: string): { fd: number; needsSync: boolean } {
  const { O_WRONLY, O_CREAT, O_EXCL, O_SYNC } = fs.constants;
  const needsSync = !isLockedDown();
  return { fd: fs.openSync(file, O_WRONLY | O_CREAT | O_EXCL | (needsSync ? 0 : O_SYNC), 0o600), needsSync };
}
