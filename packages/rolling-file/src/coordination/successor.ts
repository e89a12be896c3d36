import type { OwnedFile, Ownership } from '@millrace/core/internal';
import { fs, ignoring, namesIn, ownershipOf, path, statIfAny } from '@millrace/core/internal';
import { escapeRegex } from '@millrace/core/spi';
import { liken, makeFolder, using } from './ownership.js';
import type { StateFolder } from './state-folder.js';

/** Makes the next live file for the same users as the one before, whoever makes it. A first one is left to be opened. */
export function createLive(name: string, file: OwnedFile, folder: StateFolder, isDirect: boolean): void {
  if (isDirect) makeFolder(path.dirname(name));
  const before = file.stats ?? (isDirect ? lastSibling(name) : undefined);
  if (!before) return;
  const fill = (fd: number, made: string): void =>
    liken(fd, made, { ...before, mode: file.settings.filePermissions ?? before.mode & 0o777 });
  try {
    folder.draft(fill, (draft) => fs.linkSync(draft, name));
  } catch {
    // Not every file system has links.
    ignoring(['EEXIST', 'ENOENT'], () => using(fs.openSync(name, 'wx', 0o600), (fd) => fill(fd, name)));
  }
}

/** What an earlier run wrote: a file whose name differs only in its numbers, and perhaps a compression suffix. */
function lastSibling(name: string): Ownership | undefined {
  const shape = new RegExp(`^${escapeRegex(path.basename(name)).replace(/\d+/g, '\\d+')}(?:\\.\\w+)?$`);
  const last = namesIn(path.dirname(name)).findLast((other) => shape.test(other));
  const stats = last === undefined ? undefined : statIfAny(path.join(path.dirname(name), last));
  return stats && ownershipOf(stats);
}
