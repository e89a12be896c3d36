import { fs, ignoring, isInUse } from '@millrace/core/internal';
import { errorCode, messageOf, status } from '@millrace/core/spi';
import type { Entry } from '../transport.js';
import { adopt, isAbandoned, segmentsIn, writerFoldersIn } from './folder.js';
import type { Cursor } from './format.js';
import type { Segment } from './segment.js';
import { WriterFolder } from './writer-folder.js';

/** The writer folders that this thread owns in one spool folder, read as one queue. Those that it has adopted come first. */
export class SpoolIndex {
  /** The bytes in the folder: ours as they are now, and other owners' as they were last seen. */
  size: number = 0;
  readonly #folder: string;
  readonly #lose: (count: number) => void;
  #writerFolders: WriterFolder[] = [];
  /** The last writer folder, while it may be added to. */
  #own: WriterFolder | undefined;
  #tail: Segment | undefined;
  /** Files with records that were taken and are not yet delivered. */
  readonly #taken = new Set<Segment>();
  /** Those records in order, and where each ends. */
  #records: { readonly entry: Entry; readonly segment: Segment; readonly end: Cursor }[] = [];
  /** Writer folders that had a file that could not be read. They are left to a later process. */
  readonly #unreadable = new Set<WriterFolder>();

  /** `lose` counts records that cannot be read. */
  constructor(folder: string, lose: (count: number) => void) {
    this.#folder = folder;
    this.#lose = lose;
  }

  get isEmpty(): boolean {
    return this.#writerFolders.every(({ segments }) => segments.every(({ isRead }) => isRead));
  }

  get undelivered(): number {
    return this.#writerFolders
      .flatMap(({ segments }) => segments)
      .reduce((sum, { undelivered }) => sum + undelivered, 0);
  }

  /** Whether any of the bytes in the folder are ours. */
  get hasFiles(): boolean {
    return this.#writerFolders.some(({ segments }) => segments.length > 0);
  }

  /** Adds a record, or throws. One that `isTaken` is in the sender's hands already, as are all before it. */
  append(entry: Entry, segmentSize: number, isTaken: boolean): void {
    if (!this.#own) this.#writerFolders.push((this.#own = WriterFolder.begin(this.#folder)));
    const before = this.#tail?.size ?? 0;
    const tail = this.#own.append(entry, segmentSize);
    if (tail === this.#tail) this.size += tail.size - before;
    else this.#measure();
    this.#tail = tail;
    if (!isTaken) return;
    tail.skip();
    this.#taken.add(tail);
    this.#records.push({ entry, segment: tail, end: tail.cursor });
  }

  take(count: number, bytes: number): Entry[] {
    const entries: Entry[] = [];
    let room = bytes;
    for (const writerFolder of this.#writerFolders) {
      for (const segment of writerFolder.segments.filter(({ isRead }) => !isRead)) {
        try {
          for (let entry; !segment.isRead;) {
            if (entries.length >= count || room <= 0) return entries;
            entry = segment.next(this.#loseDamaged);
            this.#taken.add(segment);
            if (!entry) break;
            entries.push(entry);
            this.#records.push({ entry, segment, end: segment.cursor });
            room -= entry.data.length;
          }
        } catch (error) {
          if (!this.#passOver(writerFolder, segment, error)) return entries;
        }
      }
    }
    return entries;
  }

  /** Says that all that was taken has been dealt with. */
  commit(): void {
    for (const segment of this.#taken) segment.commit(segment.cursor);
    this.#taken.clear();
    this.#records = [];
    this.prune(true);
  }

  /** Says the same of those that were taken before this one. */
  commitBefore(first: Entry): void {
    const settled = this.#records.splice(
      0,
      this.#records.findIndex(({ entry }) => entry === first),
    );
    for (const [segment, end] of new Map(settled.map(({ segment, end }) => [segment, end]))) segment.commit(end);
  }

  /** Has all that was taken wait again. */
  rewind(): void {
    for (const segment of this.#taken) segment.rewind();
    this.#taken.clear();
    this.#records = [];
  }

  /** A test of whether all that is here now has been delivered. */
  checkpoint(): () => boolean {
    const ends = this.#writerFolders.flatMap((writerFolder) => {
      const last = writerFolder.segments.at(-1);
      return last ? { writerFolder, last, end: last.size } : [];
    });
    return () =>
      ends.every(({ writerFolder, last, end }) => last.isDeliveredTo(end) || !writerFolder.segments.includes(last));
  }

  /** Removes what has been delivered, but for the file that is being added to if it is to `spare` that. */
  prune(spare: boolean): void {
    for (const writerFolder of this.#writerFolders) {
      const { length } = writerFolder.segments;
      const before = writerFolder.segments[0]?.isDeliveredTo(writerFolder.segments[0].size) ? writerFolder.size : 0;
      writerFolder.prune(spare && writerFolder === this.#own);
      if (writerFolder.segments.length < length) this.size -= before - writerFolder.size;
      if (writerFolder.segments.length > 0 || this.#unreadable.has(writerFolder)) continue;
      this.#writerFolders = this.#writerFolders.filter((other) => other !== writerFolder);
      if (writerFolder === this.#own) this.#own = undefined;
      writerFolder.abandon();
    }
  }

  /** Shows that this thread is alive, and stops adding to a writer folder that is no longer there. */
  beat(): void {
    for (const writerFolder of this.#writerFolders)
      if (!writerFolder.beat() && writerFolder === this.#own) this.#own = undefined;
  }

  /** Adopts what others have left. */
  survey(): void {
    const adopted = this.#othersFolders()
      .filter(isAbandoned)
      .flatMap((writerFolder) => adopt(writerFolder) ?? []);
    this.#writerFolders = [...this.#writerFolders, ...adopted.map(WriterFolder.found)].sort(
      (a, b) => Number(a === this.#own) - Number(b === this.#own) || (a.path < b.path ? -1 : 1),
    );
    this.#measure();
  }

  /** Leaves what is not delivered to other processes. */
  close(): void {
    const writerFolders = this.#writerFolders;
    this.#writerFolders = [];
    this.#own = undefined;
    this.#unreadable.clear();
    for (const writerFolder of writerFolders) writerFolder.abandon();
    ignoring(['ENOENT', 'ENOTEMPTY', 'EEXIST', 'ENOTDIR', 'EACCES', 'EPERM', 'EROFS'], () =>
      fs.rmdirSync(this.#folder),
    );
  }

  #othersFolders(): string[] {
    return writerFoldersIn(this.#folder).filter((found) => !this.#writerFolders.some(({ path }) => path === found));
  }

  #measure(): void {
    let others: readonly { readonly size: number }[] = [];
    try {
      others = this.#othersFolders().flatMap(segmentsIn);
    } catch {
      // The next survey reports it.
    }
    this.size = [...this.#writerFolders, ...others].reduce((sum, { size }) => sum + size, 0);
  }

  readonly #loseDamaged = (count: number): void => {
    this.#lose(count);
    status.error(`Passing over torn or damaged records in ${this.#folder}.`);
  };

  /** False if the file may be readable in a moment. */
  #passOver(writerFolder: WriterFolder, segment: Segment, error: unknown): boolean {
    status.error(`Cannot read from the spool: ${messageOf(error)}`, `read ${this.#folder}`);
    if (errorCode(error) === 'EMFILE' || errorCode(error) === 'ENFILE' || isInUse(error)) return false;
    if (errorCode(error) === 'ENOENT') this.#lose(segment.unread);
    else this.#unreadable.add(writerFolder);
    writerFolder.forget(segment);
    return true;
  }
}
