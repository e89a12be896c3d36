import { errorCode, factsOf, status, type LogFile } from '@millrace/core/spi';
import type { Lock } from '../coordination/lock.js';
import { isJob, type StateFolder } from '../coordination/state-folder.js';
import { admissionOf, jobEntry, parkedPath, writeJob, type Job } from '../jobs/job.js';
import { admit, afterRoll, removeMembers } from '../naming/numbering.js';
import { lastMemberOf, membersOf, nameIn, type Series } from '../naming/series.js';
import { scratchPath, seriesAt, type Plan } from './plan.js';

const { isDeepStrictEqual } = process.getBuiltinModule('node:util');

/** The two ways in which a live file is found, and turned into an archive. */
export interface Rollover {
  /** Where archives are written directly, the one that is being written. */
  readonly live?: Live | undefined;
  /** The file to write to, in the period that began at `time`. */
  livePath(time: number): string;
  /** Whether the open file has become an archive without moving. */
  isRetired(): boolean;
  /** Makes the open file an archive with the date `time`. If it throws, nothing has changed. */
  retire(time: number, lock: Lock): void;
}

interface Live {
  readonly series: Series;
  readonly index: number;
  readonly time: number;
}

/** `live` is that of the settings before a reload. It is still to be rolled if the names are the same. */
export function rolloverFor(plan: Plan, file: LogFile, folder: StateFolder, live?: Live): Rollover {
  const jobFor = (series: Series, time: number, index?: number): Job => ({
    series,
    numbering: plan.numbering,
    live: plan.fileName && file.key,
    level: plan.strategy.compressionLevel,
    mode: file.settings.filePermissions,
    scratch: scratchPath(plan, time),
    index,
    hasActions: plan.customActions.length > 0 || undefined,
  });
  if (plan.fileName !== undefined) return renaming(plan, file, folder, jobFor);
  const isSame = live && isDeepStrictEqual(seriesAt(plan, live.time), live.series);
  return direct(plan, file, folder, jobFor, isSame ? live : undefined);
}

type JobFor = (series: Series, time: number, index?: number) => Job;

function renaming(plan: Plan, file: LogFile, folder: StateFolder, jobFor: JobFor): Rollover {
  const live = file.key;
  const numbering = admissionOf({ numbering: plan.numbering, hasActions: plan.customActions.length > 0 });
  let hasWarned = false;
  return {
    livePath: () => live,
    isRetired: () => false,
    retire(time, lock) {
      const series = seriesAt(plan, time);
      const entry = jobEntry(lock, file.id!);
      let index: number | undefined;
      const prepare = (given?: number): void => writeJob(folder, entry, jobFor(series, time, (index = given)));
      try {
        // With filePattern="app.log.gz", the uncompressed name is the live file's own.
        const mayRename = nameIn(series, plan.numbering.min) !== live;
        if (!mayRename || !onOneDisk(() => admit({ file: live, ending: '', prepare }, series, numbering, lock, live))) {
          prepare();
          lock.rename(live, parkedPath(folder, entry));
        }
      } catch (error) {
        folder.remove(entry);
        throw error;
      }
      if (hasWarned || plan.pattern.hasIndex || !index) return;
      hasWarned = true;
      status.warn(
        `${nameIn(series, 0)}${series.suffix} is taken, so the archive gets a counter. Add %i to filePattern to choose its place.`,
      );
    },
  };
}

/** False if the target is on another file system, where the file has to be copied. */
function onOneDisk(rename: () => void): boolean {
  try {
    rename();
    return true;
  } catch (error) {
    if (errorCode(error) === 'EXDEV') return false;
    throw error;
  }
}

function direct(plan: Plan, file: LogFile, folder: StateFolder, jobFor: JobFor, live: Live | undefined): Rollover {
  const hasJob = (id: string | undefined): boolean =>
    folder.entries().some((entry) => isJob(entry) && entry.fileId === id);
  return {
    get live() {
      return live;
    },
    livePath(time) {
      const series = seriesAt(plan, time);
      const highest = lastMemberOf(series);
      const last = highest && highest.index >= plan.numbering.min ? highest : undefined;
      const isFree = last?.endings.join() === '' && !hasJob(factsOf(nameIn(series, last.index))?.id);
      live = { series, time, index: last ? last.index + (isFree ? 0 : 1) : plan.numbering.min };
      return nameIn(series, live.index);
    },
    // After a reload that changed the names, the file is looked for again.
    isRetired: () => live === undefined || hasJob(file.id),
    retire(time, lock) {
      const { series, index } = live!;
      const { max } = plan.numbering;
      writeJob(folder, jobEntry(lock, file.id!), jobFor(series, time, index));
      if (max === Number.MAX_SAFE_INTEGER || plan.customActions.length > 0) return;
      afterRoll(series, lock, () => removeMembers(series, membersOf(series).slice(0, 1 - max), lock));
    },
  };
}
