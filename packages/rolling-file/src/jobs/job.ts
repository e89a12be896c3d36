import fs from 'node:fs';
import path from 'node:path';
import { factsOf } from '@millrace/core/spi';
import { Lock } from '../coordination/lock.js';
import { OURS, type Entry, type StateFolder } from '../coordination/state-folder.js';
import { makeRoom, type Numbering } from '../naming/numbering.js';
import { folderOf, membersOf, nameIn, type Series } from '../naming/series.js';

/** What is left to do for a rolled file. It is written before the roll, so that any later start can finish it. */
export interface Job {
  readonly series: Series;
  readonly numbering: Numbering;
  /** The live file, which is no member of the series even if its name fits. */
  readonly live: string | undefined;
  readonly level: number | undefined;
  readonly mode: number | undefined;
  /** Where `tempCompressedFilePattern` has the compression done. */
  readonly scratch: string | undefined;
}

const FORMAT = 1;

/** Adds a job for a file, after all those that there are. */
export function addJob(folder: StateFolder, lock: Lock, fileId: string, job: Job): Entry {
  const numbers = lock.entries.flatMap(({ kind, number }) => (kind === 'job' || kind === 'done' ? number : []));
  const entry: Entry = { kind: 'job', number: (numbers.at(-1) ?? 0) + 1, fileId, writer: '' };
  folder.add(entry, (file) => fs.writeFileSync(file, JSON.stringify({ format: FORMAT, ...job })));
  return entry;
}

/** Undefined if the writer died while it wrote the job, in which case the roll never happened. */
export function readJob(folder: StateFolder, entry: Entry): Job | undefined {
  try {
    return JSON.parse(fs.readFileSync(folder.pathOf(entry), 'utf8')) as Job;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Where a rolled file waits, beside the live one, when it cannot be renamed to its archive's name. */
export function parkedPath(folder: StateFolder, { fileId }: Entry): string {
  return `${folder.path.slice(0, -OURS.length)}.${fileId}${OURS}`;
}

/** Where the compressed copy is until it is complete. */
export function partialPath({ series }: Job, { number, fileId }: Entry): string {
  return path.join(folderOf(series), `.${number}.${fileId}${OURS}`);
}

/** Where the rolled file is now, since later rolls may have renumbered it. Undefined if retention has removed it. */
export function locate(folder: StateFolder, entry: Entry, job: Job): string | undefined {
  const plain = membersOf(job.series, job.live).filter(({ endings }) => endings.includes(''));
  const places = [parkedPath(folder, entry), ...plain.map(({ index }) => nameIn(job.series, index))];
  return places.find((file) => factsOf(file)?.id === entry.fileId);
}

/** Gives a complete copy its final name, then removes its source, then the job. Each step can be run again. */
function commit(folder: StateFolder, entry: Entry, lock: Lock): void {
  const job = readJob(folder, entry);
  const source = job && locate(folder, entry, job);
  const partial = job && partialPath(job, entry);
  if (partial && fs.existsSync(partial)) {
    const name = source === parkedPath(folder, entry) ? makeRoom(job.series, job.numbering, lock, job.live) : source;
    if (name) lock.rename(partial, name + job.series.suffix);
    else lock.remove(partial);
  }
  // Without its archive, the source is all that there is.
  if (source && (source === parkedPath(folder, entry) || fs.existsSync(source + job.series.suffix)))
    lock.remove(source);
  folder.remove(entry);
}

/** Runs `work` under the lock. Complete copies are put in place first, so nothing renumbers a half-finished pair. */
export function withLock<T>(folder: StateFolder, work: (lock: Lock) => T): T {
  const lock = Lock.take(folder);
  try {
    for (const entry of lock.entries) if (entry.kind === 'done') commit(folder, entry, lock);
    return work(lock);
  } finally {
    lock.release();
  }
}
