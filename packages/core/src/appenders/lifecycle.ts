import type { Appender } from '../event/contract.js';
import { messageOf } from '../event/fields.js';
import { shared } from '../runtime/shared.js';
import { status } from '../status/status.js';

const holders = shared('appender holders', () => new WeakMap<Appender, number>());

/**
 * Appenders that something keeps running. An appender starts with its first holder and stops with its last, so one
 * that two configurations share lives through the switch. Failures are reported, never thrown.
 */
export class AppenderGroup {
  readonly #members = new Set<Appender>();
  readonly #stopping = new Set<Promise<void>>();

  get members(): ReadonlySet<Appender> {
    return this.#members;
  }

  add(appender: Appender): void {
    if (this.#members.has(appender)) return;
    this.#members.add(appender);
    const count = holders.get(appender) ?? 0;
    holders.set(appender, count + 1);
    if (count === 0) void attempt(appender, 'start');
  }

  /** Lets go of an appender. `stop` waits for it too. */
  remove(appender: Appender): Promise<void> {
    if (!this.#members.delete(appender)) return Promise.resolve();
    const count = holders.get(appender)! - 1;
    holders.set(appender, count);
    const stopped = count === 0 ? attempt(appender, 'stop') : Promise.resolve();
    this.#stopping.add(stopped);
    return stopped.then(() => void this.#stopping.delete(stopped));
  }

  async flush(): Promise<void> {
    await Promise.all([...this.#members].reverse().map((appender) => attempt(appender, 'flush')));
  }

  /** Lets go of all, newest first. What their `stop` does synchronously is done when this returns. */
  async stop(): Promise<void> {
    for (const appender of [...this.#members].reverse()) void this.remove(appender);
    await Promise.all(this.#stopping);
  }
}

async function attempt(appender: Appender, step: 'start' | 'flush' | 'stop'): Promise<void> {
  try {
    await appender[step]?.();
  } catch (error) {
    status.error(`Appender "${appender.name}" failed to ${step}: ${messageOf(error)}`);
  }
}
