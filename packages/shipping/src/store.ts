import type { LogEvent } from '@millrace/core';
import { BoundedQueue } from '@millrace/core/spi';
import { diverted, type Entry } from './transport.js';

/** How many bytes may wait in memory, and on disk. */
export interface Limits {
  readonly maxBuffered: number;
  readonly maxSpooled: number;
}

/** Where entries wait for a collector, oldest first. Whatever it drops, it counts and reports. */
export interface Store {
  /** Whether what waits here outlives the process. */
  readonly isDurable: boolean;
  /** Whether all has been taken. */
  readonly isEmpty: boolean;
  /** How many entries have not been taken. */
  readonly waiting: number;
  /** The most bytes of memory that the entries take which have not been dealt with. */
  readonly bytes: number;
  dropped: number;
  setLimits(limits: Limits): void;
  /** Throws if `add` could not keep the event as it should. */
  check(size: number, event: LogEvent): void;
  /** False if it was dropped. */
  add(entry: Entry, size: number, event: LogEvent): boolean;
  /** The next entries, which take room until `done`. The last of them may go past `bytes`. */
  take(count: number, bytes: number): Entry[];
  /** Says that all that was taken has been dealt with. */
  done(): void;
  /** Says the same of those that were taken before this one. */
  doneBefore?(entry: Entry): void;
  /** A test of whether everything that is here now has been dealt with. */
  checkpoint(): () => boolean;
  /** Keeps, diverts or counts all that waits. Of what was taken, `unsent` has not been dealt with. */
  giveUp(unsent: readonly Entry[]): void;
  /** Makes do with as little as it can, until it is next used. */
  rest?(): void;
  /** Lets go, after `giveUp`. */
  close?(): void;
}

/** A store in bounded memory. */
export class MemoryStore implements Store {
  readonly isDurable: boolean = false;
  readonly #name: string;
  /** An entry that has only its data waits as that, which the queue can pack. */
  readonly #queue: BoundedQueue<Entry | Entry['data']>;

  constructor(name: string) {
    this.#name = name;
    this.#queue = new BoundedQueue(name, 0);
  }

  get isEmpty(): boolean {
    return this.#queue.length === 0;
  }

  get waiting(): number {
    return this.#queue.length;
  }

  get bytes(): number {
    // It is left out of the published types, since no user needs it.
    return (this.#queue as unknown as { readonly bytes: number }).bytes;
  }

  get dropped(): number {
    return this.#queue.dropped;
  }

  set dropped(count: number) {
    this.#queue.dropped = count;
  }

  setLimits({ maxBuffered }: Limits): void {
    this.#queue.limit = maxBuffered;
  }

  check(size: number): void {
    if (!this.#queue.hasRoom(size)) throw new Error(`The queue for ${this.#name} is full.`);
  }

  add(entry: Entry, size: number, { level }: LogEvent): boolean {
    return this.#queue.add(entry.envelope || entry.divert ? entry : entry.data, size, level);
  }

  take(count: number, bytes: number): Entry[] {
    return this.#queue
      .take(count, bytes)
      .map((item) => (typeof item === 'string' || ArrayBuffer.isView(item) ? { data: item } : item));
  }

  done(): void {
    this.#queue.done();
  }

  checkpoint(): () => boolean {
    return this.#queue.checkpoint();
  }

  giveUp(unsent: readonly Entry[]): void {
    const lost = [...unsent, ...this.take(Infinity, Infinity)].filter((entry) => !diverted(entry));
    this.#queue.dropped += lost.length;
    this.#queue.done();
    this.#queue.close();
  }
}
