import type { BigIntStats } from 'node:fs';
import { fs, idOf, ignoring, isSameName, lstatIfAny, path, statIfAny } from '@millrace/core/internal';
import { status } from '@millrace/core/spi';
import { OURS } from '../coordination/state-folder.js';
import { GONE, listing, pause, unlessGone, type Steps } from '../steps.js';
import type { Candidate } from './conditions.js';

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
export function* walk(base: string, maxDepth: number, followLinks: boolean): Steps<Found> {
  const found: Found = { files: [], stateFolders: [] };
  const realBase = yield* realPathOf(base);
  if (realBase === undefined) return found;
  const visited = new Set([realBase]);
  let looks = 0;

  function* visit(folder: string, relative: string, depth: number): Steps {
    for (const name of yield* listing(folder)) {
      if (++looks % LOOKS_PER_TURN === 0) yield* pause(folder);
      const absolute = path.join(folder, name);
      let stats: BigIntStats | undefined;
      ignoring(GONE, () => (stats = (followLinks ? statIfAny : lstatIfAny)(absolute)));
      if (!stats) continue;
      if (name.endsWith(OURS)) {
        if (stats.isDirectory()) found.stateFolders.push(absolute);
      } else if (stats.isFile() || stats.isSymbolicLink()) {
        const modified = Number(stats.mtimeNs) / 1e6;
        found.files.push({
          path: relative + name,
          absolute,
          id: idOf(stats),
          size: Number(stats.size),
          modified,
          ignoresCase: () => otherCase(name) !== name && isSameName(absolute, path.join(folder, otherCase(name))),
        });
      } else if (stats.isDirectory() && depth < maxDepth) {
        const real = yield* realPathOf(absolute);
        if (real === undefined || visited.has(real)) continue;
        visited.add(real);
        if (real.startsWith(path.join(realBase!, path.sep))) yield* visit(real, `${relative}${name}/`, depth + 1);
        else status.warn(`Delete does not follow ${absolute}, which leads out of ${base}.`);
      }
    }
  }

  if (maxDepth > 0) yield* visit(realBase, '', 1);
  return found;
}

function realPathOf(folder: string): Steps<string | undefined> {
  return unlessGone(
    () => fs.realpathSync.native(folder),
    () => fs.promises.realpath(folder),
  );
}

function otherCase(name: string): string {
  return name.replace(/[a-z]/gi, (letter) => (letter < 'a' ? letter.toLowerCase() : letter.toUpperCase()));
}
