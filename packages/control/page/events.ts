import type { FollowedLine, TailLine } from '../src/protocol/documents.js';
import { matches, parseQuery, wordsOf, type Term } from '../src/protocol/query.js';

const MAX_EVENTS = 50_000;
const MAX_SIZE = 32 * 1024 * 1024;

export type Line = TailLine & Pick<FollowedLine, 'intLevel' | 'tick'>;

export interface Entry {
  readonly line: Line;
  readonly size: number;
  /** Counts up as they come, which need not be in the order of their times. */
  readonly arrival: number;
  /** What a search looks through, made when first needed. */
  words?: string;
}

/** Whether it is no event, but says that some are missing. */
export const isNotice = ({ isGap, missed }: TailLine): boolean => isGap === true || missed !== undefined;

export const countOf = (entries: readonly Entry[], since: number = 0): number =>
  entries.reduce((count, { line, arrival }) => (arrival > since && !isNotice(line) ? count + 1 : count), 0);

function byTime({ line: a }: Entry, { line: b }: Entry): number {
  return a.time < b.time ? -1 : a.time > b.time ? 1 : (a.tick ?? 0) - (b.tick ?? 0);
}

/** Both lists are in order. As a rule the new ones belong at or near the end. */
function mergeInto(entries: Entry[], fresh: readonly Entry[]): void {
  if (fresh.length === 0) return;
  const later = entries.splice(entries.findLastIndex((entry) => byTime(entry, fresh[0]!) <= 0) + 1);
  for (const entry of later.concat(fresh).sort(byTime)) entries.push(entry);
}

/** The latest events in the order of their times, in bounded memory, and those of them that a search finds. */
export class Events {
  all: Entry[] = [];
  found: Entry[] = [];
  arrivals: number = 0;
  #size = 0;
  #terms: Term[] = [];

  add(lines: readonly Line[], size: number): void {
    const fresh = lines.map((line) => ({ line, size: size / lines.length, arrival: ++this.arrivals })).sort(byTime);
    mergeInto(this.all, fresh);
    mergeInto(
      this.found,
      fresh.filter((entry) => this.#matches(entry)),
    );
    if (lines.length > 0) this.#size += size;
    if (this.#size > MAX_SIZE || this.all.length > MAX_EVENTS) this.#trim();
  }

  search(text: string): void {
    this.#terms = parseQuery(text);
    this.found = this.all.filter((entry) => this.#matches(entry));
  }

  copy(): Events {
    const copy = Object.assign(new Events(), { all: [...this.all], found: [...this.found], arrivals: this.arrivals });
    [copy.#terms, copy.#size] = [this.#terms, this.#size];
    return copy;
  }

  clear(): void {
    [this.all, this.found, this.#size] = [[], [], 0];
  }

  /** A fifth goes at a time, so that this is seldom needed. */
  #trim(): void {
    let [gone, goneFound] = [0, 0];
    while (gone < this.all.length && (this.all.length - gone > MAX_EVENTS * 0.8 || this.#size > MAX_SIZE * 0.8)) {
      const entry = this.all[gone++]!;
      this.#size -= entry.size;
      if (this.found[goneFound] === entry) goneFound++;
    }
    this.all.splice(0, gone);
    this.found.splice(0, goneFound);
  }

  /** A notice is always shown, since what is missing may have matched. */
  #matches(entry: Entry): boolean {
    return isNotice(entry.line) || matches(this.#terms, entry.line, () => (entry.words ??= wordsOf(entry.line)));
  }
}
