import { Level, type LogEvent } from '@millrace/core';
import { afterConfiguring, clock, DropCount } from '@millrace/core/internal';
import { elapsed, messageOf, realTimers, status } from '@millrace/core/spi';
import { detached } from '../sending-context.js';
import type { Limits, Store } from '../store.js';
import type { Entry } from '../transport.js';
import { FIRST_RECORD, HEAD_SIZE } from './format.js';
import { SpoolIndex } from './spool-index.js';
import { warnOfStrays } from './strays.js';

/** How many milliseconds pass between two looks at the folder. */
const REVIEW_PERIOD = 1000;

/** The same while it rests, which is often enough not to be taken for dead. */
const RESTING_PERIOD = 20_000;

/** About the most that is read for one batch. */
const BATCH_BYTES = 1024 * 1024;

/** What is on disk cannot be dropped to make room, so this share of the room is kept for WARN and worse. */
const RESERVE = 0.1;

/** Room is freed a file at a time, so a file holds a small share of the spool. */
const SEGMENT = { share: 1 / 64, least: 1024, most: 64 * 1024 * 1024 };

/** A store on disk. While the disk refuses them, entries wait in memory behind those on it. */
export class Spool implements Store {
  readonly isDurable: boolean = true;
  readonly #folder: string;
  readonly #name: string;
  readonly #index: SpoolIndex;
  readonly #drops: DropCount;
  readonly #wake: () => void;
  #patrol: { readonly period: number; readonly timer: NodeJS.Timeout } | undefined;
  #limits: Limits = { maxBuffered: 0, maxSpooled: 0 };
  #segmentSize = SEGMENT.least;
  #beatAt = 0;
  #measuredAt = elapsed();
  /** The entries that the disk refused. The first `taken` of them are being sent, and `gone` have left it in all. */
  readonly #unwritten = { entries: [] as Entry[], bytes: 0, taken: 0, gone: 0 };
  #failure: unknown;

