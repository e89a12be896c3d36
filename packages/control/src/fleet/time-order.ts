/** Lines of different processes are held for this many milliseconds, in which an earlier one may still come. */
const WINDOW = 150;

/** Each line starts with its time. */
const timeOf = (line: string): string => line.slice(0, '{"time":"2000-01-01T00:00:00.000Z"'.length);

/** Puts the lines of several tails in the order of their times. */
export class TimeOrder {
  readonly #write: (lines: string[]) => void;
  #held: { readonly line: string; readonly time: string; readonly dueAt: number }[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(write: (lines: string[]) => void) {
    this.#write = write;
  }

  add(lines: readonly string[]): void {
    const dueAt = performance.now() + WINDOW;
    for (const line of lines) this.#held.push({ line, time: timeOf(line), dueAt });
    this.#timer ??= setTimeout(() => this.flush(performance.now()), WINDOW / 3);
  }

  /** Writes the lines that have been held long enough by `now`, and all that belong before them. */
  flush(now: number = Infinity): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#held.sort((a, b) => (a.time < b.time ? -1 : Number(a.time > b.time)));
    const due = this.#held.splice(0, this.#held.findLastIndex(({ dueAt }) => dueAt <= now) + 1);
    if (due.length > 0) this.#write(due.map(({ line }) => line));
    if (this.#held.length > 0) this.add([]);
  }
}
