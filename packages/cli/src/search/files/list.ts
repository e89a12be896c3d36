import type { BigIntStats } from 'node:fs';
import { idOf, path, stat } from '@millrace/core/internal';
import { messageOf } from '@millrace/core/spi';
import { DAY } from '../formats/clock.js';
import type { Writer } from './appenders.js';
import { globSegments, isMissing, splitPath, walk } from './glob.js';
import { COMPRESSED, type Name, type Names } from './names.js';
import { UNBOUNDED, withBounds, type Bounds, type Dating } from './periods.js';

/** A file to search, as it was when it was listed. */
export interface LogFile extends Bounds {
  readonly path: string;
  /** As `identityOf` gives it. */
  readonly id: string;
  readonly size: number;
  readonly modified: number;
  /** Whether `from` is the date in its name, and no mere limit. */
  readonly isDated: boolean;
  readonly writer: Writer;
}

/** The date may be that of the roll, so all that is sure is that an archive begins after the date of the one before. */
const ANY_DATING: Dating = { beginsAtDate: false, endOf: () => Infinity, countsDown: false };

type Complain = (message: string) => void;

/** Some file systems keep times only to two seconds. */
const TIME_GRAIN = 2000;
/** Images and packing tools set the times of files to 1970 or 1980. */
const RESET_TIME = Date.UTC(1990, 0);

/** It lasts through a rename. A new archive may get the inode of a deleted one, so for those the time counts too. */
export function identityOf(file: string, stats: BigIntStats): string {
  return COMPRESSED.test(file) ? `${idOf(stats)} ${stats.mtimeNs}` : idOf(stats);
}

/** The files of the appenders, each one's from the oldest to the newest. No file is opened. */
export function filesOfWriters(writers: readonly Writer[], complain: Complain): LogFile[] {
  const named = (names: Names): (Name & { path: string })[] =>
    walk(names.segments, complain).flatMap((file) => {
      const name = names.read(file);
      return name ? { ...name, path: file } : [];
    });
  const files = writers.flatMap((writer) => {
    const { live, archives } = writer;
    const old = archives ? withBounds(named(archives.names), archives.dating) : [];
    const oldPaths = new Set(old.map((file) => file.path));
    // A route's live name may take in its archives, and a pattern without a date or an index the live file.
    const current = live
      .toReversed()
      .flatMap(named)
      .filter((file) => !file.route || !oldPaths.has(file.path));
    const livePaths = new Set(current.map((file) => file.path));
    return [
      ...old
        .filter((archive) => !livePaths.has(archive.path))
        .flatMap(({ path: name, from, to, span }) =>
          described(name, writer, complain).map((file) => ended({ ...file, from, to, isDated: from === span?.[0] })),
        ),
      ...current.flatMap((file) => described(file.path, writer, complain)),
    ];
  });
  return distinct(files);
}

/**
 * The files that `--file` names. One of an appender's keeps what the configuration says of it. Any other may be a copy of
 * such a file, so their formats are tried on it, but for those with no level, which any text might fit.
 */
export function filesOfGlobs(globs: readonly string[], writers: readonly Writer[], complain: Complain): LogFile[] {
  const own = filesOfWriters(writers, () => {});
  const formats = writers.flatMap((each) => each.formats).filter((format) => format.signsOf(() => true).length > 0);
  const writer: Writer = { name: '', formats, charset: undefined, live: [] };
  const byId = new Map(own.map((file, at) => [file.id, at]));
  const { compare } = new Intl.Collator('en', { numeric: true });
  const files = globs.flatMap((glob) => {
    const asItIs = statOf(glob, () => {});
    const segments = asItIs ? splitPath(glob) : globSegments(glob);
    const isFolder = asItIs?.isDirectory() ?? path.basename(glob) === '**';
    const paths = walk([...segments, ...(isFolder ? globSegments('*') : [])], complain);
    const found = paths.sort(compare).flatMap((file) => described(file, writer, complain));
    if (found.length === 0)
      complain(asItIs && !isFolder ? `${glob} is not a regular file.` : `No file matches ${glob}.`);
    return found;
  });
  const [known, others] = [files.filter(({ id }) => byId.has(id)), files.filter(({ id }) => !byId.has(id))];
  return distinct([
    ...withBounds(others.filter((file) => COMPRESSED.test(file.path)).map(withName), ANY_DATING).map(ended),
    ...others.filter((file) => !COMPRESSED.test(file.path)),
    ...known
      .map(({ id }) => byId.get(id)!)
      .sort((a, b) => a - b)
      .map((at) => own[at]!),
  ]);
}

/** A name such as `app-2030-01-31-2.log.gz`, of which no configuration tells more. */
function withName(file: LogFile): LogFile & Name {
  const [, route = file.path, date] = /^(.*)(\d{4}-\d\d-\d\d)[^\\/]*$/.exec(file.path) ?? [];
  const start = Date.parse(`${date}T00:00`);
  return { ...file, route, index: 0, span: Number.isNaN(start) ? undefined : [start, start + DAY] };
}

/** Nothing in an archive is newer than the archive, unless its time is clearly wrong. */
function ended(file: LogFile): LogFile {
  const to = file.modified + TIME_GRAIN;
  return to < file.from || file.modified < RESET_TIME ? file : { ...file, to: Math.min(file.to, to) };
}

function described(file: string, writer: Writer, complain: Complain): LogFile[] {
  const stats = statOf(file, complain);
  if (!stats?.isFile()) return [];
  const [size, modified] = [Number(stats.size), Number(stats.mtimeMs)];
  return [{ path: file, id: identityOf(file, stats), size, modified, isDated: false, writer, ...UNBOUNDED }];
}

function statOf(file: string, complain: Complain): BigIntStats | undefined {
  try {
    return stat(file);
  } catch (error) {
    if (!isMissing(error)) complain(`Cannot read ${file}: ${messageOf(error)}`);
    return undefined;
  }
}

/** A file may have several names, or several appenders. The first counts. */
function distinct(files: readonly LogFile[]): LogFile[] {
  const seen = new Set<string>();
  return files.filter(({ id }) => !seen.has(id) && seen.add(id));
}
