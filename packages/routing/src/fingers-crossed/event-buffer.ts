import type { LogEvent } from '@millrace/core';

/** What a key and an entry take on the heap, beside their text. */
const KEY_BYTES = 200;

/** An event that is held or, without one, the mark that its key has been triggered. */
interface Entry {
  readonly event: LogEvent | undefined;
  readonly time: number;
  readonly size: number;
  readonly owner: Owner;
  nextOfKey: Entry | undefined;
  older: Entry | undefined;
  newer: Entry | undefined;
}

interface Owner {
  readonly key: string;
  first: Entry | undefined;
  last: Entry | undefined;
  bytes: number;
  /** How many of its events had to make room. */
  lost: number;
}

/** In bytes, and in milliseconds. */
export interface Limits {
  readonly maxBuffered: number;
  readonly maxBufferedPerKey: number;
  readonly timeToLive: number;
}

/** Events by key, in bounded memory. They are also in one list by age, so that the oldest always goes first, at no cost. */
export class EventBuffer {
  readonly #limits: Limits;
  readonly #owners = new Map<string, Owner>();
  #oldest: Entry | undefined;
  #newest: Entry | undefined;
  #bytes = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  isTriggered(key: string): boolean {
    const first = this.#owners.get(key)?.first;
    return first !== undefined && first.event === undefined;
  }

  add(key: string, time: number, event: LogEvent | undefined, size: number): void {
    let owner = this.#owners.get(key);
    if (!owner) {
      this.#owners.set(key, (owner = { key, first: undefined, last: undefined, bytes: 0, lost: 0 }));
      this.#bytes += KEY_BYTES + key.length;
    }
    const { maxBuffered, maxBufferedPerKey } = this.#limits;
    // One that can never fit must not push out the others.
    if (size > Math.min(maxBuffered, maxBufferedPerKey) && owner.first) return void owner.lost++;
    const entry: Entry = { event, time, size, owner, nextOfKey: undefined, older: this.#newest, newer: undefined };
    if (this.#newest) this.#newest.newer = entry;
    else this.#oldest = entry;
    if (owner.last) owner.last.nextOfKey = entry;
    else owner.first = entry;
    this.#newest = owner.last = entry;
    owner.bytes += size;
    this.#bytes += size;
    while (owner.bytes > Math.min(maxBuffered, maxBufferedPerKey)) this.#evict(owner);
    while (this.#bytes > maxBuffered) this.#evict(this.#oldest!.owner);
  }

  /** Gives up the events of a key, in order, and marks it as triggered. */
  trigger(key: string, time: number): { events: LogEvent[]; lost: number } {
    const owner = this.#owners.get(key);
    const events: LogEvent[] = [];
    while (owner?.first) {
      if (owner.first.event) events.push(owner.first.event);
      this.#shift(owner);
    }
    this.add(key, time, undefined, 0);
    return { events, lost: owner?.lost ?? 0 };
  }

  expire(now: number): void {
    // The clock may have been set back.
    while (this.#oldest && Math.abs(now - this.#oldest.time) > this.#limits.timeToLive) this.#shift(this.#oldest.owner);
  }

  #evict(owner: Owner): void {
    owner.lost++;
    this.#shift(owner);
  }

  /** Forgets the oldest entry of a key. */
  #shift(owner: Owner): void {
    const entry = owner.first!;
    const { older, newer, size } = entry;
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    owner.bytes -= size;
    this.#bytes -= size;
    owner.first = entry.nextOfKey;
    // A dead entry that is old would keep all the younger ones alive until a full collection.
    entry.nextOfKey = entry.newer = undefined;
    if (owner.first) return;
    this.#owners.delete(owner.key);
    this.#bytes -= KEY_BYTES + owner.key.length;
  }
}