  /** `name` is the collector's. `wake` is called now and then, since there may be something new to send. */
  constructor(folder: string, name: string, wake: () => void) {
    this.#folder = folder;
    this.#name = name;
    this.#drops = new DropCount(name);
    this.#index = new SpoolIndex(folder, (count) => (this.#drops.count += count));
    this.#wake = wake;
    this.#review();
    this.#index.measure();
    // By then the other appenders have adopted theirs.
    afterConfiguring(() => this.#attempt(() => warnOfStrays(folder)));
  }

  get isEmpty(): boolean {
    return this.#unwritten.taken === this.#unwritten.entries.length && this.#index.isEmpty;
  }

  get waiting(): number {
    return this.#unwritten.entries.length - this.#unwritten.taken + this.#index.unread;
  }

  get bytes(): number {
    return this.#unwritten.bytes + Math.min(this.#index.size, BATCH_BYTES);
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
    this.#patrolEvery(REVIEW_PERIOD);
  }

  check(size: number, { level }: LogEvent): void {
    if (!this.#catchUp()) throw new Error(`Cannot write to ${this.#folder}: ${messageOf(this.#failure)}`);
    if (!this.#hasRoom(size, level)) throw new Error(`The spool for ${this.#name} is full.`);
  }

  add(entry: Entry, size: number, { level, time }: LogEvent): boolean {
    // A thread that was stopped for long may have had its files adopted, and must learn that before it writes.
    if (Math.abs(time - this.#beatAt) >= REVIEW_PERIOD) this.#beat(time);
    const unwritten = this.#unwritten;
    if (!this.#hasRoom(size + unwritten.bytes, level)) return this.#drop(`its spool, ${this.#folder}, is full`);
    if (this.#catchUp() && this.#write(entry, false)) return true;
    if (unwritten.bytes + size > this.#limits.maxBuffered) return this.#drop('neither its spool nor memory takes more');
    unwritten.entries.push(entry);
    unwritten.bytes += Buffer.byteLength(entry.data);
    return true;
  }

  take(count: number, bytes: number): Entry[] {
    const entries = this.#index.take(count, bytes);
    const unwritten = this.#unwritten;
    if (entries.length > 0 || !this.#index.isEmpty) return entries;
    for (let room = bytes, next; entries.length < count && room > 0 && (next = unwritten.entries[unwritten.taken]);) {
      entries.push(next);
      room -= next.data.length;
      unwritten.taken++;
    }
    return entries;
  }

  done(): void {
    this.#attempt(() => this.#index.commit());
    this.#release(this.#unwritten.taken);
    if (this.isEmpty) this.#drops.reportNowAndThen();
  }

  doneBefore(entry: Entry): void {
    this.#index.commitBefore(entry);
    this.#release(Math.max(this.#unwritten.entries.indexOf(entry), 0));
  }

  checkpoint(): () => boolean {
    this.#review();
    const unwritten = this.#unwritten;
    const last = unwritten.gone + unwritten.entries.length;
    // Those in memory may move to the disk meanwhile.
    let isDelivered = unwritten.entries.length > 0 ? undefined : this.#index.checkpoint();
    return () => unwritten.gone >= last && (isDelivered ??= this.#index.checkpoint())();
  }

  giveUp(unsent: readonly Entry[]): void {
    const [left, { entries, taken }] = [new Set(unsent), this.#unwritten];
    this.#attempt(() => this.#index.rewind(left));
    const inHand = entries.slice(0, taken);
    const settled = inHand.filter((entry) => !left.has(entry));
    [...settled, ...inHand.filter((entry) => left.has(entry))].forEach((entry, at) => (entries[at] = entry));
    this.#release(settled.length);
    this.#unwritten.taken = 0;
  }

  rest(): void {
    this.#attempt(() => this.#index.rest());
    this.#patrolEvery(RESTING_PERIOD);
  }

  /** A later `add`, from an exit listener, opens what it needs again. */
  close(): void {
    realTimers.clearInterval(this.#patrol?.timer);
    this.#catchUp();
    this.#drops.count += this.#unwritten.entries.length;
    this.#release(this.#unwritten.entries.length);
    this.#attempt(() => this.#index.prune(false));
    if (this.#index.hasFiles)
      status.warn(`Events for ${this.#name} stay in ${this.#folder}, for another process to send.`);
    this.#attempt(() => this.#index.close());
    this.#drops.report();
  }

  #patrolEvery(period: number): void {
    if (this.#patrol?.period === period) return;
    realTimers.clearInterval(this.#patrol?.timer);
    const look = (): void => (this.#review(), this.#wake());
    this.#patrol = { period, timer: detached(() => realTimers.setInterval(look, period).unref()) };
  }

  #review(): void {
    this.#beat(clock());
    this.#catchUp();
    this.#attempt(() => this.#index.prune(false));
    this.#attempt(() => this.#index.survey());
    this.#drops.reportNowAndThen();
  }

  #beat(time: number): void {
    this.#beatAt = time;
    this.#attempt(() => this.#index.beat());
  }

  #hasRoom(size: number, { intLevel }: Level): boolean {
    const limit = this.#limits.maxSpooled * (intLevel <= Level.WARN.intLevel ? 1 : 1 - RESERVE);
    const room = limit - FIRST_RECORD - HEAD_SIZE - size;
    // Other processes may have made room.
    if (this.#index.size > room && elapsed() - this.#measuredAt >= REVIEW_PERIOD) {
      this.#measuredAt = elapsed();
      this.#index.measure();
    }
    return this.#index.size <= room;
  }

  #write(entry: Entry, isTaken: boolean): boolean {
    try {
      this.#index.append(entry, this.#segmentSize, isTaken);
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
    const { entries, taken } = this.#unwritten;
    if (entries.length === 0) return true;
    const refused = entries.findIndex((entry, at) => !this.#write(entry, at < taken));
    this.#release(refused < 0 ? entries.length : refused);
    return refused < 0;
  }

  #release(count: number): void {
    const unwritten = this.#unwritten;
    if (count === 0) return;
    for (const { data } of unwritten.entries.splice(0, count)) unwritten.bytes -= Buffer.byteLength(data);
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
