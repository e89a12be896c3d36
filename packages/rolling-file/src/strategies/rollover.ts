import { errorCode, factsOf, status, type LogFile } from '@millrace/core/spi';
import { addJob, parkedPath, type Job } from '../jobs/job.js';
import type { Lock } from '../coordination/lock.js';
import type { StateFolder } from '../coordination/state-folder.js';
import { makeRoom, removeMembers } from '../naming/numbering.js';
import { membersOf, nameIn, type Series } from '../naming/series.js';
import { scratchPath, type Plan } from './plan.js';

/** The two ways in which a live file is found, and turned into an archive. */
export interface Rollover {
  /** The file to write to, in the period that began at `time`. */
  livePath(time: number): string;
  /** Whether the open file has become an archive without moving. */
  isRetired(): boolean;
  /** Makes the open file an archive with the date `time`. If it throws, the file is still live. */
  retire(time: number, lock: Lock): void;
}

export function rolloverFor(plan: Plan, file: LogFile, folder: StateFolder): Rollover {
  const jobFor = (series: Series, time: number): Job => ({
    series,
    numbering: plan.numbering,
    live: plan.fileName,
    level: plan.strategy.compressionLevel,
    mode: file.settings.filePermissions,
    scratch: scratchPath(plan, time),
  });
  return plan.fileName === undefined
    ? direct(plan, file, folder, jobFor)
    : renaming(plan, plan.fileName, file, folder, jobFor);
}

type JobFor = (series: Series, time: number) => Job;

function renaming(plan: Plan, live: string, file: LogFile, folder: StateFolder, jobFor: JobFor): Rollover {
  let hasWarned = false;
  return {
    livePath: () => live,
    isRetired: () => false,
    retire(time, lock) {
      const series = plan.pattern.seriesAt(time);
      // With filePattern="app.log.gz", the uncompressed name is the live file's own.
      const target =
        nameIn(series, plan.numbering.min) === live ? undefined : makeRoom(series, plan.numbering, lock, live);
      const entry = addJob(folder, lock, file.id!, jobFor(series, time));
      try {
        if (!target || !renamed(live, target, lock)) lock.rename(live, parkedPath(folder, entry));
      } catch (error) {
        folder.remove(entry);
        throw error;
      }
      if (hasWarned || plan.pattern.hasIndex || !target || target === nameIn(series, 0)) return;
      hasWarned = true;
      status.warn(
        `${nameIn(series, 0)}${series.suffix} is taken, so the archive gets a counter. Add %i to filePattern to choose its place.`,
      );
    },
  };
}

/** False if the target is on another file system, where the file has to be copied. */
function renamed(from: string, to: string, lock: Lock): boolean {
  try {
    lock.rename(from, to);
    return true;
  } catch (error) {
    if (errorCode(error) === 'EXDEV') return false;
    throw error;
  }
}

function direct(plan: Plan, file: LogFile, folder: StateFolder, jobFor: JobFor): Rollover {
  const hasJob = (id: string | undefined): boolean =>
    folder.entries().some(({ kind, fileId }) => kind !== 'hold' && fileId === id);
  let series: Series | undefined;
  return {
    livePath(time) {
      series = plan.pattern.seriesAt(time);
      const last = membersOf(series).findLast(({ index }) => index >= plan.numbering.min);
      if (!last) return nameIn(series, plan.numbering.min);
      const name = nameIn(series, last.index);
      return last.endings.join() === '' && !hasJob(factsOf(name)?.id) ? name : nameIn(series, last.index + 1);
    },
    // After a reload that changed the settings, the file is looked for again.
    isRetired: () => series === undefined || hasJob(file.id),
    retire(time, lock) {
      const members = membersOf(series!);
      removeMembers(series!, members.slice(0, Math.max(members.length + 1 - plan.numbering.max, 0)), lock);
      addJob(folder, lock, file.id!, jobFor(series!, time));
    },
  };
}
