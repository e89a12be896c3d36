import fs from 'node:fs';
import { Lock } from '../coordination/lock.js';
import type { Entry, StateFolder } from '../coordination/state-folder.js';
import { admit } from '../naming/numbering.js';
import { locate, parkedPath, partialPath, readJob, strayOf, type Job } from './job.js';
import { discard } from './write-archive.js';

/** Ends a job that has nothing to compress, or gives it to a stray file. It must be done before its id is used again. */
export function passOn(folder: StateFolder, entry: Entry, job: Job): void {
  discard(job, partialPath(job, entry));
  const fileId = strayOf(folder, entry, job);
  if (fileId) folder.change(entry, { kind: 'job', fileId, writer: '' });
  else folder.remove(entry);
}

/** Gives a complete copy its final name, then removes its source, then the job. Each step can be run again. */
function commit(folder: StateFolder, entry: Entry, lock: Lock): void {
  const job = readJob(folder, entry);
  if (!job) return void folder.remove(entry);
  const { series } = job;
  const [source, partial] = [locate(folder, entry, job), partialPath(job, entry)];
  if (!source) return passOn(folder, entry, job);
  const isParked = source === parkedPath(folder, entry);
  if (fs.existsSync(partial)) {
    if (isParked) admit({ file: partial, ending: series.suffix }, series, job.numbering, lock, job.live);
    else lock.rename(partial, source + series.suffix);
  }
  // Without its archive, the source is all that there is.
  if (isParked || fs.existsSync(source + series.suffix)) lock.remove(source);
  folder.remove(entry);
}

/** Runs `work` under the lock. Complete copies are put in place first, so nothing renumbers a half-finished pair. */
export function withLock<T>(folder: StateFolder, work: (lock: Lock) => T): T {
  const lock = Lock.take(folder);
  try {
    for (const entry of lock.entries) if (entry.kind === 'done' && folder.isTrusted(entry)) commit(folder, entry, lock);
    return work(lock);
  } finally {
    lock.release();
  }
}
