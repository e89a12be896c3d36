import { inTime } from '@millrace/core/internal';
import { realTimers } from '@millrace/core/spi';

/** A sleep that can be cut short, and that does not keep the process alive. */
export class Alarm {
  #wake: (() => void) | undefined;

  async sleep(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((wake) => {
      this.#wake = wake;
      timer = realTimers.setTimeout(wake, Math.ceil(milliseconds)).unref();
    });
    realTimers.clearTimeout(timer);
  }

  ring(): void {
    this.#wake?.();
    this.#wake = undefined;
  }
}

/** Those who wait for a condition, which is tested only when something has changed. */
export class Waiters {
  readonly #all = new Map<() => boolean, () => void>();

  get isEmpty(): boolean {
    return this.#all.size === 0;
  }

  /** Keeps the process alive meanwhile. False if the shutdown timeout came first. */
  async until(isMet: () => boolean): Promise<boolean> {
    if (isMet()) return true;
    const isInTime = await inTime([new Promise<void>((resolve) => this.#all.set(isMet, resolve))]);
    this.#all.delete(isMet);
    return isInTime;
  }

  notify(): void {
    for (const [isMet, resolve] of this.#all) if (isMet() && this.#all.delete(isMet)) resolve();
  }
}
