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

/**
 * Whether it starts with a digit, or is long and has one near its end. Such a key is seldom met twice, so to look it up
 * costs more than it saves, and to keep it would crowd out the names.
 */
function isId(key: string): boolean {
  const { length } = key;
  if (length > 0 && isDigit(key, 0)) return true;
  return length > 8 && (isDigit(key, length - 1) || isDigit(key, length - 2) || isDigit(key, length - 3));
}

function isDigit(text: string, at: number): boolean {
  const code = text.charCodeAt(at);
  return code >= 0x30 && code <= 0x39;
}
