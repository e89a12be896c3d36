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
  /** Where adopted files are gathered, so that a thousand dead writers take no more looking after than one. */
  #adopted: WriterFolder | undefined;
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

  get unread(): number {
    return this.#writerFolders.flatMap(({ segments }) => segments).reduce((sum, { unread }) => sum + unread, 0);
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
    else this.measure();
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
          if (segment !== this.#tail) segment.close();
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

  /** Has those of the taken records wait again that are `unsent`. */
  rewind(unsent: ReadonlySet<Entry>): void {
    const left = this.#records.map(({ entry }) => entry).filter((entry) => unsent.has(entry));
    try {
      if (left.length < this.#records.length) this.#rewrite(left);
    } finally {
      for (const segment of this.#taken) segment.rewind();
      this.#taken.clear();
      this.#records = [];
    }
  }

  rest(): void {
    for (const writerFolder of this.#writerFolders) writerFolder.rest();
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
      if (writerFolder === this.#adopted) this.#adopted = undefined;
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
    let hasAdopted = false;
    for (const abandoned of this.#othersFolders().filter(isAbandoned)) {
      const folder = adopt(abandoned);
      if (folder === undefined) continue;
      hasAdopted = true;
      const found = WriterFolder.found(folder);
      this.#adopted?.absorb(found);
      if (found.segments.length === 0) found.abandon();
      else this.#writerFolders.splice(this.#own ? -1 : Infinity, 0, (this.#adopted = found));
    }
    if (hasAdopted) this.measure();
  }

  /** Brings `size` up to date. */
  measure(): void {
    let others: readonly { readonly size: number }[] = [];
    try {
      others = this.#othersFolders().flatMap(segmentsIn);
    } catch {
      // The next survey reports it.
    }
    this.size = [...this.#writerFolders, ...others].reduce((sum, { size }) => sum + size, 0);
  }

  /** Leaves what is not delivered to other processes. */
  close(): void {
    const writerFolders = this.#writerFolders;
    this.#writerFolders = [];
    this.#own = this.#adopted = undefined;
    this.#unreadable.clear();
    for (const writerFolder of writerFolders) writerFolder.abandon();
    ignoring(['ENOENT', 'ENOTEMPTY', 'EEXIST', 'ENOTDIR', 'EACCES', 'EPERM', 'EROFS'], () =>
      fs.rmdirSync(this.#folder),
    );
  }

  #othersFolders(): string[] {
    return writerFoldersIn(this.#folder).filter((found) => !this.#writerFolders.some(({ path }) => path === found));
  }

  /** A file notes only how far it has been delivered. So if later records were, those left move to a file of their own. */
  #rewrite(left: readonly Entry[]): void {
    const front = WriterFolder.begin(this.#folder, this.#writerFolders.map(({ path }) => path).sort()[0]);
    this.#writerFolders.unshift(front);
    for (const entry of left) front.append(entry, Infinity);
    this.size += front.size;
    this.commit();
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
