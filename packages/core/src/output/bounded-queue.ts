import type { Level } from '../event/level.js';
import { status } from '../status/status.js';
import { DropCount } from './drop-count.js';
import { Lane } from './lane.js';

/** The declaration of `maxBuffered`, for an appender that has a queue. */
export const maxBuffered = {
  type: 'size',
  default: '8 MB',
  description: 'How many bytes may wait. Past that, events are dropped, the least severe first, and counted.',
} as const;

/** What waits for a slow destination, in order and in bounded memory. Whatever it drops, it counts and reports. */
export class BoundedQueue<T> {
  /** The most bytes that may wait, those of the batch that is out included. */
  limit: number;
  readonly #drops: DropCount;
  readonly #name: string;
  /** The least severe first. */
  readonly #lanes: Lane<T>[] = [];
  #length = 0;
  #bytes = 0;
  #added = 0;
  /** The count when the queue was last empty. */
  #settled = 0;
  #batch = { count: 0, bytes: 0, oldest: Infinity };

  /** `name` is the destination, for messages. */
  constructor(name: string, limit: number) {
    this.#name = name;
    this.#drops = new DropCount(name);
    this.limit = limit;
  }

  get dropped(): number {
    return this.#drops.count;
  }

  set dropped(count: number) {
    this.#drops.count = count;
  }

  /** How many items have not been taken. */
  get length(): number {
    return this.#length;
  }

  /** How many items have not been dealt with, those of the batch that is out included. */
  get waiting(): number {
    return this.#length + this.#batch.count;
  }

  /** @internal How much of the limit is taken. */
  get bytes(): number {
    return this.#bytes;
  }

  hasRoom(size: number): boolean {
    return this.#bytes + size <= this.limit;
  }

  /** Adds an item, at the cost of less severe ones if need be. Without room, it is dropped itself, and this is false. */
  add(item: T, size: number, { intLevel }: Level): boolean {
    if (!this.hasRoom(size) && !this.#makeRoom(size, intLevel)) {
      this.#overflow();
      return false;
    }
    this.#laneFor(intLevel).push(item, size, this.#added++);
    this.#length++;
    this.#bytes += size;
    return true;
  }

  /** Takes the oldest items as a batch, which counts against the limit until `done`. */
  take(maxCount: number, maxBytes: number): T[] {
    const items: T[] = [];
    const batch = this.#batch;
    while (this.#length > 0 && items.length < maxCount && (batch.bytes < maxBytes || items.length === 0)) {
      const lane = this.#oldestLane()!;
      batch.count++;
      batch.oldest = Math.min(batch.oldest, lane.oldest);
      batch.bytes += lane.oldestSize;
      items.push(lane.shift());
      this.#length--;
    }
    return items;
  }

  /** Says that what was taken has been dealt with. */
  done(): void {
    this.#bytes -= this.#batch.bytes;
    this.#batch = { count: 0, bytes: 0, oldest: Infinity };
    if (this.#length > 0) return;
    this.#settled = this.dropped;
    this.#drops.reportNowAndThen();
  }

  /** A test of whether everything that is here now has been dealt with. */
  checkpoint(): () => boolean {
    const added = this.#added;
    return () => Math.min(this.#batch.oldest, this.#oldestLane()?.oldest ?? Infinity) >= added;
  }

  /** Counts all that is here as dropped, and says how many that makes. The caller reports it. */
  abandon(): number {
    this.dropped += this.waiting;
    this.#lanes.length = this.#length = this.#bytes = 0;
    this.#batch = { count: 0, bytes: 0, oldest: Infinity };
    return this.dropped;
  }

  /** Abandons all that is here, and reports the final count. */
  close(): void {
    this.abandon();
    this.#drops.report();
  }

  #laneFor(intLevel: number): Lane<T> {
    for (const lane of this.#lanes) if (lane.intLevel === intLevel) return lane;
    const lane = new Lane<T>(intLevel);
    this.#lanes.push(lane);
    this.#lanes.sort((a, b) => b.intLevel - a.intLevel);
    return lane;
  }

  #oldestLane(): Lane<T> | undefined {
    let oldest: Lane<T> | undefined;
    for (const lane of this.#lanes) if (!oldest || lane.oldest < oldest.oldest) oldest = lane;
    return oldest;
  }

  #makeRoom(size: number, intLevel: number): boolean {
    if (size + this.#batch.bytes > this.limit) return false;
    for (const lane of this.#lanes) {
      while (lane.intLevel > intLevel && lane.length > 0 && !this.hasRoom(size)) {
        this.#bytes -= lane.pop();
        this.#length--;
        this.#overflow();
      }
    }
    return this.hasRoom(size);
  }

  #overflow(): void {
    if (this.dropped++ > this.#settled) return;
    status.error(`Dropping events for ${this.#name}, the least severe first: ${this.limit} bytes are waiting.`);
  }
}
