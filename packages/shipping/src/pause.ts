import { random } from '@millrace/core/internal';
import { elapsed } from '@millrace/core/spi';
import { isRefusal } from './transport.js';

const FIRST_DELAY = 100;

/** The longest pause while someone is waiting for the next try. */
const HURRIED_DELAY = 250;

/** The longest pause between the tries of one event that tell whether it is bad. */
const REPEAT_DELAY = 64;

/** A wait before the next try. */
export class Pause {
  readonly #start = elapsed();

  private constructor(
    /** It waits for a collector that is down, for an event that can tell whether it is, or only for a moment. */
    readonly kind: 'down' | 'undecided' | 'moment',
    readonly error: unknown,
    /** How many there have been since the last success, moments apart. */
    readonly count: number,
    private readonly delay: number,
  ) {}

  /** Pauses double, and half of each is left to chance, so that a fleet does not come back all at once. */
  static after(last: Pause | undefined, kind: 'down' | 'undecided', error: unknown, maxDelay: number): Pause {
    const count = (last?.count ?? 0) + 1;
    return new Pause(kind, error, count, (Math.min(FIRST_DELAY * 2 ** (count - 1), maxDelay) * (1 + random())) / 2);
  }

  /** Before an event that has failed this often is tried again. */
  static moment(last: Pause | undefined, error: unknown, failures: number): Pause {
    return new Pause('moment', error, last?.count ?? 0, Math.min(Math.floor(2 ** (failures - 1)), REPEAT_DELAY));
  }

  /** The milliseconds that are left of it. */
  left(isHurried: boolean): number {
    const asked = isRefusal(this.error) ? this.error.retryAfter : 0;
    return this.#start + Math.max(asked, isHurried ? Math.min(this.delay, HURRIED_DELAY) : this.delay) - elapsed();
  }
}
