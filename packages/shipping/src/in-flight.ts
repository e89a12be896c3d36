import type { Store } from './store.js';
import type { Entry } from './transport.js';

/** How far `at` looks ahead. */
const MAX_COUNT = 1025;
const MAX_BYTES = 16 * 1024 * 1024;

/** The entries that were taken from a store, and are not yet dealt with. */
export class InFlight {
  entries: readonly Entry[] = [];
  readonly #store: Store;
  /** Every second entry of the store at the first place, every fourth at the next, and so on, each with its number. */
  #samples: (readonly [Entry, number])[] = [];
  #added = 0;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Whether more are waiting behind these. */
  get hasMore(): boolean {
    return !this.#store.isEmpty;
  }

  /** Hears of each entry that the store has kept. */
  noteAdded(entry: Entry): void {
    const number = ++this.#added;
    this.#samples[31 - Math.clz32(number & -number)] = [entry, number];
  }

  /** A few of those that wait beyond the reach of `at`, from all along the way. */
  samples(): Entry[] {
    const { waiting } = this.#store;
    return this.#samples.flatMap(([entry, number]) => (this.#added - number < waiting ? [entry] : []));
  }

  /** Takes a batch if there is nothing in hand. False if there still is nothing. */
  fill({ count, bytes }: { readonly count: number; readonly bytes: number }): boolean {
    if (this.entries.length === 0) this.entries = this.#store.take(count, bytes);
    // A store may have passed over damaged records.
    if (this.entries.length === 0) {
      this.#store.done();
      [this.#samples, this.#added] = [[], 0];
    }
    return this.entries.length > 0;
  }

  /** The entry at this place in the order, if one waits there and that is not too far ahead. */
  at(place: number): Entry | undefined {
    if (place >= this.entries.length && place < MAX_COUNT) {
      const room = MAX_BYTES - this.entries.reduce((bytes, { data }) => bytes + data.length, 0);
      const mayGrow = room > 0 || this.entries.length === 1;
      if (mayGrow)
        this.entries = [...this.entries, ...this.#store.take(place + 1 - this.entries.length, Math.max(room, 1))];
    }
    return this.entries[place];
  }

  remove(settled: readonly Entry[]): void {
    if (settled.length === 0) return;
    const gone = settled === this.entries ? undefined : new Set(settled);
    this.entries = gone ? this.entries.filter((entry) => !gone.has(entry)) : [];
    if (this.entries.length === 0) this.#store.done();
    else this.#store.doneBefore?.(this.entries[0]!);
  }

  giveUp(): void {
    const unsent = this.entries;
    this.entries = [];
    this.#store.giveUp(unsent);
  }
}
