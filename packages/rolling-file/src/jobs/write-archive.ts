import fs from 'node:fs';
import path from 'node:path';
import { errorCode } from '@millrace/core/spi';
import { liken, makeFolder, type Ownership } from '../coordination/ownership.js';
import { OURS } from '../coordination/state-folder.js';
import { compress } from '../compression/formats.js';
import { CHUNK_SIZE } from '../compression/source.js';
import type { Job } from './job.js';

/** Writes the compressed copy of the open file `source` to `partial`, and syncs it. On failure it leaves nothing. */
export async function writeArchive(source: { fd: number; name: string }, job: Job, partial: string): Promise<void> {
  const scratch = scratchFor(job, partial);
  const { size, uid, gid, mode } = fs.fstatSync(source.fd);
  try {
    discard(job, partial);
    for (const file of new Set([scratch, partial])) makeFolder(path.dirname(file));
    const output = fs.createWriteStream(scratch, { flags: 'wx', mode: 0o600, highWaterMark: CHUNK_SIZE });
    await compress(job.series.suffix, { fd: source.fd, name: source.name, size, level: job.level }, output);
    if (scratch !== partial) await move(scratch, partial);
    await sync(partial, { uid, gid, mode: job.mode ?? mode & 0o777 });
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

async function move(from: string, to: string): Promise<void> {
  try {
    await fs.promises.rename(from, to);
  } catch (error) {
    if (errorCode(error) !== 'EXDEV') throw error;
    await fs.promises.copyFile(from, to);
    await fs.promises.unlink(from);
  }
}

async function sync(file: string, ownership: Ownership): Promise<void> {
  // Another user may write this folder, and must not have root give away what a link leads to.
  const handle = await fs.promises.open(file, fs.constants.O_RDWR | fs.constants.O_NOFOLLOW);
  try {
    liken(handle.fd, ownership);
    await handle.sync();
  } finally {
    await handle.close();
  }
}
