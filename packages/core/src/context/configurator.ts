import { LoggerConfig } from '../configuration/running/logger-config.js';
import { toLevel, type LevelLike } from '../event/level.js';
import { loggerName } from '../event/logger-name.js';
import type { Logger } from '../logger/logger.js';
import { platform } from '../platform/platform.js';
import { hasMethod, wrongArgument } from '../plugins/arguments.js';
import { inputAmong, type ConfigurationInput } from './input.js';
import { contextFor, defaultContext } from './log-manager.js';
import type { LoggerContext } from './logger-context.js';

/** Levels by the names of their loggers. */
type Levels = Readonly<Record<string, LevelLike | null>> | ReadonlyMap<string, LevelLike | null>;

/** Switches to a configuration or a file. Throws a ConfigurationError, and changes nothing, if the file cannot be read. */
function reconfigure(configuration: ConfigurationInput): void;
/** Makes the configuration again from where it came. On failure it reports, and keeps the one that is running. */
function reconfigure(): void;
function reconfigure(...given: unknown[]): void {
  const input = inputAmong(given);
  if (input === undefined) defaultContext().reconfigure();
  else defaultContext().setConfiguration(input);
}

/** Sets several levels until the next reload, or none if one is wrong. With `null`, a logger inherits again. */
function setLevel(levels: Levels): void;
/** Sets the level of a logger and those that inherit from it, until the next reload. With `null`, it inherits again. */
function setLevel(logger: string | Logger, level: LevelLike | null): void;
function setLevel(first: Levels | string | Logger, ...rest: (LevelLike | null)[]): void {
  if (rest.length > 0) return setLevels(contextFor(first as Logger), [[first as Logger, rest[0]!]]);
  if (
    typeof first !== 'object' ||
    first === null ||
    Array.isArray(first) ||
    hasMethod(first, 'getLevel') ||
    hasMethod(first, 'add')
  )
    wrongArgument('setLevel takes a logger and a level, or an object of levels by logger', first);
  setLevels(defaultContext(), hasMethod(first, 'entries') ? [...(first as Map<string, null>)] : Object.entries(first));
}

function setLevels(context: LoggerContext, given: readonly (readonly [string | Logger, LevelLike | null])[]): void {
  const levels = given.map(([logger, level]) => [loggerName(logger, context), orNone(level)] as const);
  const configuration = context.getConfiguration();
  for (const [name, level] of levels) {
    const nearest = configuration.internals.content?.loggers.named(name) ?? configuration.getLoggerConfig(name);
    if (nearest.name === name) nearest.setLevel(level);
    // Only in a configuration of the first release.
    else configuration.addLogger(name, new LoggerConfig({ name, level }));
  }
}

function orNone(level: LevelLike | null | undefined): LevelLike | undefined {
  return level === null || level === undefined ? undefined : toLevel(level);
}

/** Configures the application's logging from code. */
export const Configurator = {
  /**
   * Switches to a configuration or a file, whatever was running. Throws a ConfigurationError, and changes nothing,
   * if the file cannot be read or parsed. After a shutdown, this is a new start-up.
   */
  initialize(configuration: ConfigurationInput, ...none: []): LoggerContext {
    const [second] = none as unknown[];
    if (typeof second === 'string')
      wrongArgument('initialize takes one argument, which may list several files', second);
    const context = defaultContext();
    // The first release's context, which a copy in a dependency may have made, knows only whether it runs.
    if (context.hasEnded ?? !context.isRunning) platform.beginNewRun();
    context.setConfiguration(configuration);
    return context;
  },

  reconfigure,
  setLevel,

  /** Sets the level of a logger and of every configured logger below it, until the next reload. */
  setAllLevels(logger: string | Logger, level: LevelLike | null): void {
    const [context, name] = [contextFor(logger), loggerName(logger)];
    if (level === undefined) wrongArgument('setAllLevels takes a level or null', level);
    const configured = [...context.getConfiguration().getLoggers().keys()];
    const below = configured.filter((other) => name === '' || other.startsWith(`${name}.`));
    setLevels(
      context,
      [name, ...below].map((each) => [each, level]),
    );
  },

  /** Sets the root logger's level, until the next reload. With `null`, it is INFO. */
  setRootLevel(level: LevelLike | null): void {
    setLevel('', level);
  },
};
