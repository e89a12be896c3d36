import type { Writable } from 'node:stream';
import { fs, ignoring, path } from '@millrace/core/internal';
import { liken, makeFolder, type Ownership } from '../coordination/ownership.js';
import { OURS } from '../coordination/state-folder.js';
import { compress } from '../compression/formats.js';
import { CHUNK_SIZE } from '../compression/source.js';
import type { Job } from './job.js';

/** Writes the compressed copy of the open file `source` to `partial`, and syncs it. On failure it leaves nothing. */
export async function writeArchive(source: { fd: number; name: string }, job: Job, partial: string): Promise<void> {
  const scratch = scratchFor(job, partial);
  const { size, uid, gid, mode } = fs.fstatSync(source.fd);
  const ownership = { uid, gid, mode: job.mode ?? mode & 0o777 };
  try {
    discard(job, partial);
    await fill(scratch, ownership, (output) =>
      compress(job.series.suffix, { fd: source.fd, name: source.name, size, level: job.level }, output),
    );
    if (scratch !== partial) await move(scratch, partial, ownership);
  } catch (error) {
    await Promise.allSettled([scratch, partial].map((file) => fs.promises.rm(file, { force: true })));
    throw error;
  }
}

/** Removes what an earlier try left. */
export function discard(job: Job, partial: string): void {
  for (const file of [scratchFor(job, partial), partial]) fs.rmSync(file, { force: true });
}

/** Several writers may compress at once, so even the name that the user chose is made unique. */
function scratchFor({ scratch }: Job, partial: string): string {
  return scratch === undefined ? partial : scratch + path.basename(partial, OURS) + OURS;
}

/** Makes a file for the same users as the log, and has `write` end a stream to it, which syncs and closes it. */
async function fill(file: string, ownership: Ownership, write: (output: Writable) => Promise<void>): Promise<void> {
  makeFolder(path.dirname(file));
  const fd = fs.openSync(file, 'wx', 0o600);
  liken(fd, ownership);
  const output = fs.createWriteStream(file, { fd, flush: true, highWaterMark: CHUNK_SIZE });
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
