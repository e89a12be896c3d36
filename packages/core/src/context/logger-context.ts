import { AppenderRef } from '../appenders/appender-ref.js';
import { excuseCaller } from '../appenders/guard.js';
import type { Configuration } from '../configuration/configuration.js';
import { layerOf } from '../configuration/running/layers.js';
import type { Appender } from '../event/contract.js';
import { hasOutputWaiting } from '#host';
import { waitFor } from '../runtime/timeouts.js';
import { toLevel, type LevelLike } from '../event/level.js';
import { loggerName, type Named } from '../event/logger-name.js';
import type { Channel } from '../logger/channel.js';
import { early } from '../logger/early.js';
import { anyName, type Logger } from '../logger/logger.js';
import { checkFunction } from '../plugins/arguments.js';
import { readOptions } from '../plugins/attributes.js';
import { sharedState } from '../copies/shared.js';
import type { Customizer } from './customizations.js';
import { inputAmong, type ConfigurationInput } from './input.js';
import { diversion, Loggers } from './loggers.js';
import { Reloader } from './reloader.js';

/** A set of loggers and the configuration that they follow. Unless given one, it finds one at its first use. */
export class LoggerContext {
  readonly name: string;
  readonly #loggers: Loggers = new Loggers(this, () => this.#reloader.current());
  readonly #reloader: Reloader = new Reloader(this, this.#loggers, {
    isApplication: () => this === application,
    setsThread: () => this === application || !application.isRunning,
    setRunning: (isRunning) => void runningContexts[isRunning ? 'add' : 'delete'](this),
  });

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

  /** Whether it has a running configuration. Unlike `getConfiguration`, this does not make it find one. */
  isStarted(): boolean {
    return this.#reloader.isRunning;
  }

  /** The running configuration, or inside `customize` the one that is being customized. Changes last until a reload. */
  getConfiguration(): Configuration {
    return (layerOf(this)?.target as Configuration | undefined) ?? this.#reloader.current();
  }

  /** Switches to a configuration. Throws a ConfigurationError, and changes nothing, if its file cannot be read or parsed. */
  setConfiguration(input: ConfigurationInput): void {
    this.#reloader.switchTo(input);
  }

  /** Switches to a configuration, as `setConfiguration` does. */
  reconfigure(input: ConfigurationInput): void;
  /** Makes the configuration again from where it came. On failure it reports, and keeps the one that is running. */
  reconfigure(): void;
  reconfigure(...given: unknown[]): void {
    const input = inputAmong(given);
    if (input === undefined) this.#reloader.reload();
    else this.setConfiguration(input);
  }

  /** Makes the loggers follow the configuration. They do so anyway; this is for code that is written as for Log4j. */
  updateLoggers(): void {
    this.#reloader.reconcile();
  }

  /**
   * Changes the configuration now, and every later one before it starts. If `customizer` throws, nothing is changed.
   * Returns what undoes it.
   */
  customize(customizer: Customizer): () => void {
    return this.#reloader.customize(checkFunction('customize', customizer), this.getConfiguration());
  }

  /** Calls `listener` after each switch to a configuration, a reload included. Returns what stops that. */
  onChange(listener: (configuration: Configuration) => void): () => void {
    return this.#reloader.listeners.add(checkFunction('onChange', listener));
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
    return () => this.#reloader.patiently(remove);
  }

  /** Hands over every line that is held back, also by appenders that are on their way out. Logging goes on. */
  async flush(): Promise<void> {
    excuseCaller();
    await this.#reloader.flush();
    await outputWritten();
  }

  /** Flushes and closes everything, and waits for compression. Safe to call twice. */
  stop(): Promise<void> {
    excuseCaller();
    return this.#reloader.stop().then(outputWritten);
  }

  /** @internal */
  adopt(channel: Channel, logger: Logger): void {
    this.#loggers.adopt(channel, logger);
  }

  /** @internal Lets a stopped context configure itself again at its next use. */
  revive(): void {
    this.#reloader.revive();
  }

  /** @internal Makes each logger work out its route again. A release without this knows no `diversion`. */
  reroute(): void {
    this.#loggers.reset();
  }

  /** @internal */
  offerToWorkers(): void {
    this.#reloader.offerToWorkers();
  }

  /** @internal Whether it has been stopped, and has not run since. */
  get hasEnded(): boolean {
    return this.#reloader.hasEnded;
  }

  /** @internal */
  get isRunning(): boolean {
    return this.#reloader.isRunning;
  }
}

export const runningContexts: Set<LoggerContext> = sharedState('running contexts', () => new Set());

/** The application's context, shared by every copy of Millrace in the thread. */
export const application: LoggerContext = sharedState('context', () => new LoggerContext('Default'));

early.getLogger ??= (name) => {
  application.revive();
  return application.getLogger(name);
};
for (const [channel, logger] of early.loggers.values()) application.adopt(channel, logger);
early.loggers.clear();

async function outputWritten(): Promise<void> {
  await waitFor([() => !hasOutputWaiting()]);
}

/** Has every context's loggers follow what `divert` makes of their routes, or with `undefined` the routes again. */
export function divertLoggers(divert: typeof diversion.divert): void {
  if (!application.reroute)
    throw new Error(
      'An earlier release of Millrace was loaded first, and runs the loggers. Import this one before it.',
    );
  diversion.divert = divert;
  for (const context of [application, ...runningContexts]) context.reroute();
}
