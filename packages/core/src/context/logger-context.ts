import { AppenderRef } from '../appenders/appender-ref.js';
import { excuseCaller } from '../appenders/guard.js';
import { flushIfShared, waitForLeaving } from '../appenders/lifecycle.js';
import type { Configuration } from '../configuration/configuration.js';
import { layerOf, whenApplied } from '../configuration/layers.js';
import { toPath } from '../configuration/source.js';
import type { Appender } from '../event/contract.js';
import { messageOf } from '../event/fields.js';
import { toLevel, type LevelLike } from '../event/level.js';
import { loggerName, type Named } from '../event/logger-name.js';
import type { Logger } from '../logger/logger.js';
import { checkFunction, hasMethod } from '../plugins/arguments.js';
import { readOptions } from '../plugins/attributes.js';
import { configurationError, describeProblem, problemsOf } from '../plugins/problem.js';
import { configuring, workingFolder } from '../runtime/configuring.js';
import { onExit } from '../runtime/exit.js';
import { asOneChange } from '../runtime/flight.js';
import { withTimeout } from '../runtime/patience.js';
import { shared } from '../runtime/shared.js';
import { standardStreamsWritten } from '../runtime/standard-stream.js';
import { status } from '../status/status.js';
import { afterShutdown } from './after-shutdown.js';
import { Customizations, turn, type Customizer } from './customizations.js';
import { Listeners } from './listeners.js';
import { defaultConfiguration, findFiles, loadConfiguration, splitFiles } from './locate.js';
import { Loggers } from './loggers.js';
import { applySettings, monitor, reportProblem } from './settings.js';

/** A configuration, or the path or URL of its file. Several files merge. */
export type ConfigurationInput = Configuration | string | URL | readonly (string | URL)[];

/** A set of loggers and the configuration that they follow. Unless given one, it finds one at its first use. */
export class LoggerContext {
  readonly name: string;
  readonly #loggers = new Loggers(this, () => this.#current());
  readonly #customizations = new Customizations(this);
  readonly #listeners = new Listeners(this);
  /** Old configurations that are still compressing or draining. */
  readonly #stopping = new Set<Promise<void>>();
  #configuration: Configuration | undefined;
  /** Makes the configuration anew. */
  #origin: (() => Configuration) | undefined;
  #state: 'new' | 'running' | 'stopped' = 'new';
  /** Factories, subclasses and appenders run in these steps, and may call back. */
  #step: 'loading' | 'switching' | undefined;
  #hasRun = false;
  #stopWatching: (() => void) | undefined;
  #cancelExit: (() => void) | undefined;

  constructor(name: string = 'Private') {
    this.name = name;
  }

  /** The application's context, configured. The argument is Log4j's, and means nothing here. */
  static getContext(_currentContext?: boolean): LoggerContext {
    application.revive();
    application.getConfiguration();
    return application;
  }

  /** The logger of this dotted name, or of a class's name; `''` is the root. */
  getLogger(name: string | { readonly name: string } = ''): Logger {
    return this.#loggers.get(anyName(name));
  }

