import fs from 'node:fs';
import path from 'node:path';
import { errorCode } from '@millrace/core/spi';
import { OURS } from '../coordination/state-folder.js';
import { compress } from '../compression/formats.js';
import { CHUNK_SIZE } from '../compression/source.js';
import type { Job } from './job.js';

/** Writes the compressed copy of the open file `source` to `partial`, and syncs it. On failure it leaves nothing. */
export async function writeArchive(source: { fd: number; name: string }, job: Job, partial: string): Promise<void> {
  // Several writers may compress at once, so even the name that the user chose is made unique.
  const scratch = job.scratch === undefined ? partial : job.scratch + path.basename(partial, OURS) + OURS;
  const discard = (): Promise<unknown> =>
    Promise.all([scratch, partial].map((file) => fs.promises.rm(file, { force: true })));
  const { size, mode } = fs.fstatSync(source.fd);
  try {
    await discard();
    for (const file of new Set([scratch, partial])) await fs.promises.mkdir(path.dirname(file), { recursive: true });
    const output = fs.createWriteStream(scratch, { flags: 'wx', mode: 0o600, highWaterMark: CHUNK_SIZE });
    await compress(job.series.suffix, { fd: source.fd, name: source.name, size, level: job.level }, output);
    if (scratch !== partial) await move(scratch, partial);
    await sync(partial, job.mode ?? mode & 0o777);
  } catch (error) {
    await discard().catch(() => {});
    throw error;
  }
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

async function sync(file: string, mode: number): Promise<void> {
  const handle = await fs.promises.open(file, 'r+');
  try {
    // Some file systems have no permissions, and the live file has already said so.
    await handle.chmod(mode).catch(() => {});
    await handle.sync();
  } finally {
    await handle.close();
  }
}
