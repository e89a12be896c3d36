import fs from 'node:fs';
import { factsOf, messageOf, openFiles, status } from '@millrace/core/spi';
import { withLock } from '../jobs/job.js';
import { StateFolder } from '../coordination/state-folder.js';
import type { DeleteAction } from './delete.js';
import type { FoundFile } from './walk.js';

/** How many files are deleted in one go, which blocks this thread and holds the lock. */
const BATCH = 50;

/** Runs the Delete actions of the log whose state is in `folder`. */
export async function retain(actions: readonly DeleteAction[], folder: StateFolder): Promise<void> {
  for (const action of actions) {
    try {
      const { files, stateFolders } = await action.select();
      while (files.length > 0) {
        withLock(folder, (lock) => {
          const inUse = idsInUse([folder.path, ...stateFolders]);
          for (const file of files.splice(0, BATCH)) {
            if (inUse.has(file.id) || !isUnchanged(file)) continue;
            if (action.testMode) status.info(`Delete would remove ${file.absolute}, but it is in testMode.`);
            else attempt(() => lock.remove(file.absolute), file.absolute, action);
          }
        });
        await fs.promises.access(action.basePath);
      }
    } catch (error) {
      status.error(`Delete failed in ${action.basePath}: ${messageOf(error)}`, `delete ${action.basePath}`);
    }
  }
}

function attempt(remove: () => void, file: string, { basePath }: DeleteAction): void {
  try {
    remove();
  } catch (error) {
    if (fs.existsSync(file)) status.error(`Cannot delete ${file}: ${messageOf(error)}`, `delete ${basePath}`);
  }
}

/** The files that any writer has open or has yet to compress, as far as can be told from here. */
function idsInUse(folders: readonly string[]): Set<string | undefined> {
  const own = openFiles();
  const states = [...new Set([...folders, ...own.map(({ key }) => StateFolder.beside(key).path)])].map(
    (folder) => new StateFolder(folder),
  );
  const entries = states.flatMap((state) =>
    state.entries().filter((entry) => entry.kind !== 'hold' || state.isOwned(entry)),
  );
  return new Set([...entries.map(({ fileId }) => fileId), ...own.flatMap((file) => [file.id, factsOf(file.path)?.id])]);
}

/** A roll since the walk may have given the name to another file. */
function isUnchanged({ absolute, id }: FoundFile): boolean {
  const stats = fs.lstatSync(absolute, { bigint: true, throwIfNoEntry: false });
  return stats !== undefined && (`${stats.dev}_${stats.ino}` === id || factsOf(absolute)?.id === id);
}
