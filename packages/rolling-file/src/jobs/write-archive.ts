import type { Writable } from 'node:stream';
import { createDurable, fs, ignoring, ownershipOf, path, stat, unlink, type Ownership } from '@millrace/core/internal';
import { elapsed, writeAll } from '@millrace/core/spi';
import { liken, makeFolder, using } from '../coordination/ownership.js';
import { OURS } from '../coordination/state-folder.js';
import { compress, piecesOf, timeFor, type Input } from '../compression/formats.js';
import { CHUNK_SIZE } from '../compression/source.js';
import type { Job } from './job.js';

/** An open file, and its name inside a zip. */
type Source = Pick<Input, 'fd' | 'name'>;

function describe({ fd, name }: Source, { level, mode }: Job): [Input, Ownership] {
  const stats = stat(fd);
  const own = ownershipOf(stats);
  return [
    { fd, name, size: Number(stats.size), level },
    { ...own, mode: mode ?? own.mode & 0o777 },
  ];
}

/** As `writeArchive`, but synchronously. False, and it leaves nothing, if it cannot be done by the `deadline`. */
export function writeArchiveNow(source: Source, job: Job, partial: string, deadline: number): boolean {
  const [input, ownership] = describe(source, job);
  const pieces = piecesOf(job.series.suffix, input);
  if (!pieces || (input.size > CHUNK_SIZE * 4 && elapsed() + timeFor(job.series.suffix, input) > deadline))
    return false;
  let isWhole = false;
  try {
    discard(job, partial);
    const { fd, needsSync } = create(partial, ownership);
    return using(fd, () => {
      for (const { bytes, isLast } of pieces) {
        writeAll(fd, bytes);
        if (!isLast && elapsed() > deadline) return false;
      }
      if (needsSync) fs.fsyncSync(fd);
      return (isWhole = true);
    });
  } finally {
    if (!isWhole) discard(job, partial);
  }
}

/** Writes the compressed copy of the open file `source` to `partial`, and syncs it. On failure it leaves nothing. */
export async function writeArchive(source: Source, job: Job, partial: string): Promise<void> {
  const scratch = scratchFor(job, partial);
  const [input, ownership] = describe(source, job);
  try {
    discard(job, partial);
    await fill(scratch, ownership, (output) => compress(job.series.suffix, input, output));
    if (scratch !== partial) await move(scratch, partial, ownership);
  } catch (error) {
    await Promise.allSettled([scratch, partial].map((file) => fs.promises.rm(file, { force: true })));
    throw error;
  }
}

/** Removes what an earlier try left. */
export function discard(job: Job, partial: string): void {
  for (const file of [scratchFor(job, partial), partial]) ignoring(['ENOENT'], () => unlink(file));
}

/** Several writers may compress at once, so even the name that the user chose is made unique. */
function scratchFor({ scratch }: Job, partial: string): string {
  return scratch === undefined ? partial : scratch + path.basename(partial, OURS) + OURS;
}

/** Makes a file for the same users as the log. */
function create(file: string, ownership: Ownership): ReturnType<typeof createDurable> {
  makeFolder(path.dirname(file));
  const made = createDurable(file);
  liken(made.fd, file, ownership);
  return made;
}

/** Has `write` end a stream to a new file, which syncs and closes it. */
async function fill(file: string, ownership: Ownership, write: (output: Writable) => Promise<void>): Promise<void> {
  const { fd, needsSync } = create(file, ownership);
  const output = fs.createWriteStream(file, { fd, flush: needsSync, highWaterMark: CHUNK_SIZE });
  try {
    await write(output);
  } finally {
    output.destroy();
  }
}

async function move(from: string, to: string, ownership: Ownership): Promise<void> {
  makeFolder(path.dirname(to));
  if (ignoring(['EXDEV'], () => fs.renameSync(from, to))) return;
  const { pipeline } = process.getBuiltinModule('node:stream/promises');
  await fill(to, ownership, (output) => pipeline(fs.createReadStream(from), output));
  await fs.promises.unlink(from);
}
