import type { LogEvent } from '@millrace/core';
import { detached } from '@millrace/core/internal';
import { Notes } from './notes.js';

/** What a key and an entry take on the heap, beside their text. */
const KEY_BYTES = 200;

/** The room that each kind of note has however small the buffer is, since a note is worth more than an event. */
const LEAST_ROOM = 1024 * 1024;

interface Entry {
  readonly event: LogEvent;
  readonly time: number;
  readonly size: number;
  readonly owner: Owner;
  nextOfKey: Entry | undefined;
  older: Entry | undefined;
  newer: Entry | undefined;
}

/** A key that has events held. */
interface Owner {
  readonly key: string;
  first: Entry | undefined;
  last: Entry | undefined;
  bytes: number;
  /** How many of its events were discarded. */
  lost: number;
}

/** In bytes, and in milliseconds. */
export interface Limits {
  readonly maxBuffered: number;
  readonly maxBufferedPerKey: number;
  readonly timeToLive: number;
}

/** What a key has when it is triggered. */
export interface History {
  readonly events: LogEvent[];
  /** How many more there were, for which there was no room or which were too old. */
  readonly lost: number;
  /** False if there were so many keys that its count may have been forgotten. */
  readonly isCertain: boolean;
}

/**
 * Events by key, in bounded memory. They are also in one list by age, so that the oldest always goes first, at no cost.
 * That a key was triggered, and how many events it has lost, is noted apart, where no event can push it out.
 */
export class EventBuffer {
  readonly #limits: Limits;
  readonly #owners = new Map<string, Owner>();
  /** For each key that was triggered, the time of its latest event. */
  readonly #triggered: Notes;
  /** For each key that has no events held, how many it has lost. */
  readonly #losses: Notes;
  #forgotLossesAt = -Infinity;
  #now = 0;
  #oldest: Entry | undefined;
  #newest: Entry | undefined;
  #bytes = 0;

  /** `forgotTriggers` is told when more keys were triggered than can be remembered. */
  constructor(limits: Limits, forgotTriggers: () => void = () => {}) {
    const { maxBuffered, timeToLive } = (this.#limits = limits);
    this.#triggered = new Notes(Math.max(maxBuffered / 2, LEAST_ROOM), timeToLive, forgotTriggers);
    this.#losses = new Notes(
      Math.max(maxBuffered / 4, LEAST_ROOM),
      timeToLive,
      () => (this.#forgotLossesAt = this.#now),
    );
  }

  get hasNotes(): boolean {
    return this.#triggered.bytes + this.#losses.bytes > 0;
  }

  /** A key has had an event that is not held. Its notes last until it has been silent for `timeToLive`. */
  touch(key: string, time: number): void {
    const lost = this.#losses.get(key);
    if (lost !== undefined) this.#losses.set(detached(key), lost, time);
    this.isTriggered(key, time);
  }

  /** To ask also renews the mark. */
  isTriggered(key: string, time: number): boolean {
    const latest = this.#triggered.get(key);
    if (latest === undefined || Math.abs(time - latest) > this.#limits.timeToLive) return false;
    this.#triggered.set(detached(key), time, time);
    return true;
  }

  add(key: string, time: number, event: LogEvent, size: number): void {
    const owner = this.#owners.get(key) ?? this.#admit(detached(key));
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
    while (owner.bytes > Math.min(maxBuffered, maxBufferedPerKey)) this.#discard(owner);
    this.#makeRoom();
  }

  /** Gives up the events of a key, in order, and marks it as triggered. */
  trigger(key: string, time: number): History {
    const owner = this.#owners.get(key);
    const events: LogEvent[] = [];
    while (owner?.first) events.push(this.#shift(owner));
    const lost = this.#losses.get(key) ?? 0;
    this.#losses.delete(key);
    const isCertain = this.isTriggered(key, time) || Math.abs(time - this.#forgotLossesAt) > this.#limits.timeToLive;
    this.#triggered.set(detached(key), time, time);
    this.#makeRoom();
    return { events, lost, isCertain };
  }

  expire(now: number): void {
    this.#now = now;
    this.#triggered.expire(now);
    this.#losses.expire(now);
    // The clock may have been set back.
    while (this.#oldest && Math.abs(now - this.#oldest.time) > this.#limits.timeToLive)
      this.#discard(this.#oldest.owner);
  }

  #admit(key: string): Owner {
    const owner: Owner = { key, first: undefined, last: undefined, bytes: 0, lost: this.#losses.get(key) ?? 0 };
    if (owner.lost > 0) this.#losses.delete(key);
    this.#owners.set(key, owner);
    this.#bytes += KEY_BYTES + key.length;
    return owner;
  }

  /** The notes take their room from the events, but no more than their share of it. */
  #makeRoom(): void {
    const { maxBuffered } = this.#limits;
    const notes = Math.min(this.#triggered.bytes, maxBuffered / 2) + Math.min(this.#losses.bytes, maxBuffered / 4);
    while (this.#oldest && this.#bytes + notes > maxBuffered) this.#discard(this.#oldest.owner);
  }

  #discard(owner: Owner): void {
    owner.lost++;
    this.#shift(owner);
  }

  /** Takes out the oldest event of a key. */
  #shift(owner: Owner): LogEvent {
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
    if (!owner.first) {
      this.#owners.delete(owner.key);
      this.#bytes -= KEY_BYTES + owner.key.length;
      if (owner.lost > 0) this.#losses.set(owner.key, owner.lost, this.#now);
    }
    return entry.event;
  }
}
