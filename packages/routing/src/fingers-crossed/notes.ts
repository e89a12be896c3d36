/** What an entry takes on the heap, beside its key's text. */
const ENTRY_BYTES = 80;

/**
 * A number for each key, in bounded memory. A note that is not renewed lasts at least `lifetime`, unless there is no
 * room. They are in two generations, of which the older is let go as a whole, so forgetting costs nothing.
 */
export class Notes {
  readonly #room: number;
  readonly #lifetime: number;
  readonly #crowdedOut: () => void;
  #young = new Map<string, number>();
  #old = new Map<string, number>();
  #youngBytes = 0;
  #oldBytes = 0;
  /** When the young generation began. */
  #since = 0;

  /** `crowdedOut` is told when notes have had to go before their time. */
  constructor(room: number, lifetime: number, crowdedOut: () => void) {
    this.#room = room;
    this.#lifetime = lifetime;
    this.#crowdedOut = crowdedOut;
  }

  get bytes(): number {
    return this.#youngBytes + this.#oldBytes;
  }

  get(key: string): number | undefined {
    return this.bytes === 0 ? undefined : (this.#young.get(key) ?? this.#old.get(key));
  }

  set(key: string, value: number, now: number): void {
    if (!this.#young.has(key)) {
      if (this.#youngBytes > this.#room / 2) {
        if (this.#old.size > 0) this.#crowdedOut();
        this.#age(now);
      }
      if (this.#youngBytes === 0) this.#since = now;
      this.#youngBytes += ENTRY_BYTES + key.length;
      this.#old.delete(key);
    }
    this.#young.set(key, value);
  }

  delete(key: string): void {
    if (this.#young.delete(key)) this.#youngBytes -= ENTRY_BYTES + key.length;
    this.#old.delete(key);
  }

  expire(now: number): void {
    // The clock may have been set back.
    if (this.bytes > 0 && Math.abs(now - this.#since) > this.#lifetime) this.#age(now);
  }

  #age(now: number): void {
    [this.#old, this.#oldBytes] = [this.#young, this.#youngBytes];
    [this.#young, this.#youngBytes, this.#since] = [new Map(), 0, now];
  }
}
