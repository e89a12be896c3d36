import { AppenderRef } from '../appenders/appender-ref.js';
import { Configuration } from '../configuration/configuration.js';
import { toPath } from '../configuration/source.js';
import type { Appender } from '../event/contract.js';
import { Level, toLevel, type LevelLike } from '../event/level.js';
import type { Logger } from '../logger/logger.js';
import { configurationError, describeProblem, problemsOf, type Problem } from '../plugins/problem.js';
import { configuring, workingFolder } from '../runtime/configuring.js';
import { onExit } from '../runtime/exit.js';
import { setShutdownTimeout } from '../runtime/patience.js';
import { standardStreamsWritten } from '../runtime/standard-stream.js';
import { report, resetStatus, status } from '../status/status.js';
import { afterShutdown } from './after-shutdown.js';
import { Customizations, type Customizer } from './customizations.js';
import { defaultConfiguration, findFiles, loadConfiguration, splitFiles } from './locate.js';
import { Loggers } from './loggers.js';
import { watchFiles } from './watcher.js';

/** A configuration, or the path or URL of its file. Several files merge. */
export type ConfigurationInput = Configuration | string | URL | readonly (string | URL)[];

/** A set of loggers and the configuration that they follow. Unless given one, it finds one at its first use. */
export class LoggerContext {
  readonly name: string;
  readonly #loggers = new Loggers(() => this.getConfiguration());
  readonly #customizations = new Customizations();
  /** Old configurations that are still compressing or draining. */
  readonly #stopping = new Set<Promise<void>>();
  #configuration: Configuration | undefined;
  /** Makes the configuration anew. */
  #origin: (() => Configuration) | undefined;
  #state: 'new' | 'running' | 'stopped' = 'new';
  #hasRun = false;
  #stopWatching: (() => void) | undefined;
  #cancelExit: (() => void) | undefined;

  constructor(name: string = 'Private') {
    this.name = name;
  }

  /** The logger of this dotted name, or of a class's name; `''` is the root. */
  getLogger(name: string | { readonly name: string } = ''): Logger {
    return this.#loggers.get(String(typeof name === 'string' ? name : name?.name));
  }

