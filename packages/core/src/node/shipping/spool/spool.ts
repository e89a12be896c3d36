import { Level } from '../../../event/level.js';
import type { LogEvent } from '../../../event/log-event.js';
import { clock, realTimers } from '../../../host/host.js';
import { DropCount } from '../../../output/drop-count.js';
import { afterConfiguring } from '../../../runtime/configuring.js';
import { status } from '../../../status/status.js';
import { messageOf } from '../../../value/fields.js';
import type { Limits, Store } from '../store.js';
import type { Parcel } from '../transport.js';
import { FIRST_RECORD, HEAD_SIZE } from './format.js';
import { Shelf } from './shelf.js';
import { warnOfStrays } from './strays.js';

/** How many milliseconds pass between two looks at the folder. */
const REVIEW_PERIOD = 1000;

/** What is on disk cannot be dropped to make room, so this share of the room is kept for WARN and worse. */
const RESERVE = 0.1;

/** Room is freed a file at a time, so a file holds a small share of the spool. */
const SEGMENT = { share: 1 / 64, least: 1024, most: 64 * 1024 * 1024 };

/** A store on disk. While the disk refuses them, parcels wait in memory behind those on it. */
export class Spool implements Store {
  readonly isDurable: boolean = true;
  readonly #folder: string;
  readonly #name: string;
  readonly #shelf: Shelf;
  readonly #drops: DropCount;
  readonly #patrol: NodeJS.Timeout;
  #limits: Limits = { maxBuffered: 0, maxSpooled: 0 };
  #segmentSize = SEGMENT.least;
  #beatAt = 0;
  /** The parcels that the disk refused. The first `taken` of them are being sent, and `gone` have left it in all. */
  readonly #unwritten = { parcels: [] as Parcel[], bytes: 0, taken: 0, gone: 0 };
  #failure: unknown;

