import { elapsed } from '#host';
import { QUIET_PERIOD, reportCount } from '../status/status.js';

/** How many events were dropped for one destination, and how much of that has been said. */
export class DropCount {
  count: number = 0;
  readonly #name: string;
  #said = { count: 0, at: -Infinity };

  constructor(name: string) {
    this.#name = name;
  }

  /** Says the count if it has grown. */
  report(): void {
    if (this.count === this.#said.count) return;
    this.#said = { count: this.count, at: elapsed() };
    reportCount(`Dropped ${this.count} ${this.count === 1 ? 'event' : 'events'} in all for ${this.#name}.`);
  }

  /** As `report`, unless it did so lately. */
  reportNowAndThen(): void {
    if (elapsed() - this.#said.at > QUIET_PERIOD) this.report();
  }
}
