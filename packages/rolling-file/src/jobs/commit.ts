import { fs, isInUse } from '@millrace/core/internal';
import { factsOf, messageOf, status } from '@millrace/core/spi';
import { Lock } from '../coordination/lock.js';
import type { Entry, StateFolder } from '../coordination/state-folder.js';
import { admit } from '../naming/numbering.js';
import { nameIn } from '../naming/series.js';
import { admissionOf, locate, parkedPath, partialPath, readJob, strayOf, type Job } from './job.js';
import { discard } from './write-archive.js';

/** Ends a job whose archive is complete. If that has actions, the same rename makes it their entry. */
export function conclude(folder: StateFolder, entry: Entry, job: Job, archiveId: string | undefined): void {
  if (job.hasActions && archiveId) folder.change(entry, { kind: 'act', fileId: archiveId, writer: '' });
  else folder.remove(entry);
}

/** Ends a job whose file is gone, or gives it to a stray file. It must be done before its id is used again. */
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
  if (!source) {
    // The last writer died between removing the source and ending the job.
    const archive = job.hasActions && job.index !== undefined && factsOf(nameIn(series, job.index) + series.suffix);
    const isLeft = archive && !strayOf(folder, entry, job);
    return isLeft ? conclude(folder, entry, job, archive.id) : passOn(folder, entry, job);
  }
  const isParked = source === parkedPath(folder, entry);
  const archiveId = job.hasActions ? (factsOf(partial) ?? factsOf(source + series.suffix))?.id : undefined;
  if (fs.existsSync(partial)) {
    if (isParked) admit({ file: partial, ending: series.suffix }, series, admissionOf(job), lock, job.live);
    else lock.rename(partial, source + series.suffix);
  }
  // Without its archive, the source is all that there is.
  if (isParked || fs.existsSync(source + series.suffix)) lock.remove(source);
  conclude(folder, entry, job, archiveId);
}

/** Runs `work` under the lock. Complete copies are put in place first, so nothing renumbers a half-finished pair. */
export function withLock<T>(folder: StateFolder, work: (lock: Lock) => T): T {
  const lock = Lock.take(folder);
  try {
    for (const entry of lock.entries) {
      try {
        if (entry.kind === 'done' && folder.isTrusted(entry)) commit(folder, entry, lock);
      } catch (error) {
        // Renumbering then fails on that file too, and so leaves the pair as it is.
        if (!isInUse(error)) throw error;
        const message = `A roll is finished once another program lets go of its file: ${messageOf(error)}`;
        status.warn(message, `in use ${folder.path}`);
      }
    }
    return work(lock);
  } finally {
    lock.release();
  }
}
