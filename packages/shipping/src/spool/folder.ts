import {
  clock,
  fs,
  ignoring,
  isAlive,
  isInUse,
  lstatIfAny,
  namesIn,
  ownId,
  path,
  realPath,
  stat,
  statIfAny,
} from '@millrace/core/internal';
import { safeName, status } from '@millrace/core/spi';
import { FORMAT } from './format.js';

/** `begun.writer.owner`. The owner is the writer at first, then nobody, or whoever has adopted it. */
const WRITER_FOLDER = /^(\d+\.[^.]+)\.([^.]+)$/;
const SEGMENT = /^\d+\.spool(\d+)$/;
const NOBODY = '-';
const ROUTE = '.route';
const PRIVATE = 0o700;

/** The time in the last writer folder's name. Each has a later one, which keeps this thread's in order. */
let lastBegun = 0;

/** The folder in a spool's directory for the events of one appender and one collector. */
export function spoolFolder(directory: string, name: string, address: string, isRoute: boolean): string {
  const hash = process.getBuiltinModule('node:crypto').hash('sha256', address).slice(0, 12);
  return path.join(realPath(directory), `${safeName(name)}-${hash}${isRoute ? ROUTE : ''}`);
}

export function isOfRoute(folder: string): boolean {
  return folder.endsWith(ROUTE);
}

/** Makes a writer folder for what this thread writes next, or else one that is sent `before` another. Only its owner uses it. */
export function beginWriterFolder(folder: string, before?: string): string {
  fs.mkdirSync(folder, { recursive: true, mode: PRIVATE });
  checkOwner(folder);
  const begun = before ? parseInt(path.basename(before)) - 1 : (lastBegun = Math.max(lastBegun + 1, clock()));
  const writerFolder = path.join(folder, `${String(begun).padStart(15, '0')}.${ownId()}.${ownId()}`);
  fs.mkdirSync(writerFolder, PRIVATE);
  return writerFolder;
}

/** The writer folders in a folder, the oldest first. */
export function writerFoldersIn(folder: string): string[] {
  const names = namesIn(folder).filter((name) => WRITER_FOLDER.test(name));
  return names.sort().map((name) => path.join(folder, name));
}

export function segmentPath(writerFolder: string, number: number): string {
  return path.join(writerFolder, `${String(number).padStart(9, '0')}.spool${FORMAT}`);
}

/** The files of a writer folder, the oldest first. */
export function segmentsIn(writerFolder: string): { readonly file: string; readonly size: number }[] {
  const names = namesIn(writerFolder).filter((name) => SEGMENT.test(name));
  return names.sort().map((name) => {
    const file = path.join(writerFolder, name);
    return { file, size: Number(statIfAny(file)?.size ?? 0) };
  });
}

export function isAbandoned(writerFolder: string): boolean {
  const owner = WRITER_FOLDER.exec(path.basename(writerFolder))![2]!;
  return owner === NOBODY || !isAlive(owner, writerFolder);
}

/** Makes an abandoned writer folder this thread's, and gives its new path. Of several that try, one succeeds. */
export function adopt(writerFolder: string): string | undefined {
  checkOwner(path.dirname(writerFolder));
  if (namesIn(writerFolder).some((name) => Number(SEGMENT.exec(name)?.[1] ?? FORMAT) !== FORMAT))
    return void status.warn(`Leaving ${writerFolder} alone, since a later version of Millrace wrote it.`);
  return touch(writerFolder) ? handOver(writerFolder, ownId()) : undefined;
}

/** Leaves a writer folder to whoever wants it, or removes it if it is empty. */
export function abandon(writerFolder: string): void {
  if (!ignoring(['ENOENT', 'ENOTEMPTY', 'EEXIST'], () => fs.rmdirSync(writerFolder))) handOver(writerFolder, NOBODY);
}

/** Shows that a writer folder's owner is alive to those who cannot see its process. False if it is gone. */
export function touch(writerFolder: string): boolean {
  return ignoring(['ENOENT'], () => fs.utimesSync(writerFolder, new Date(clock()), new Date(clock())));
}

function handOver(writerFolder: string, owner: string): string | undefined {
  const renamed = path.join(
    path.dirname(writerFolder),
    `${WRITER_FOLDER.exec(path.basename(writerFolder))![1]}.${owner}`,
  );
  try {
    return ignoring(['ENOENT'], () => fs.renameSync(writerFolder, renamed)) ? renamed : undefined;
  } catch (error) {
    // Windows renames no folder in which a file is open. It changes hands at a later try, or when its owner has ended.
    if (isInUse(error)) return undefined;
    throw error;
  }
}

/** In a place such as /tmp another user could have made the folder, to read our events or have theirs sent. */
function checkOwner(folder: string): void {
  const isOpenToAll = (stat(path.dirname(folder)).mode & 0o002n) !== 0n;
  if (isOpenToAll && process.geteuid && Number(lstatIfAny(folder)?.uid) !== process.geteuid())
    throw new Error('it belongs to another user');
}
