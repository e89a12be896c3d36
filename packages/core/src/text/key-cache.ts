const MAX_KEYS = 2000;
const MAX_KEY_LENGTH = 100;
/** Once it is full, it starts afresh after so many keys that it did not have. Ids as keys then cost little upkeep. */
const MAX_MISSES = 32 * MAX_KEYS;

interface Entry<T> {
  readonly key: string;
  readonly value: T;
  /** The key that came after this one the last time. */
  next: Entry<T> | undefined;
}

/** Remembers something for each key, within a bound. Keys mostly come in the same order, which saves looking them up. */
export class KeyCache<T> {
  private readonly make: (key: string, isKept: boolean) => T;
  private readonly entries = new Map<string, Entry<T>>();
  private last: Entry<T> | undefined;
  private misses = 0;

  /** `make` is told when its result serves only once. */
  constructor(make: (key: string, isKept: boolean) => T) {
    this.make = make;
  }

  get(key: string): T {
    const expected = this.last?.next;
    if (expected === undefined || expected.key !== key) return this.find(key);
    this.last = expected;
    return expected.value;
  }

  private find(key: string): T {
    if (key.length > MAX_KEY_LENGTH || isId(key)) return this.make(key, false);
    let entry = this.entries.get(key);
    if (entry === undefined) {
      if (this.entries.size >= MAX_KEYS) {
        if (++this.misses < MAX_MISSES) return this.make(key, false);
        this.misses = 0;
        this.entries.clear();
      }
      this.entries.set(key, (entry = { key, value: this.make(key, true), next: undefined }));
    }
    if (this.last !== undefined) this.last.next = entry;
    this.last = entry;
    return entry.value;
  }
}

/** A key that starts with a digit is seldom met twice, so that to look it up costs more than it saves. */
function isId(key: string): boolean {
  const code = key === '' ? 0 : key.charCodeAt(0);
  return code >= 0x30 && code <= 0x39;
}
