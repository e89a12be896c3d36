const MAX_KEYS = 2000;
const MAX_KEY_LENGTH = 100;

interface Entry<T> {
  readonly key: string;
  readonly value: T;
  /** The key that came after this one the last time. */
  next: Entry<T> | undefined;
}

/** Remembers something for each key, within a bound. Keys mostly come in the same order, which saves looking them up. */
export class KeyCache<T> {
  private readonly make: (key: string) => T;
  private readonly entries = new Map<string, Entry<T>>();
  private last: Entry<T> | undefined;

  constructor(make: (key: string) => T) {
    this.make = make;
  }

  get(key: string): T {
    const expected = this.last?.next;
    if (expected === undefined || expected.key !== key) return this.find(key);
    this.last = expected;
    return expected.value;
  }

  private find(key: string): T {
    if (key.length > MAX_KEY_LENGTH) return this.make(key);
    let entry = this.entries.get(key);
    if (entry === undefined) {
      if (this.entries.size >= MAX_KEYS) this.entries.clear();
      this.entries.set(key, (entry = { key, value: this.make(key), next: undefined }));
    }
    if (this.last !== undefined) this.last.next = entry;
    this.last = entry;
    return entry.value;
  }
}
