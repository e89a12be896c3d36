import { flushIfShared, waitForLeaving } from '../appenders/lifecycle.js';
import type { Configuration, ConfigurationOwner } from '../configuration/configuration.js';
import { layerOf, whenApplied } from '../configuration/running/layers.js';
import { isExiting, onExit } from '#host';
import { ConfigurationError, configurationError, describeProblem, problemsOf } from '../plugins/problem.js';
import { beside } from '../runtime/budget.js';
import { configuring, workingFolder } from '../runtime/configuring.js';
import { asOneChange } from '../runtime/reentrancy.js';
import { withTimeout } from '../runtime/timeouts.js';
import { status } from '../status/status.js';
import { afterShutdown } from './after-shutdown.js';
import { Customizations, turn, type Customizer } from './customizations.js';
import { filesOf, isConfiguration, type ConfigurationInput } from './input.js';
import { Listeners } from './listeners.js';
import { defaultConfiguration, fallbackConfiguration, loadConfiguration, loadFound } from './locate.js';
import type { Loggers } from './loggers.js';
import { applySettings, monitor, reportProblem } from './settings.js';

/** A context, as far as its reloader knows it. */
interface Context extends ConfigurationOwner {
  flush(): Promise<void>;
  reconfigure(): void;
}

/** Has one context's loggers follow one configuration after another, each with the customizations on it. */
export class Reloader {
  readonly listeners: Listeners;
  readonly #context: Context;
  readonly #loggers: Loggers;
  /** Whether this context's `status` and `shutdownTimeout` are to be the thread's. */
  readonly #setsThread: () => boolean;
  readonly #customizations: Customizations;
  /** Old configurations that are still compressing or draining. */
  readonly #stopping = new Set<Promise<void>>();
  #configuration: Configuration | undefined;
  /** Makes the configuration anew. */
  #origin: (() => Configuration) | undefined;
  #state: 'new' | 'running' | 'stopped' = 'new';
  /** Factories, subclasses and appenders run in these steps, and may call back. */
  #step: 'loading' | 'switching' | undefined;
  #switches = 0;
  #stopWatching: (() => void) | undefined;
  #cancelExit: (() => void) | undefined;

  constructor(context: Context, loggers: Loggers, setsThread: () => boolean, first: Customizer) {
    this.#context = context;
    this.#loggers = loggers;
    this.#setsThread = setsThread;
    this.#customizations = new Customizations(context, first);
    this.listeners = new Listeners(context);
  }

  get isRunning(): boolean {
    return this.#state === 'running';
  }

  get hasEnded(): boolean {
    return !this.isRunning && this.#switches > 0;
  }

