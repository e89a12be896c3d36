import type { Appender } from '../event/contract.js';
import type { AppenderGroup } from './lifecycle.js';

/** Counts the references to appenders as they come and go, and on request has exactly those running that have any. */
export class References {
  readonly #counts = new Map<Appender, number>();
  /** Those whose count has changed since `settle`. */
  readonly #unsettled = new Set<Appender>();

  /** One reference has turned from one appender to another. */
  move(from: Appender | undefined, to: Appender | undefined): void {
    if (to) this.#count(to, 1);
    if (from) this.#count(from, -1);
  }

  /** Makes the next `settle` see to all, as a new group needs. */
  unsettle(): void {
    this.#unsettled.clear();
    for (const appender of this.#counts.keys()) this.#unsettled.add(appender);
  }

  /** All start before any stops, so that a file which changes hands stays open. */
  settle(group: AppenderGroup): void {
    const unused: Appender[] = [];
    // An appender may make changes as it starts, which this loop then meets too.
    for (const appender of this.#unsettled) {
      this.#unsettled.delete(appender);
      if (this.#counts.has(appender)) group.add(appender);
      else unused.push(appender);
    }
    for (const appender of unused.reverse()) if (!this.#counts.has(appender)) void group.remove(appender);
  }

  #count(appender: Appender, change: number): void {
    const count = (this.#counts.get(appender) ?? 0) + change;
    if (count > 0) this.#counts.set(appender, count);
    else this.#counts.delete(appender);
    this.#unsettled.add(appender);
  }
}
