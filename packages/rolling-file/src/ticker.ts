import { realTimers } from '@millrace/core/spi';

const POLL_PERIOD = 500;

/** A longer delay would make setTimeout fire at once. */
const MAX_DELAY = 2 ** 31 - 1;

/** Calls `tick` twice a second, and at one time of the clock besides. It never keeps the process alive. */
export class Ticker {
  readonly #tick: () => void;
  readonly #poll: NodeJS.Timeout;
  #alarm: NodeJS.Timeout | undefined;

  constructor(tick: () => void) {
    this.#tick = tick;
    this.#poll = realTimers.setInterval(tick, POLL_PERIOD).unref();
  }

  /** Sets that time. This timer is the global one, so that fake timers can drive a cron roll. */
  alsoAt(time: number): void {
    clearTimeout(this.#alarm);
    if (time === Infinity) return;
    const ring = (): void => (Date.now() < time ? this.alsoAt(time) : this.#tick());
    this.#alarm = setTimeout(ring, Math.min(Math.max(time - Date.now(), 1), MAX_DELAY));
    // Under jsdom a timer is a number.
    this.#alarm.unref?.();
  }

  stop(): void {
    realTimers.clearInterval(this.#poll);
    clearTimeout(this.#alarm);
  }
}
