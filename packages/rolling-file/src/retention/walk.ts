import type { BigIntStats } from 'node:fs';
import { fs, ignoring, path } from '@millrace/core/internal';
import { errorCode, status } from '@millrace/core/spi';
import { OURS } from '../coordination/state-folder.js';
import type { Candidate } from './conditions.js';

/** Other writers remove files all the time, and a link may lead nowhere. */
const GONE = ['ENOENT', 'ELOOP', 'EACCES'];

/** A synchronous look costs a fraction of one in the background, so the application gets a turn after this many. */
const LOOKS_PER_TURN = 200;

/** A candidate, and how to find it again. */
export interface FoundFile extends Candidate {
  readonly absolute: string;
  readonly id: string;
}

/** What lies below a folder. */
export interface Found {
  readonly files: FoundFile[];
  /** The state folders of whatever logs are written there. */
  readonly stateFolders: string[];
}

/** Lists the files down to `maxDepth`. A link is never followed out of `base`. */
export async function walk(base: string, maxDepth: number, followLinks: boolean): Promise<Found> {
  const found: Found = { files: [], stateFolders: [] };
  const realBase = await unlessGone(fs.promises.realpath(base));
  if (realBase === undefined) return found;
  const visited = new Set([realBase]);
  let looks = 0;

  async function visit(folder: string, relative: string, depth: number): Promise<void> {
    for (const name of (await unlessGone(fs.promises.readdir(folder))) ?? []) {
      if (++looks % LOOKS_PER_TURN === 0) await fs.promises.access(folder).catch(() => {});
      const absolute = path.join(folder, name);
      let stats: BigIntStats | undefined;
      ignoring(GONE, () => (stats = (followLinks ? fs.statSync : fs.lstatSync)(absolute, { bigint: true })));
      if (!stats) continue;
      if (name.endsWith(OURS)) {
        if (stats.isDirectory()) found.stateFolders.push(absolute);
      } else if (stats.isFile() || stats.isSymbolicLink()) {
        const modified = Number(stats.mtimeNs) / 1e6;
        found.files.push({
          path: relative + name,
          absolute,
          id: `${stats.dev}_${stats.ino}`,
          size: Number(stats.size),
          modified,
        });
      } else if (stats.isDirectory() && depth < maxDepth) {
        const real = await unlessGone(fs.promises.realpath(absolute));
        if (real === undefined || visited.has(real)) continue;
        visited.add(real);
        if (real.startsWith(path.join(realBase!, path.sep))) await visit(real, `${relative}${name}/`, depth + 1);
        else status.warn(`Delete does not follow ${absolute}, which leads out of ${base}.`);
      }
    }
  }

  if (maxDepth > 0) await visit(realBase, '', 1);
  return found;
}

async function unlessGone<T>(result: Promise<T>): Promise<T | undefined> {
  try {
    return await result;
  } catch (error) {
    if (GONE.includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}
