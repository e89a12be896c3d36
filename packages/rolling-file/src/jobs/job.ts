import { fs, path, realPath } from '@millrace/core/internal';
import { factsOf } from '@millrace/core/spi';
import type { Lock } from '../coordination/lock.js';
import { liken } from '../coordination/ownership.js';
import { isWork, OURS, type Entry, type StateFolder } from '../coordination/state-folder.js';
import { unlimited, type Numbering } from '../naming/numbering.js';
import { folderOf, membersOf, nameIn, rebase, type Series } from '../naming/series.js';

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
  /** The index that the file was given. Later rolls may have changed it. */
  readonly index?: number | undefined;
  /** Whether actions are to be run on the archive. Nothing is then deleted or renumbered before they have. */
  readonly hasActions?: boolean | undefined;
}

/**
 * In format 2, paths are relative to `home`, the folder that the state folder was in. They are spelt out from there,
 * so that a writer which knows only format 1 can still do the job. Format 1 has neither `home` nor `index`.
 */
interface Stored extends Job {
  readonly format: 1 | 2;
  readonly home?: string;
}

/** The entry for a file's job, after all those that there are. */
export function jobEntry({ entries }: Pick<Lock, 'entries'>, fileId: string): Entry {
  return {
    kind: 'job',
    number: (entries.findLast(isWork)?.number ?? 0) + 1,
    fileId,
    writer: '',
  };
}

export function writeJob(folder: StateFolder, entry: Entry, job: Job): void {
  const stored: Stored = { format: 2, home: folder.home, ...job };
  const fill = (fd: number, file: string): void => {
    // Any user who shares the log may have to do it.
    liken(fd, file, { uid: -1, gid: -1, mode: 0o644 });
    fs.writeFileSync(fd, JSON.stringify(stored));
  };
  folder.draft(fill, (file) => fs.renameSync(file, folder.pathOf(entry)));
}

/** The job, for the place where its files now are. Undefined if it was cut short, in which case nothing was rolled. */
export function readJob(folder: StateFolder, entry: Entry): Job | undefined {
  let job: Stored;
  try {
    job = JSON.parse(fs.readFileSync(folder.pathOf(entry), 'utf8')) as Stored;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
  const home = job.home ?? homeOfFormat1(job, folder);
  if (home === folder.home) return job;

  const moved = (file: string): string => {
    const there = rebase(file, home, folder.home);
    // A folder outside may have stayed where it was.
    return file.startsWith(path.join(home, path.sep)) || fs.existsSync(path.dirname(`${there}x`)) ? there : file;
  };
  const [start = '', ...rest] = job.series.pieces;
  const { live, scratch } = job;
  return {
    ...job,
    series: { ...job.series, pieces: [moved(start), ...rest] },
    live: live && moved(live),
    scratch: scratch && moved(scratch),
  };
}

function homeOfFormat1({ live, series }: Job, folder: StateFolder): string {
  const home = live === undefined ? folderOf(series) : path.dirname(live);
  for (let above = home; above !== path.dirname(above); above = path.dirname(above))
    if (realPath(above) === folder.home && (above === home || live === undefined)) return above;
  return home;
}

/** How the job's file joins its series. A single backup is replaced at once even so, as it has only one name. */
export function admissionOf({ numbering, hasActions }: Pick<Job, 'numbering' | 'hasActions'>): Numbering {
  return hasActions && numbering.order !== 'single' ? unlimited(numbering) : numbering;
}

/** Where the archive of an `act` entry is now. */
export function locateArchive(entry: Entry, job: Job): string | undefined {
  return findMember(entry, job, job.series.suffix);
}

/** The file of a series that has this `ending` and the entry's id. */
function findMember({ fileId }: Entry, { series, live, index }: Job, ending: string): string | undefined {
  const isIt = (file: string): boolean => file !== live && factsOf(file)?.id === fileId;
  if (index !== undefined && isIt(nameIn(series, index) + ending)) return nameIn(series, index) + ending;
  const fitting = membersOf(series, live).filter(({ endings }) => endings.includes(ending));
  return fitting.map((member) => nameIn(series, member.index) + ending).findLast(isIt);
}

/** Where a rolled file waits, beside the live one, when it cannot be renamed to its archive's name. */
export function parkedPath(folder: StateFolder, { fileId }: Entry): string {
  return `${folder.path.slice(0, -OURS.length)}.${fileId}${OURS}`;
}

/** Where the compressed copy is until it is complete. */
export function partialPath({ series }: Job, { number, fileId }: Entry): string {
  return path.join(folderOf(series), `.${number}.${fileId}${OURS}`);
}

/** Where the rolled file is now. Undefined if retention has removed it, or it is a copy and so has another id. */
export function locate(folder: StateFolder, entry: Entry, job: Job): string | undefined {
  return fs.existsSync(parkedPath(folder, entry)) ? parkedPath(folder, entry) : findMember(entry, job, '');
}

/**
 * For a job whose file cannot be found: the id of a file in its series that is still to be compressed, and that
 * no entry speaks for. That is how a copied or restored folder is finished.
 */
export function strayOf(folder: StateFolder, entry: Entry, { series, live }: Job): string | undefined {
  const spokenFor = new Set(folder.entries().map(({ fileId }) => fileId));
  const written = factsOf(folder.pathOf(entry))!.modified;
  // Where names are written to directly, the last is live.
  const members = series.suffix ? membersOf(series, live).slice(0, live ? undefined : -1) : [];
  for (const { index, endings } of members) {
    const file = nameIn(series, index);
    // An archive that is older than the job was not made from this file, and must not be replaced.
    if (!endings.includes('') || (factsOf(file + series.suffix)?.modified ?? Infinity) < written) continue;
    const id = factsOf(file)?.id;
    if (!spokenFor.has(id!)) return id;
  }
  return undefined;
}