  /** The configuration that events follow. */
  current(): Configuration {
    if (!this.#configuration && !this.#step && !this.#reload('The default configuration is used.') && !this.isRunning)
      this.#switch(fallbackConfiguration(), false);
    // While the first is being made, whatever is logged goes to the console.
    return (this.#configuration ??= defaultConfiguration());
  }

  switchTo(input: ConfigurationInput): void {
    this.#refuseInMidChange('switch');
    const isMade = isConfiguration(input);
    const files = isMade ? [] : filesOf(input);
    const origin = isMade
      ? () => input.internals.recreate()
      : this.#loader(() => loadConfiguration(this.#context, files));
    const next = this.#load(isMade ? () => input : origin);
    this.#origin = origin;
    if (next === this.#configuration && this.isRunning) this.reconcile();
    else this.#switch(next, false);
  }

  reload(): void {
    this.#refuseInMidChange('reload');
    // It is being made again already.
    if (this.#step === 'loading') return;
    if (this.isRunning) return void this.#reload('The last good configuration stays.');
    this.revive();
    this.current();
  }

  /** Lets a stopped context configure itself again at its next use. */
  revive(): void {
    if (this.#state !== 'stopped') return;
    this.#state = 'new';
    this.#configuration = undefined;
    this.#loggers.reset();
  }

  /** Has the appenders and the loggers follow what the layers say by now. */
  reconcile(): void {
    this.#change(() => {
      this.#configuration?.reconcile();
      this.#loggers.taps.reconcile();
    });
  }

  customize(customizer: Customizer, configuration: Configuration): () => void {
    this.#claim(configuration);
    return this.#change(() => {
      try {
        const { layer, remove } = this.#customizations.add(customizer, configuration);
        // What it adds starts while it is still a draft.
        this.reconcile();
        if (!layer.outer) layer.become('applied');
        return () => {
          whenApplied(this.#context, remove);
          this.reconcile();
        };
      } finally {
        this.reconcile();
      }
    });
  }

  flush(): Promise<unknown> {
    const { appenders } = this.#loggers.taps;
    return this.patiently(() =>
      Promise.all([this.#configuration?.flush(), appenders.flush(), waitForLeaving(this.#stopping)]),
    );
  }

  stop(): Promise<unknown> {
    if (layerOf(this.#context) && !isExiting()) this.#refuseInMidChange('stop');
    // An appender that cannot start may ask for it.
    if (this.#step === 'switching') return Promise.resolve().then(() => this.stop());
    const held = [
      ...(this.#configuration?.internals.content?.run?.appenders.members ?? []),
      ...this.#loggers.taps.appenders.members,
    ];
    return this.patiently(() => {
      const untapped = asOneChange(() => {
        if (this.isRunning) this.#end();
        return this.#loggers.taps.removeAll();
      });
      return Promise.all([...this.#stopping, untapped, ...held.map(flushIfShared)]);
    });
  }

  /** Runs `work` with this context's own `shutdownTimeout`. */
  patiently<T>(work: () => T): T {
    return this.isRunning ? withTimeout(this.#configuration!.internals.settings.shutdownTimeout, work) : work();
  }

  /** What loads the files, with relative paths that always start at the present working folder. */
  #loader(load: () => Configuration): () => Configuration {
    const folder = workingFolder();
    return () => configuring(folder, load);
  }

  #load(origin: () => Configuration): Configuration {
    try {
      const next = this.#during('loading', () =>
        beside(this.#configuration?.internals.bytes ?? 0, () => {
          const made = origin();
          made.initialize();
          return made;
        }),
      );
      const { content } = next.internals;
      if (content?.run && content.context !== this.#context)
        throw configurationError('This configuration is running in another context. Build one for each.');
      return next;
    } finally {
      if (this.#state === 'new' && !this.#step) {
        this.#configuration = undefined;
        this.#loggers.reset();
      }
    }
  }

  #reload(otherwise: string): boolean {
    try {
      this.#origin ??= this.#loader(() => loadFound(this.#context, this.#configuration));
      const next = this.#load(this.#origin);
      const { mayBeCut, position } = next.getRootNode();
      if (mayBeCut && next.internals.lacksRoot && this.isRunning && !this.#configuration!.internals.lacksRoot) {
        throw configurationError('The root logger is gone, so the file is taken to be half written.', position);
      }
      if (next.internals.withholds && this.isRunning)
        throw new ConfigurationError(next.initialize().filter(({ severity }) => severity === 'error'));
      this.#switch(next, true);
      return true;
    } catch (error) {
      for (const problem of problemsOf(error)) status.error(`${describeProblem(problem)}\n${otherwise}`);
      return false;
    }
  }

  /** The new configuration is customized and starts, the loggers switch, then the old one stops. */
  #switch(next: Configuration, isReload: boolean): void {
    const previous = this.isRunning ? this.#configuration : undefined;
    const earlier = this.#customizations.layers;
    if (this.#setsThread()) applySettings(next);
    if (next !== previous) for (const problem of next.initialize()) reportProblem(next, problem);
    this.#during('switching', () => {
      // One that was made in code alone cannot be made again, so its layers are taken off instead.
      if (next === previous) {
        turn(earlier, 'withdrawn');
        next.internals.content?.dropRunTime();
      }
      this.#claim(next);
      this.#customizations.draftAll(next, (from, to) => this.#loggers.taps.carryOver(from, to));
      asOneChange(() => {
        next.start({ changed: () => this.#loggers.reset(), report: (problem) => reportProblem(next, problem) });
        this.#loggers.taps.reconcile();
        this.#configuration = next;
        this.#state = 'running';
        turn(earlier, 'withdrawn');
        turn(this.#customizations.layers, 'applied');
        this.reconcile();
        if (previous && previous !== next) this.patiently(() => this.#retire(previous, isReload));
      });
    });

    this.#cancelExit?.();
    this.#cancelExit = onExit(() => void this.#context.flush());
    this.#stopWatching?.();
    this.#stopWatching = monitor(next, this.#stopWatching !== undefined, () => this.#context.reconfigure());
    const count = ++this.#switches;
    this.listeners.tell(next, () => this.isRunning && this.#switches === count);
  }

  #claim({ internals }: Configuration): void {
    if (internals.content) internals.content.context = this.#context;
  }

  #end(): void {
    this.#retire(this.#configuration!, false);
    turn(this.#customizations.layers, 'withdrawn');
    this.#configuration = afterShutdown();
    this.#origin = undefined;
    this.#state = 'stopped';
    this.#stopWatching?.();
    this.#cancelExit?.();
  }

  #retire(configuration: Configuration, isOutdated: boolean): void {
    const stopped = configuration.stop(isOutdated).then(() => void this.#stopping.delete(stopped));
    this.#stopping.add(stopped);
  }

  #during<T>(step: 'loading' | 'switching', work: () => T): T {
    const outer = this.#step;
    this.#step = step;
    try {
      return work();
    } finally {
      this.#step = outer;
    }
  }

  #change<T>(work: () => T): T {
    return this.patiently(() => asOneChange(work));
  }

  #refuseInMidChange(verb: string): void {
    if (layerOf(this.#context) || this.#step === 'switching')
      throw new Error(`A context cannot ${verb} from inside customize, nor while its appenders are starting.`);
  }
}
