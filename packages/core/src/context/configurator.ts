import { LoggerConfig } from '../configuration/logger-config.js';
import type { LevelLike } from '../event/level.js';
import type { Logger } from '../logger/logger.js';
import { beginNewRun } from '../output/start-up.js';
import { defaultContext } from './log-manager.js';
import type { ConfigurationInput, LoggerContext } from './logger-context.js';

/** Configures the application's logging from code. */
export const Configurator = {
  /**
   * Switches to a configuration or a file, whatever was running. Throws a ConfigurationError, and changes nothing,
   * if the file cannot be read or parsed. After a shutdown, this is a new start-up.
   */
  initialize(configuration: ConfigurationInput): LoggerContext {
    const context = defaultContext();
    // The first release's context, which a copy in a dependency may have made, knows only whether it runs.
    if (context.hasEnded ?? !context.isRunning) beginNewRun();
    context.setConfiguration(configuration);
    return context;
  },

  /** Makes the configuration again from where it came. On failure it reports, and keeps the one that is running. */
  reconfigure(): void {
    defaultContext().reconfigure();
  },

  /** Sets the level of a logger and those that inherit from it, until the next reload. */
  setLevel(logger: string | Logger, level: LevelLike): void {
    const name = typeof logger === 'string' ? logger : logger.name;
    const configuration = defaultContext().getConfiguration();
    const nearest = configuration.getLoggerConfig(name);
    if (nearest.name === name) nearest.setLevel(level);
    else configuration.addLogger(name, new LoggerConfig({ name, level }));
  },

  /** Sets the root logger's level, until the next reload. */
  setRootLevel(level: LevelLike): void {
    Configurator.setLevel('', level);
  },
};
