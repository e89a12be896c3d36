import { fs, isInUse, isSameName } from '@millrace/core/internal';
import { errorCode, factsOf, status, type LogFile } from '@millrace/core/spi';
import type { Lock } from '../coordination/lock.js';
import { isJob, type StateFolder } from '../coordination/state-folder.js';
import { withLock } from '../jobs/commit.js';
import { admissionOf, jobEntry, parkedPath, writeJob, type Job } from '../jobs/job.js';
import { admit, afterRoll, removeMembers, type Numbering } from '../naming/numbering.js';
import { lastMemberOf, membersOf, nameIn, type Series } from '../naming/series.js';
import { Shape } from '../naming/shape.js';
import { unitOf, unitStart } from '../policies/calendar.js';
import { runNow, type Steps } from '../steps.js';
import { scratchPath, seriesAt, type Plan } from './plan.js';

const { isDeepStrictEqual } = process.getBuiltinModule('node:util');

/** Among so many of the newest files, that of this period is looked for. */
const NEWEST = 10;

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
  /** Makes archives of the files whose periods ended while nothing was running. */
  sweep?(): Steps;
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
        const isOwnName = isSameName(nameIn(series, plan.numbering.min), live);
        // A file that waits must become an archive before this one does.
        const isQueued = lock.entries.some((other) => isJob(other) && fs.existsSync(parkedPath(folder, other)));
        const rename = (): void => admit({ file: live, ending: '', prepare }, series, numbering, lock, live);
        if (isOwnName || isQueued || !atOnce(rename, numbering)) {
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

/** False if the file has to wait and be copied: its target is on another file system, or an archive in the way is in use. */
function atOnce(rename: () => void, { order }: Numbering): boolean {
  try {
    rename();
    return true;
  } catch (error) {
    if (errorCode(error) === 'EXDEV' || (isInUse(error) && (order === 'min' || order === 'single'))) return false;
    throw error;
  }
}

function direct(plan: Plan, file: LogFile, folder: StateFolder, jobFor: JobFor, live: Live | undefined): Rollover {
  const hasJob = (id: string | undefined): boolean =>
    folder.entries().some((entry) => isJob(entry) && entry.fileId === id);
  const shape = new Shape(plan.pattern, plan.root);

  /** A file bears the time at which it was begun, so that of an earlier run in this period may have another date. */
  function begunEarlier(time: number): Series | undefined {
    const { pattern, policy } = plan;
    const unit = pattern.date && unitOf(pattern.date);
    const goesOn = (since: number): boolean => {
      const periods = policy.periods({ since, started: since }, pattern);
      return since <= time && periods.length > 0 && periods.every(({ end }) => end > time);
    };
    if (!unit || !goesOn(unitStart(unit, pattern.date!.zone, time, () => 0) - 1)) return undefined;
    for (const { file: name, modified } of runNow(shape.candidates()).slice(-NEWEST).reverse()) {
      const named = shape.identify(name, modified);
      if (named && goesOn(named.time)) return named.series;
    }
    return undefined;
  }

  return {
    get live() {
      return live;
    },
    livePath(time) {
      const present = seriesAt(plan, time);
      const own = lastMemberOf(present);
      const series = own ? present : (begunEarlier(time) ?? present);
      const highest = series === present ? own : lastMemberOf(series);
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
    *sweep() {
      const { suffix } = seriesAt(plan, 0);
      // Without compression, nothing tells which files have been archived already.
      const found = suffix ? yield* shape.candidates() : [];
      const left = found.flatMap(({ file: name, modified }) =>
        name === file.path || fs.existsSync(name + suffix) ? [] : (shape.identify(name, modified) ?? []),
      );
      if (left.length === 0) return;
      withLock(folder, () => {
        const held = new Set(folder.holds().map(({ fileId }) => fileId));
        for (const { file: name, series, index, time } of left) {
          const id = factsOf(name)?.id;
          if (id === undefined || held.has(id) || hasJob(id) || isDeepStrictEqual(series, live?.series)) continue;
          writeJob(folder, jobEntry({ entries: folder.entries() }, id), jobFor(series, time, index));
        }
      });
    },
  };
}
