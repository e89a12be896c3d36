import type { Problem } from '../../plugins/problem.js';

/** Nobody reads more, and a file of nothing but mistakes must not fill the heap with them. */
const MAX_LISTED = 1000;

/** Passes on the problems of one configuration, each cause once. */
export class Findings {
  /** How many errors there were, listed or not. */
  errors: number = 0;
  readonly #report: (problem: Problem) => void;
  readonly #said = new Set<string>();
  /** Counted apart, so that notes cannot crowd out an error. */
  readonly #listed = { error: 0, warn: 0, info: 0 };
  /** Lookups without a value, each with its warning until that is given or an error has made it needless. */
  readonly #unset = new Map<string, Problem | undefined>();
  #isOpen = true;

  constructor(report: (problem: Problem) => void) {
    this.#report = report;
  }

  /** Whether another error would go unlisted, so that it need not be put into words. */
  get isFull(): boolean {
    return this.#isOpen && this.#listed.error > MAX_LISTED;
  }

  /** What `isShared` may come of a property, and is listed only where that is first used. */
  add(problem: Problem, isShared: boolean = false): void {
    const { severity, position } = problem;
    if (severity === 'error') this.errors++;
    if (!this.#isOpen) return this.#report(problem);
    const cause =
      severity === 'error' ? problem.message.match(/\$\{[^}]*\}+/g)?.find((each) => this.#unset.has(each)) : undefined;
    const place = position && `${position.file}:${position.line}:${position.column} `;
    const key = cause ?? (isShared ? problem.message : place && place + problem.message);
    if (cause) this.#unset.set(cause, undefined);
    if (this.#listed[severity] > MAX_LISTED || (key && this.#said.has(key))) return;
    if (key) this.#said.add(key);
    if (cause) problem = { ...problem, message: `${cause} has no value. ${problem.message}` };
    const isLast = ++this.#listed[severity] > MAX_LISTED;
    this.#report(
      isLast ? { ...problem, message: `From here on, no more than ${MAX_LISTED} of these are listed.` } : problem,
    );
  }

  /** Its warning waits for the end of the file, since an error that quotes the lookup would say the same and more. */
  addUnset(lookup: string, warning: Problem): void {
    if (!this.#isOpen) return this.add(warning);
    if (this.#unset.has(lookup) || this.#unset.size > MAX_LISTED) return;
    this.#unset.set(lookup, warning);
  }

  /** The file has been read. What goes wrong later, as a route is made for an event, is all passed on. */
  close(): void {
    for (const warning of this.#unset.values()) if (warning) this.add(warning, true);
    this.#isOpen = false;
    this.#said.clear();
  }
}
