import fs from 'node:fs';
import { errorCode } from '../../../host/node/descriptor.js';
import { ignoring } from '../../disk.js';
import { status } from '../../../status/status.js';
import { messageOf } from '../../../value/fields.js';
import type { Parcel } from '../transport.js';
import { adopt, isAbandoned, segmentsIn, trailsIn } from './folder.js';
import type { Cursor } from './format.js';
import type { Segment } from './segment.js';
import { Trail } from './trail.js';

/** The trails that this thread owns in one spool folder, read as one queue. Those that it has adopted come first. */
export class Shelf {
  /** The bytes in the folder: ours as they are now, and other owners' as they were last seen. */
  size: number = 0;
  readonly #folder: string;
  readonly #lose: (count: number) => void;
  #trails: Trail[] = [];
  /** The last trail, while it may be added to. */
  #own: Trail | undefined;
  #tail: Segment | undefined;
  /** Files with records that were taken and are not yet delivered. */
  readonly #taken = new Set<Segment>();
  /** Those records in order, and where each ends. */
  #records: { readonly parcel: Parcel; readonly segment: Segment; readonly end: Cursor }[] = [];
  /** Trails that had a file that could not be read. They are left to a later process. */
  readonly #unreadable = new Set<Trail>();

  /** `lose` counts records that cannot be read. */
  constructor(folder: string, lose: (count: number) => void) {
    this.#folder = folder;
    this.#lose = lose;
  }

  get isEmpty(): boolean {
    return this.#trails.every(({ segments }) => segments.every(({ isRead }) => isRead));
  }

  get undelivered(): number {
    return this.#trails.flatMap(({ segments }) => segments).reduce((sum, { undelivered }) => sum + undelivered, 0);
  }

  /** Whether any of the bytes in the folder are ours. */
  get hasFiles(): boolean {
    return this.#trails.some(({ segments }) => segments.length > 0);
  }

  /** Adds a record, or throws. One that `isTaken` is in the sender's hands already, as are all before it. */
  append(parcel: Parcel, segmentSize: number, isTaken: boolean): void {
    if (!this.#own) this.#trails.push((this.#own = Trail.begin(this.#folder)));
    const before = this.#tail?.size ?? 0;
    const tail = this.#own.append(parcel, segmentSize);
    if (tail === this.#tail) this.size += tail.size - before;
    else this.#measure();
    this.#tail = tail;
    if (!isTaken) return;
    tail.skip();
    this.#taken.add(tail);
    this.#records.push({ parcel, segment: tail, end: tail.cursor });
  }

  take(count: number, bytes: number): Parcel[] {
    const parcels: Parcel[] = [];
    let room = bytes;
    for (const trail of this.#trails) {
      for (const segment of trail.segments.filter(({ isRead }) => !isRead)) {
        try {
          for (let parcel; !segment.isRead;) {
            if (parcels.length >= count || room <= 0) return parcels;
            parcel = segment.next(this.#loseDamaged);
            this.#taken.add(segment);
            if (!parcel) break;
            parcels.push(parcel);
            this.#records.push({ parcel, segment, end: segment.cursor });
            room -= parcel.data.length;
          }
        } catch (error) {
          if (!this.#passOver(trail, segment, error)) return parcels;
        }
      }
    }
    return parcels;
  }

  /** Says that all that was taken has been dealt with. */
  commit(): void {
    for (const segment of this.#taken) segment.commit(segment.cursor);
    this.#taken.clear();
    this.#records = [];
    this.prune(true);
  }

  /** Says the same of those that were taken before this one. */
  commitBefore(first: Parcel): void {
    const settled = this.#records.splice(
      0,
      this.#records.findIndex(({ parcel }) => parcel === first),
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
    const ends = this.#trails.flatMap((trail) => {
      const last = trail.segments.at(-1);
      return last ? { trail, last, end: last.size } : [];
    });
    return () => ends.every(({ trail, last, end }) => last.isDeliveredTo(end) || !trail.segments.includes(last));
  }

  /** Removes what has been delivered, but for the file that is being added to if it is to `spare` that. */
  prune(spare: boolean): void {
    for (const trail of this.#trails) {
      const { length } = trail.segments;
      const before = trail.segments[0]?.isDeliveredTo(trail.segments[0].size) ? trail.size : 0;
      trail.prune(spare && trail === this.#own);
      if (trail.segments.length < length) this.size -= before - trail.size;
      if (trail.segments.length > 0 || this.#unreadable.has(trail)) continue;
      this.#trails = this.#trails.filter((other) => other !== trail);
      if (trail === this.#own) this.#own = undefined;
      trail.abandon();
    }
  }

  /** Shows that this thread is alive, and stops adding to a trail that is no longer there. */
  beat(): void {
    for (const trail of this.#trails) if (!trail.beat() && trail === this.#own) this.#own = undefined;
  }

  /** Adopts what others have left. */
  survey(): void {
    const adopted = this.#othersTrails()
      .filter(isAbandoned)
      .flatMap((trail) => adopt(trail) ?? []);
    this.#trails = [...this.#trails, ...adopted.map(Trail.found)].sort(
      (a, b) => Number(a === this.#own) - Number(b === this.#own) || (a.path < b.path ? -1 : 1),
    );
    this.#measure();
  }

  /** Leaves what is not delivered to other processes. */
  close(): void {
    const trails = this.#trails;
    this.#trails = [];
    this.#own = undefined;
    this.#unreadable.clear();
    for (const trail of trails) trail.abandon();
    ignoring(['ENOENT', 'ENOTEMPTY', 'EEXIST', 'ENOTDIR', 'EACCES', 'EPERM', 'EROFS'], () =>
      fs.rmdirSync(this.#folder),
    );
  }

  #othersTrails(): string[] {
    return trailsIn(this.#folder).filter((found) => !this.#trails.some(({ path }) => path === found));
  }

  #measure(): void {
    let others: readonly { readonly size: number }[] = [];
    try {
      others = this.#othersTrails().flatMap(segmentsIn);
    } catch {
      // The next survey reports it.
    }
    this.size = [...this.#trails, ...others].reduce((sum, { size }) => sum + size, 0);
  }

  readonly #loseDamaged = (count: number): void => {
    this.#lose(count);
    status.error(`Passing over torn or damaged records in ${this.#folder}.`);
  };

  /** False if the file may be readable in a moment. */
  #passOver(trail: Trail, segment: Segment, error: unknown): boolean {
    status.error(`Cannot read from the spool: ${messageOf(error)}`, `read ${this.#folder}`);
    if (errorCode(error) === 'EMFILE' || errorCode(error) === 'ENFILE') return false;
    if (errorCode(error) === 'ENOENT') this.#lose(segment.unread);
    else this.#unreadable.add(trail);
    trail.forget(segment);
    return true;
  }
}
