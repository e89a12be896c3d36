// Files roll while they are searched, and an archive is opened only when its turn comes. So the newest uncompressed files
// are held open from the start, which no roll can disturb, and any other that has left its name is sought by its identity.
import { fs, stat } from '@millrace/core/internal';
import { isMissing } from './glob.js';
import { identityOf, type LogFile } from './list.js';
import { COMPRESSED } from './names.js';

const MAX_HELD = 64;
const MAX_TRIES = 5;

/** An open file. */
export interface Opened {
  readonly fd: number;
  readonly path: string;
  /** What is written after this is left for the next search, or a busy file would have no end. */
  readonly size: number;
  close(): void;
}

/** The files of one search. */
export class FileSet {
  files: readonly LogFile[] = [];
  readonly #list: () => LogFile[];
  readonly #held = new Map<string, Opened>();
  /** The latest listing, once a file has been missed. */
  #latest: Map<string, LogFile> | undefined;

  constructor(list: () => LogFile[], isWanted: (file: LogFile) => boolean) {
    this.#list = list;
    const idsOf = (files: readonly LogFile[]): string => files.map(({ id }) => id).join();
    // A listing that a roll has cut across may lack a file, so it is made until two agree.
    for (let all = list(), tries = 1; ; tries++) {
      this.close();
      this.files = all.filter(isWanted);
      const plain = this.files.filter((file) => !COMPRESSED.test(file.path)).sort((a, b) => b.modified - a.modified);
      for (const file of plain.slice(0, MAX_HELD)) this.#hold(file);
      const before = idsOf(all);
      if (tries === MAX_TRIES || idsOf((all = list())) === before) break;
    }
  }

  /** Undefined if it is gone. Throws if it cannot be opened. */
  open(file: LogFile): Opened | undefined {
    const held = this.#held.get(file.id);
    if (held) return { ...held, close() {} };
    let known = this.#latest ? this.#latest.get(file.id) : file;
    for (let tries = 0; known && tries < MAX_TRIES; tries++) {
      const opened = openIfSame(known.path, file.id);
      if (opened) return opened;
      this.#latest = new Map(this.#list().map((other) => [other.id, other]));
      known = this.#latest.get(file.id);
    }
    // It may have been compressed since.
    const archive = [...this.#latest!.values()].find(
      ({ path, id }) =>
        path !== file.path &&
        path.replace(COMPRESSED, '') === file.path &&
        !this.files.some((other) => other.id === id),
    );
    return archive && openIfSame(archive.path, archive.id);
  }

  close(): void {
    for (const opened of this.#held.values()) opened.close();
    this.#held.clear();
  }

  #hold({ path, id }: LogFile): void {
    try {
      const opened = openIfSame(path, id);
      if (opened) this.#held.set(id, opened);
    } catch {
      // It is tried again in its turn, and reported then.
    }
  }
}

function openIfSame(path: string, id: string): Opened | undefined {
  let fd: number;
  try {
    fd = fs.openSync(path, 'r');
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
  const stats = stat(fd);
  if (identityOf(path, stats) === id) return { fd, path, size: Number(stats.size), close: () => fs.closeSync(fd) };
  fs.closeSync(fd);
  return undefined;
}
