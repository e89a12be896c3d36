import { isExiting } from './exit.js';
import { sharedState } from '../../../copies/shared.js';
import { hasRealTimers, realTimers } from './timers.js';

/** The event loop of this thread, as far as logging must know it in order never to keep it going. */
export class EventLoop {
  /** How many times it has run out of work. */
  round: number = 0;
  /** Whether `beforeExit` listeners are running. Any work that they start has them called again. */
  isIdle: boolean = false;
  #tasks: (() => void)[] = [];
  #immediate: NodeJS.Immediate | undefined;

  constructor() {
    process.prependListener('beforeExit', () => {
      this.round++;
      this.isIdle = true;
      // A listener that was put before this one may have logged.
      this.#immediate?.unref();
      realTimers.setTimeout(this.#goOn, 0).unref();
    });
    // Ahead of the application's listeners, since one that throws or exits is the last to run.
    process.prependListener('exit', this.#runTasks);
  }

  /** Runs `task` before the loop next waits, unless the process ends first. */
  soon(task: () => void): void {
    if (isExiting()) return task();
    if (!hasRealTimers()) return void Promise.resolve().then(task);
    this.#tasks.push(task);
    if (!this.isIdle) this.#immediate ??= realTimers.setImmediate(this.#runTasks);
  }

  readonly #goOn = (): void => {
    this.isIdle = false;
    this.#runTasks();
  };

  readonly #runTasks = (): void => {
    const due = this.#tasks;
    this.#tasks = [];
    this.#immediate = undefined;
    for (const task of due) task();
  };
}

export const loop: Pick<EventLoop, keyof EventLoop> = sharedState('event loop', () => new EventLoop());