  /** The loggers that have been asked for, whether or not they are configured. */
  getLoggers(): Logger[] {
    return [...this.#loggers.byName.values()];
  }

  /** Whether the logger of this name has been asked for. */
  hasLogger(name: string | { readonly name: string }): boolean {
    return this.#loggers.byName.has(anyName(name));
  }

  /** The running configuration, or inside `customize` the one that is being customized. Changes last until a reload. */
  getConfiguration(): Configuration {
    return (layerOf(this)?.target as Configuration | undefined) ?? this.#current();
  }

  /** Switches to a configuration. Throws a ConfigurationError, and changes nothing, if its file cannot be read or parsed. */
  setConfiguration(input: ConfigurationInput): void {
    this.#refuseInMidChange('switch');
    const given = isConfiguration(input) ? input : undefined;
    const files = given ? [] : typeof input === 'string' ? splitFiles(input) : [input as URL].flat().map(toPath);
    if (!given && files.length === 0)
      status.warn('No file is named, so a factory or the default configuration is used.');
    const origin = given ? () => given.internals.recreate() : this.#loader(() => files);
    const next = this.#load(given ? () => given : origin);
    this.#origin = origin;
    if (next === this.#configuration && this.isRunning) this.updateLoggers();
    else this.#switch(next, false);
  }

  /** Switches to a configuration, as `setConfiguration` does. */
  reconfigure(input: ConfigurationInput): void;
  /** Makes the configuration again from where it came. On failure it reports, and keeps the one that is running. */
  reconfigure(): void;
  reconfigure(...given: unknown[]): void {
    const input = inputAmong(given);
    if (input !== undefined) return this.setConfiguration(input);
    this.#refuseInMidChange('reload');
    // It is being made again already.
    if (this.#step === 'loading') return;
    if (this.isRunning) return void this.#reload('The last good configuration stays.');
    this.revive();
    this.#current();
  }

  /** Makes the loggers follow the configuration. They do so anyway; this is for code that is written as for Log4j. */
  updateLoggers(): void {
    this.#change(() => {
      this.#configuration?.reconcile();
      this.#loggers.taps.reconcile();
    });
  }

  /**
   * Changes the configuration now, and every later one before it starts. If `customizer` throws, nothing is changed.
   * Returns what undoes it.
   */
  customize(customizer: Customizer): () => void {
    checkFunction('customize', customizer);
    const configuration = this.getConfiguration();
    this.#claim(configuration);
    return this.#change(() => {
      try {
        const { layer, remove } = this.#customizations.add(customizer, configuration);
        // What it adds starts while it is still a draft.
        this.updateLoggers();
        if (!layer.outer) layer.become('applied');
        return () => {
          whenApplied(this, remove);
          this.updateLoggers();
        };
      } finally {
        this.updateLoggers();
      }
    });
  }

  /** Calls `listener` after each switch to a configuration, a reload included. Returns what stops that. */
  onChange(listener: (configuration: Configuration) => void): () => void {
    return this.#listeners.add(checkFunction('onChange', listener));
  }

  /**
   * Sends the events of a logger and its descendants to `appender`, whatever the configuration says about
   * additivity, until the returned function is called. With `level`, it gets that level even where loggers are set higher.
   */
  tap(
    appender: Appender,
    options: { readonly logger?: string | Named | undefined; readonly level?: LevelLike | undefined } = {},
  ): () => Promise<void> {
    readOptions('tap', {}, options, ['logger', 'level']);
    const level = options.level === undefined ? undefined : toLevel(options.level);
    const logger = loggerName(options.logger ?? '', this);
    const remove = this.#loggers.taps.add({ logger, level, ref: new AppenderRef(appender, level) });
    return () => this.#change(remove);
  }

  /** Hands over every line that is held back, also by appenders that are on their way out. Logging goes on. */
  async flush(): Promise<void> {
    excuseCaller();
    await this.#patiently(() =>
      Promise.all([this.#configuration?.flush(), this.#loggers.taps.appenders.flush(), waitForLeaving(this.#stopping)]),
    );
    await standardStreamsWritten();
  }

  /** Flushes and closes everything, and waits for compression. Safe to call twice. */
  stop(): Promise<void> {
    this.#refuseInMidChange('stop');
    excuseCaller();
    const held = [
      ...(this.#configuration?.internals.content?.run?.appenders.members ?? []),
      ...this.#loggers.taps.appenders.members,
    ];
    const stopped = this.#patiently(() => {
      const untapped = asOneChange(() => {
        if (this.isRunning) this.#end();
        return this.#loggers.taps.removeAll();
      });
      return Promise.all([...this.#stopping, untapped, ...held.map(flushIfShared)]);
    });
    return stopped.then(standardStreamsWritten);
  }

  /** @internal Lets a stopped context configure itself again at its next use. */
  revive(): void {
    if (this.#state !== 'stopped') return;
    this.#state = 'new';
    this.#configuration = undefined;
    this.#loggers.reset();
  }

  /** @internal Whether it has been stopped, and has not run since. */
  get hasEnded(): boolean {
    return !this.isRunning && this.#hasRun;
  }

  /** @internal */
  get isRunning(): boolean {
    return this.#state === 'running';
  }

  /** The configuration that events follow. */
  #current(): Configuration {
    if (!this.#configuration && !this.#step && !this.#reload('The default configuration is used.') && !this.isRunning)
      this.#switch(defaultConfiguration(), false);
    // While the first is being made, whatever is logged goes to the console.
    return (this.#configuration ??= defaultConfiguration());
  }

  /** What loads the files, with relative paths that always start at the present working folder. */
  #loader(files: () => readonly string[]): () => Configuration {
    const folder = workingFolder();
    return () => configuring(folder, () => loadConfiguration(this, files()));
  }

  #load(origin: () => Configuration): Configuration {
    try {
      const next = this.#during('loading', () => {
        const made = origin();
        made.initialize();
        return made;
      });
      const { content } = next.internals;
      if (content?.run && content.context !== this)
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
      const next = this.#load((this.#origin ??= this.#loader(findFiles)));
      const { mayBeCut, position } = next.getRootNode();
      if (mayBeCut && next.internals.lacksRoot && this.isRunning && !this.#configuration!.internals.lacksRoot) {
        throw configurationError('The root logger is gone, so the file is taken to be half written.', position);
      }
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
    if (this === application || !application.isRunning) applySettings(next);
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
        this.#hasRun = true;
        turn(earlier, 'withdrawn');
        turn(this.#customizations.layers, 'applied');
        this.updateLoggers();
        if (previous && previous !== next) this.#patiently(() => this.#retire(previous, isReload));
      });
    });

    this.#cancelExit?.();
    this.#cancelExit = onExit(() => void this.flush());
    this.#stopWatching?.();
    this.#stopWatching = monitor(next, this.#stopWatching !== undefined, () => this.reconfigure());
    const mark = this.#cancelExit;
    this.#listeners.tell(next, () => this.isRunning && this.#cancelExit === mark);
  }

  #claim({ internals }: Configuration): void {
    if (internals.content) internals.content.context = this;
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
    return this.#patiently(() => asOneChange(work));
  }

  /** Runs `work` with this context's own `shutdownTimeout`. */
  #patiently<T>(work: () => T): T {
    return this.isRunning ? withTimeout(this.#configuration!.internals.settings.shutdownTimeout, work) : work();
  }

  #refuseInMidChange(verb: string): void {
    if (layerOf(this) || this.#step === 'switching')
      throw new Error(`A context cannot ${verb} from inside customize, nor while its appenders are starting.`);
  }
}

/** The application's context, shared by every copy of Millrace in the thread. */
export const application: LoggerContext = shared('context', () => new LoggerContext('Default'));

/** What `reconfigure` was given. As the listener of a signal or a watcher it gets two arguments, which are not for it. */
export function inputAmong(given: readonly unknown[]): ConfigurationInput | undefined {
  return given.length === 1 || hasMethod(given[0], 'getRootLogger')
    ? (given[0] as ConfigurationInput | undefined)
    : undefined;
}

/** Throws for what is neither a configuration nor files. */
function isConfiguration(input: ConfigurationInput): input is Configuration {
  if ([input].flat().every((file) => typeof file === 'string' || file instanceof URL)) return false;
  if (typeof (input as Configuration | undefined)?.getRootLogger === 'function') return true;
  throw new TypeError('A configuration is what builder.build() or fromObject() returns, or the path or URL of a file.');
}

/** A logger is mostly asked for as a module loads, where a slip must not keep the application from starting. */
function anyName(given: string | Named): string {
  try {
    return loggerName(given);
  } catch (error) {
    status.warn(messageOf(error));
    return String((given as Partial<Named> | null)?.name);
  }
}
