import { fs, idOf, ignoring, liveFiles, lstatIfAny, path, realPath } from '@millrace/core/internal';
import { errorCode, factsOf, messageOf, openFiles, status } from '@millrace/core/spi';
import { compressionSuffix } from '../compression/formats.js';
import { Lock } from '../coordination/lock.js';
import { StateFolder, type Entry } from '../coordination/state-folder.js';
import type { Shape } from '../naming/shape.js';
import { pause, step, type Steps } from '../steps.js';
import type { DeleteAction, Selection } from './delete.js';
import type { FoundFile } from './walk.js';

/** How many files are deleted in one go, which blocks this thread and holds the lock. */
const BATCH = 50;

/** The log that retention is for. */
interface Log {
  readonly folder: StateFolder;
  readonly shape: Shape;
  /** Tells the jobs that could not be done, whose files need not be spared. */
  hasFailed(job: Entry): boolean;
}

/** Runs the Delete actions of a log. */
export function* retain(actions: readonly DeleteAction[], log: Log): Steps {
  for (const action of actions) {
    try {
      // That of an earlier release has no steps.
      const { files, ...rest } = yield* (
        action.selecting?.() ??
        step(
          () => ({ files: [], stateFolders: [], base: '' }),
          () => action.select(),
        )
      );
      while (files.length > 0) {
        removeSome({ files: files.splice(0, BATCH), ...rest }, action, log);
        yield* pause(rest.base);
      }
    } catch (error) {
      status.error(`Delete failed in ${action.basePath}: ${messageOf(error)}`, `delete ${action.basePath}`);
    }
  }
}

function removeSome(
  { files: batch, stateFolders, base }: Selection,
  action: DeleteAction,
  { folder, shape, hasFailed }: Log,
): void {
  const lock = lockUnlessFull(folder);
  try {
    const isAllCompressed = batch.every((file) => compressionSuffix(file.path));
    // Nobody writes to a compressed archive, so for those it does not matter who is alive.
    const counts = (entry: Entry): boolean => !hasFailed(entry) && !(isAllCompressed && entry.kind === 'hold');
    const inUse = idsInUse([folder.path, ...stateFolders, ...(isAllCompressed ? [] : ownStateFolders())], counts);
    for (const file of batch.filter((each) => mayGo(each, inUse))) {
      if (action.testMode) status.info(`Delete would remove ${file.absolute}, but it is in testMode.`);
      else attempt(() => (lock ? lock.remove(file.absolute) : fs.unlinkSync(file.absolute)), file.absolute, action);
    }
    if (!action.testMode) removeEmptied(batch, realPath(base), shape);
    // The id of a file that is gone will be another's.
    const gone = new Set(batch.flatMap(({ absolute, id }) => (isAllCompressed || fs.existsSync(absolute) ? [] : id)));
    for (const job of lock?.entries ?? []) if (hasFailed(job) && gone.has(job.fileId)) folder.remove(job);
  } finally {
    lock?.release();
  }
}

/** Only the folders that the pattern has made, and that have nothing else in them. */
function removeEmptied(removed: readonly FoundFile[], base: string, shape: Shape): void {
  for (const [inner, time] of new Map(removed.map(({ absolute, modified }) => [path.dirname(absolute), modified]))) {
    try {
      const isEmpty = (folder: string): boolean => fs.readdirSync(folder).length === 0;
      for (
        let folder = inner;
        folder !== base && isEmpty(folder) && shape.hasFolder(folder, time);
        folder = path.dirname(folder)
      )
        fs.rmdirSync(folder);
    } catch {
      // Another writer has put something there, or removed it.
    }
  }
}

/** On a disk too full for the lock nobody can roll either, and deleting is the only way on. */
function lockUnlessFull(folder: StateFolder): Lock | undefined {
  try {
    return Lock.take(folder);
  } catch (error) {
    if (errorCode(error) === 'ENOSPC' || errorCode(error) === 'EDQUOT') return undefined;
    throw error;
  }
}

function attempt(remove: () => void, file: string, { basePath }: DeleteAction): void {
  try {
    remove();
  } catch (error) {
    if (fs.existsSync(file)) status.error(`Cannot delete ${file}: ${messageOf(error)}`, `delete ${basePath}`);
  }
}

function ownStateFolders(): string[] {
  return openFiles().flatMap(({ key, keeper }) => (keeper ? StateFolder.beside(key).path : []));
}

/** The ids of the files that any writer has open or has yet to compress or act on, and the paths that this thread logs to. */
function idsInUse(folders: readonly string[], counts: (entry: Entry) => boolean): Set<string | undefined> {
  const entries = [...new Set(folders)]
    .map((folder) => new StateFolder(folder))
    .flatMap((state) =>
      state.entries().filter((entry) => counts(entry) && (entry.kind !== 'hold' || state.isOwned(entry))),
    );
  return new Set([...entries.map(({ fileId }) => fileId), ...liveFiles().flatMap((file) => [file.id, file.path])]);
}

/** A roll since the walk may have given the name to another file. A link to a file that is in use stays too. */
function mayGo({ absolute, id }: FoundFile, inUse: ReadonlySet<string | undefined>): boolean {
  const stats = lstatIfAny(absolute);
  if (!stats) return false;
  const ids = [idOf(stats)];
  if (stats.isSymbolicLink()) ignoring(['ELOOP', 'EACCES', 'ENOTDIR'], () => ids.push(factsOf(absolute)?.id ?? ''));
  return ids.includes(id) && ![...ids, realPath(absolute)].some((name) => inUse.has(name));
}
