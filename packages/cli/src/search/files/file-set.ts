// Files roll while they are searched, and an archive is opened only when its turn comes. So the newest uncompressed files
// are held open from the start, which no roll can disturb, and any other that has left its name is sought by its identity.
// Of those others only the last used stay open, since thousands may overlap in time.
import { fs, stat } from '@millrace/core/internal';
import { isMissing } from './glob.js';
import { identityOf, type LogFile } from './list.js';
import { COMPRESSED } from './names.js';

const [MAX_HELD, MAX_RECENT] = [64, 32];
/** A listing that a roll has cut across may lack a file. So a file is gone only when so many in a row lack it. */
const MAX_MISSES = 8;
/** Archives may be renumbered between each listing and the opening that follows it. */
const MAX_TRIES = 200;

/** A file that is being read. */
export interface Opened {
  readonly path: string;
  /** What is written after this is left for the next search, or a busy file would have no end. */
  readonly size: number;
  /** Fewer bytes only at its end. Throws if it cannot be read. */
  bytesAt(position: number, length: number): Buffer;
}

interface Descriptor {
  readonly fd: number;
  readonly size: number;
}

/** The files of one search. */
export class FileSet {
  files: readonly LogFile[] = [];
  readonly #list: () => LogFile[];
  readonly #held = new Map<string, Descriptor>();
  /** The last used comes last. */
  readonly #recent = new Map<string, Descriptor>();
  /** Where each file was last seen, and in which listing. */
  readonly #seen = new Map<string, { file: LogFile; listing: number }>();
  #listings = 0;

  constructor(list: () => LogFile[], isWanted: (file: LogFile) => boolean) {
    this.#list = list;
    const idsOf = (files: readonly LogFile[]): string => files.map(({ id }) => id).join();
    // The listing is made until two agree. If none do, the archives that the last one lacks are added from the others.
    for (let all = this.#listAgain(); ;) {
      this.close();
      const lacking = [...this.#seen.values()].flatMap(({ file, listing }) =>
        this.#listings === MAX_MISSES && listing < MAX_MISSES && COMPRESSED.test(file.path) ? file : [],
      );
      this.files = [...lacking, ...all].filter(isWanted);
      const plain = this.files.filter((file) => !COMPRESSED.test(file.path)).sort((a, b) => b.modified - a.modified);
      for (const file of plain.slice(0, MAX_HELD)) this.#hold(file);
      const before = idsOf(all);
      if (this.#listings === MAX_MISSES || idsOf((all = this.#listAgain())) === before) break;
    }
  }

  /** Undefined if it is gone. Throws if it cannot be opened. */
  open(listed: LogFile): Opened | undefined {
    const file = this.#descriptorOf(listed) ? listed : this.#archiveOf(listed);
    const size = file && this.#descriptorOf(file)?.size;
    if (!file || size === undefined) return undefined;
    const bytesAt = (position: number, length: number): Buffer => {
      const descriptor = this.#descriptorOf(file);
      if (!descriptor) throw new Error('it was deleted meanwhile');
      const bytes = Buffer.allocUnsafe(length);
      return bytes.subarray(0, fs.readSync(descriptor.fd, bytes, 0, length, position));
    };
    return { path: file.path, size, bytesAt };
  }

  close(): void {
    for (const open of [this.#held, this.#recent]) {
      for (const { fd } of open.values()) fs.closeSync(fd);
      open.clear();
    }
  }

  #hold(file: LogFile): void {
    try {
      const descriptor = openIfSame(file);
      if (descriptor) this.#held.set(file.id, descriptor);
    } catch {
      // It is tried again in its turn, and reported then.
    }
  }

  #descriptorOf(file: LogFile): Descriptor | undefined {
    if (this.#held.has(file.id)) return this.#held.get(file.id);
    const descriptor = this.#recent.get(file.id) ?? this.#seek(file);
    this.#recent.delete(file.id);
    if (descriptor) this.#recent.set(file.id, descriptor);
    for (const [id, { fd }] of this.#recent) {
      if (this.#recent.size <= MAX_RECENT) break;
      this.#recent.delete(id);
      fs.closeSync(fd);
    }
    return descriptor;
  }

  #seek({ id }: LogFile): Descriptor | undefined {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const { file, listing } = this.#seen.get(id)!;
      if (this.#listings - listing >= MAX_MISSES) return undefined;
      const descriptor = openIfSame(file);
      if (descriptor) return descriptor;
      this.#listAgain();
    }
    throw new Error('it is renamed too often to be opened');
  }

  #listAgain(): LogFile[] {
    const [files, listing] = [this.#list(), ++this.#listings];
    for (const file of files) this.#seen.set(file.id, { file, listing });
    return files;
  }

  /** What a file has been compressed into since it was listed. */
  #archiveOf(file: LogFile): LogFile | undefined {
    const isNew = ({ id }: LogFile): boolean => !this.files.some((other) => other.id === id);
    return [...this.#seen.values()]
      .map((seen) => seen.file)
      .find((other) => other.path !== file.path && other.path.replace(COMPRESSED, '') === file.path && isNew(other));
  }
}

function openIfSame({ path, id }: LogFile): Descriptor | undefined {
  let fd: number;
  try {
    fd = fs.openSync(path, 'r');
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
  const stats = stat(fd);
  if (identityOf(path, stats) === id) return { fd, size: Number(stats.size) };
  fs.closeSync(fd);
  return undefined;
}
