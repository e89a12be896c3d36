import { AppenderGroup } from '../appenders/lifecycle.js';
import type { Appender } from '../event/contract.js';
import type { Problem } from '../plugins/problem.js';
import { configuring } from '../runtime/configuring.js';
import { layerOf } from './layers.js';

/** What the context that runs a configuration wants to hear. */
export interface Host {
  changed(): void;
  report(problem: Problem): void;
}

/** What a change does. */
export interface Effect {
  readonly adds?: readonly Appender[];
  /** Whether an appender may lose a reference. */
  readonly drops?: boolean;
  /** Whether nothing is amiss if the configuration no longer runs, as when something is only taken away. */
  readonly isHarmless?: boolean;
}

/** One run of a configuration in a context. It keeps running the appenders that the configuration refers to. */
export class Run {
  readonly appenders: AppenderGroup = new AppenderGroup();
  /** Whether an appender may have lost its last reference. */
  #isStale = false;
  #hasEnded = false;

  constructor(
    readonly host: Host,
    private readonly context: object | undefined,
    private readonly folder: string,
    private readonly inUse: () => Appender[],
  ) {}

  /**
   * Makes a change. What it adds is started first. What it drops is stopped when the calling code has come to its end,
   * or starts another: moving an appender must not close it, and a loop must not pile up open files.
   */
  change(edit: () => void, { adds = [], drops = false }: Effect): void {
    // Inside a customizer nothing starts until the whole change is in, since starting can truncate a file.
    if (layerOf(this.context)) return edit();
    const added = adds.filter((appender) => !this.appenders.members.has(appender));
    for (const appender of added) this.appenders.add(appender);
    edit();
    this.host.changed();
    if (drops && !this.#isStale) void Promise.resolve().then(() => this.tidy());
    this.#isStale ||= drops;
    if (added.length > 0) this.tidy();
  }

  /** Stops what has been dropped. */
  tidy(): void {
    if (this.#isStale) void this.reconcile();
  }

  /** Starts and stops whatever it takes. Resolves when what has left has stopped. */
  async reconcile(): Promise<void> {
    if (this.#hasEnded || layerOf(this.context)) return;
    this.#isStale = false;
    configuring(this.folder, () => this.inUse().forEach((appender) => this.appenders.add(appender)));
    // Asked again, since an appender may change the configuration as it starts.
    await this.appenders.keepOnly(this.inUse());
  }

  end(): Promise<void> {
    this.#hasEnded = true;
    return this.appenders.stop();
  }
}
