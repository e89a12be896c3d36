import type { TailLine } from '../src/protocol/documents.js';

const MAX_EVENTS = 50_000;
const MAX_SIZE = 32 * 1024 * 1024;

export interface Entry {
  readonly line: TailLine;
  readonly size: number;
  /** What a search looks through, made when first needed. */
  words?: string;
}

export const valueText = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** The latest events, in bounded memory, and those of them that a search finds. */
export class Events {
  found: Entry[] = [];
  #all: Entry[] = [];
  #size = 0;
  #terms: string[] = [];

  get length(): number {
    return this.#all.length;
  }

  /** Says how many of them the search finds. */
  add(lines: readonly TailLine[], size: number): number {
    const before = this.found.length;
    for (const line of lines) {
      const entry = { line, size: size / lines.length };
      this.#all.push(entry);
      if (this.#matches(entry)) this.found.push(entry);
    }
    const added = this.found.length - before;
    if ((this.#size += size) > MAX_SIZE || this.#all.length > MAX_EVENTS) this.#trim();
    return added;
  }

  search(text: string): void {
    this.#terms = text.toLowerCase().split(/\s+/).filter(Boolean);
    this.found = this.#all.filter((entry) => this.#matches(entry));
  }

  copy(): Events {
    const copy = new Events();
    [copy.#all, copy.found, copy.#terms, copy.#size] = [[...this.#all], [...this.found], this.#terms, this.#size];
    return copy;
  }

  clear(): void {
    [this.#all, this.found, this.#size] = [[], [], 0];
  }

  /** A fifth goes at a time, so that this is seldom needed. */
  #trim(): void {
    let [gone, goneFound] = [0, 0];
    while (this.#all.length - gone > MAX_EVENTS * 0.8 || this.#size > MAX_SIZE * 0.8) {
      const entry = this.#all[gone++]!;
      this.#size -= entry.size;
      if (this.found[goneFound] === entry) goneFound++;
    }
    this.#all.splice(0, gone);
    this.found.splice(0, goneFound);
  }

  /** A notice of missed events is always shown, since what was missed may have matched. */
  #matches(entry: Entry): boolean {
    if (this.#terms.length === 0 || entry.line.missed) return true;
    const { level, logger, message, error = '', fields = {} } = entry.line;
    const pairs = (): string[] => Object.entries(fields).map(([key, value]) => `${key}=${valueText(value)}`);
    const words = (entry.words ??= [level, logger, message, error, ...pairs()].join(' ').toLowerCase());
    return this.#terms.every((term) => words.includes(term));
  }
}