  /** The running configuration. Changes to it last until the next reload. */
  getConfiguration(): Configuration {
    if (this.#configuration) return this.#configuration;
    // A factory or a plugin may log while the first configuration is being made.
    const fallback = (this.#configuration = defaultConfiguration());
    if (!this.#reload('The default configuration is used.')) this.#run(fallback);
    return this.#configuration;
  }

  /** Switches to a configuration. Throws a ConfigurationError, and changes nothing, if its file cannot be read or parsed. */
  setConfiguration(input: ConfigurationInput): void {
    let origin: () => Configuration;
    let next: Configuration;
    if (isConfiguration(input)) {
      next = input;
      origin = () => next.internals.recreate();
    } else {
      const files = typeof input === 'string' ? splitFiles(input) : [input].flat().map(toPath);
      origin = this.#loader(() => files);
      next = origin();
    }
    next.initialize();
    this.#origin = origin;
    this.#run(next);
  }

  /** Makes the configuration again from where it came. On failure it reports, and keeps the one that is running. */
  reconfigure(): void {
    if (this.#state === 'running') return void this.#reload('The last good configuration stays.');
    this.revive();
    this.getConfiguration();
  }

  /** Makes the loggers follow the configuration. They do so anyway; this is for code that is written as for Log4j. */
  updateLoggers(): void {
    this.#configuration?.reconcile();
    this.#loggers.reset();
  }

  /**
   * Changes the configuration now, and every later one before it starts. If `customizer` throws, nothing is changed.
   * Returns what undoes it.
   */
  customize(customizer: Customizer): () => void {
    const remove = this.#inOneStep(() => this.#customizations.add(customizer, this.getConfiguration()));
    return () => this.#inOneStep(() => remove(this.#configuration ?? new Configuration()));
  }

  /**
   * Sends the events of a logger and its descendants to `appender`, whatever the configuration says about
   * additivity, until the returned function is called. With `level`, it gets that level even where loggers are set higher.
   */
  tap(
    appender: Appender,
    options: { readonly logger?: string | undefined; readonly level?: LevelLike | undefined } = {},
  ): () => Promise<void> {
    const level = options.level === undefined ? undefined : toLevel(options.level);
    return this.#loggers.addTap({ logger: options.logger ?? '', level, ref: new AppenderRef(appender, level) });
  }

  /** Hands over every line that is held back. Logging goes on. */
  async flush(): Promise<void> {
    await Promise.all([this.#configuration?.flush(), this.#loggers.tapped.flush()]);
    await standardStreamsWritten();
  }

  /** Flushes and closes everything, and waits for compression. Safe to call twice. */
  async stop(): Promise<void> {
    if (this.#state === 'running') {
      this.#retire(this.#configuration!);
      this.#customizations.withdraw();
      this.#configuration = afterShutdown();
      this.#origin = undefined;
      this.#state = 'stopped';
      this.#stopWatching?.();
      this.#cancelExit?.();
    }
    await Promise.all([...this.#stopping, this.#loggers.removeTaps()]);
    await standardStreamsWritten();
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

  /** What loads the files, with relative paths that always start at the present working folder. */
  #loader(files: () => readonly string[]): () => Configuration {
    const folder = workingFolder();
    return () => configuring(folder, () => loadConfiguration(this, files()));
  }

  #inOneStep<T>(change: () => T): T {
    try {
      return change();
    } finally {
      this.updateLoggers();
    }
  }

  #reload(otherwise: string): boolean {
    try {
      const next = (this.#origin ??= this.#loader(findFiles))();
      next.initialize();
      const { mayBeCut, position } = next.getRootNode();
      if (mayBeCut && next.internals.lacksRoot && this.isRunning && !this.#configuration!.internals.lacksRoot) {
        throw configurationError('The root logger is gone, so the file is taken to be half written.', position);
      }
      this.#run(next);
      return true;
    } catch (error) {
      for (const problem of problemsOf(error)) status.error(`${describeProblem(problem)}\n${otherwise}`);
      return false;
    }
  }

  /** The new configuration starts, the loggers switch, then the old one stops. */
  #run(next: Configuration): void {
    const previous = this.#configuration;
    if (previous === next && this.#state === 'running') return this.updateLoggers();
    const { settings, sources } = next.internals;
    resetStatus(settings.status ?? Level.WARN);
    setShutdownTimeout(settings.shutdownTimeout);
    next.initialize().forEach(reportProblem);
    this.#customizations.moveTo(next, () => {
      next.start({ changed: () => this.#loggers.reset(), report: reportProblem });
      this.#configuration = next;
      this.#loggers.reset();
      if (previous && previous !== next) this.#retire(previous);
    });
    this.#state = 'running';
    this.#hasRun = true;

    this.#cancelExit?.();
    this.#cancelExit = onExit(() => void this.flush());
    if (this.#stopWatching && settings.monitorInterval === 0)
      status.info('The configuration has no monitorInterval, so no file is watched any more.');
    this.#stopWatching?.();
    this.#stopWatching = undefined;
    const files = sources.filter((source) => source.isFile);
    if (settings.monitorInterval === 0) return;
    if (files.length === 0) status.warn('monitorInterval has no effect: this configuration has no file to watch.');
    else this.#stopWatching = watchFiles(files, settings.monitorInterval, () => this.reconfigure());
  }

  #retire(configuration: Configuration): void {
    const stopped = configuration.stop().then(() => void this.#stopping.delete(stopped));
    this.#stopping.add(stopped);
  }
}

/** Throws for what is neither a configuration nor files. */
function isConfiguration(input: ConfigurationInput): input is Configuration {
  if ([input].flat().every((file) => typeof file === 'string' || file instanceof URL)) return false;
  if (typeof (input as Configuration | undefined)?.getRootLogger === 'function') return true;
  throw new TypeError('A configuration is what builder.build() or fromObject() returns, or the path or URL of a file.');
}

function reportProblem(problem: Problem): void {
  report(toLevel(problem.severity), describeProblem(problem));
}