  /** `name` is the collector's. `wake` is called now and then, since there may be something new to send. */
  constructor(folder: string, name: string, wake: () => void) {
    this.#folder = folder;
    this.#name = name;
    this.#drops = new DropCount(name);
    this.#shelf = new Shelf(folder, (count) => (this.#drops.count += count));
    this.#review();
    this.#patrol = realTimers.setInterval(() => (this.#review(), wake()), REVIEW_PERIOD).unref();
    // By then the other appenders have adopted theirs.
    afterConfiguring(() => this.#attempt(() => warnOfStrays(folder)));
  }

  get isEmpty(): boolean {
    return this.#unwritten.taken === this.#unwritten.parcels.length && this.#shelf.isEmpty;
  }

  get waiting(): number {
    return this.#unwritten.parcels.length + this.#shelf.undelivered;
  }

  get dropped(): number {
    return this.#drops.count;
  }

  set dropped(count: number) {
    this.#drops.count = count;
  }

  setLimits(limits: Limits): void {
    this.#limits = limits;
    this.#segmentSize = Math.min(Math.max(limits.maxSpooled * SEGMENT.share, SEGMENT.least), SEGMENT.most);
  }

  check(size: number, { level }: LogEvent): void {
    if (!this.#catchUp()) throw new Error(`Cannot write to ${this.#folder}: ${messageOf(this.#failure)}`);
    if (!this.#hasRoom(size, level)) throw new Error(`The spool for ${this.#name} is full.`);
  }

  add(parcel: Parcel, size: number, { level, time }: LogEvent): boolean {
    // A thread that was stopped for long may have had its files adopted, and must learn that before it writes.
    if (Math.abs(time - this.#beatAt) >= REVIEW_PERIOD) this.#beat(time);
    const unwritten = this.#unwritten;
    if (!this.#hasRoom(size + unwritten.bytes, level)) return this.#drop(`its spool, ${this.#folder}, is full`);
    if (this.#catchUp() && this.#write(parcel, false)) return true;
    if (unwritten.bytes + size > this.#limits.maxBuffered) return this.#drop('neither its spool nor memory takes more');
    unwritten.parcels.push(parcel);
    unwritten.bytes += Buffer.byteLength(parcel.data);
    return true;
  }

  take(count: number, bytes: number): Parcel[] {
    const parcels = this.#shelf.take(count, bytes);
    const unwritten = this.#unwritten;
    if (parcels.length > 0 || !this.#shelf.isEmpty) return parcels;
    for (let room = bytes, next; parcels.length < count && room > 0 && (next = unwritten.parcels[unwritten.taken]);) {
      parcels.push(next);
      room -= next.data.length;
      unwritten.taken++;
    }
    return parcels;
  }

  done(): void {
    this.#attempt(() => this.#shelf.commit());
    this.#release(this.#unwritten.taken);
    if (this.isEmpty) this.#drops.reportNowAndThen();
  }

  doneBefore(parcel: Parcel): void {
    this.#shelf.commitBefore(parcel);
    this.#release(Math.max(this.#unwritten.parcels.indexOf(parcel), 0));
  }

  checkpoint(): () => boolean {
    this.#review();
    const unwritten = this.#unwritten;
    const last = unwritten.gone + unwritten.parcels.length;
    // Those in memory may move to the disk meanwhile.
    let isDelivered = unwritten.parcels.length > 0 ? undefined : this.#shelf.checkpoint();
    return () => unwritten.gone >= last && (isDelivered ??= this.#shelf.checkpoint())();
  }

  giveUp(): void {
    this.#shelf.rewind();
    this.#unwritten.taken = 0;
  }

  /** A later `add`, from an exit listener, opens what it needs again. */
  close(): void {
    realTimers.clearInterval(this.#patrol);
    this.#catchUp();
    this.#drops.count += this.#unwritten.parcels.length;
    this.#release(this.#unwritten.parcels.length);
    this.#attempt(() => this.#shelf.prune(false));
    if (this.#shelf.hasFiles)
      status.warn(`Events for ${this.#name} stay in ${this.#folder}, for another process to send.`);
    this.#attempt(() => this.#shelf.close());
    this.#drops.report();
  }

  #review(): void {
    this.#beat(clock());
    this.#catchUp();
    this.#attempt(() => this.#shelf.prune(false));
    this.#attempt(() => this.#shelf.survey());
    this.#drops.reportNowAndThen();
  }

  #beat(time: number): void {
    this.#beatAt = time;
    this.#attempt(() => this.#shelf.beat());
  }

  #hasRoom(size: number, { intLevel }: Level): boolean {
    const limit = this.#limits.maxSpooled * (intLevel <= Level.WARN.intLevel ? 1 : 1 - RESERVE);
    return this.#shelf.size + FIRST_RECORD + HEAD_SIZE + size <= limit;
  }

  #write(parcel: Parcel, isTaken: boolean): boolean {
    try {
      this.#shelf.append(parcel, this.#segmentSize, isTaken);
      return true;
    } catch (error) {
      this.#failure = error;
      const message = `Cannot write to ${this.#folder}, so events wait in memory: ${messageOf(error)}`;
      status.error(message, `spool ${this.#folder}`);
      return false;
    }
  }

  /** Writes what the disk had refused, and says whether that was all. */
  #catchUp(): boolean {
    const { parcels, taken } = this.#unwritten;
    if (parcels.length === 0) return true;
    const refused = parcels.findIndex((parcel, at) => !this.#write(parcel, at < taken));
    this.#release(refused < 0 ? parcels.length : refused);
    return refused < 0;
  }

  #release(count: number): void {
    const unwritten = this.#unwritten;
    if (count === 0) return;
    for (const { data } of unwritten.parcels.splice(0, count)) unwritten.bytes -= Buffer.byteLength(data);
    unwritten.taken = Math.max(unwritten.taken - count, 0);
    unwritten.gone += count;
  }

  #drop(reason: string): false {
    this.#drops.count++;
    status.error(`Dropping events for ${this.#name}: ${reason}.`);
    return false;
  }

  #attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      status.error(`Cannot use ${this.#folder}: ${messageOf(error)}`, `spool ${this.#folder}`);
    }
  }
}
