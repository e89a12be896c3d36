// Files roll while they are searched, and an archive is opened only when its turn comes. So the newest uncompressed files
// are held open from the start, which no roll can disturb, and any other that has left its name is sought by its identity.
// Of those others only the last used stay open, since thousands may overlap in time.
import { fs, stat } from '@millrace/core/internal';
import { isMissing } from './glob.js';
import { identityOf, type LogFile } from './list.js';
import { COMPRESSED } from './names.js';

const [MAX_HELD, MAX_RECENT, MAX_TRIES] = [64, 32, 5];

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

  #seek(file: LogFile): Descriptor | undefined {
    let known = this.#latest ? this.#latest.get(file.id) : file;
    for (let tries = 0; known && tries < MAX_TRIES; tries++) {
      const descriptor = openIfSame(known);
      if (descriptor) return descriptor;
      this.#latest = new Map(this.#list().map((other) => [other.id, other]));
      known = this.#latest.get(file.id);
    }
    return undefined;
  }

  /** What a file has been compressed into since it was listed. */
  #archiveOf(file: LogFile): LogFile | undefined {
    const isNew = ({ id }: LogFile): boolean => !this.files.some((other) => other.id === id);
    return [...this.#latest!.values()].find(
      (other) => other.path !== file.path && other.path.replace(COMPRESSED, '') === file.path && isNew(other),
    );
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
