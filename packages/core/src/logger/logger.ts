import type { Logger } from '@millrace/api';
import type { Configuration } from '../configuration/configuration.js';
import { layerOf } from '../configuration/running/layers.js';
import { loggerName, type Named } from '../event/logger-name.js';
import { extendFields } from '../value/field-view.js';
import { messageOf, type Fields } from '../value/fields.js';
import { Level, toLevel, type LevelLike } from '../event/level.js';
import type { Marker } from '../event/marker.js';
import { status } from '../status/status.js';
import type { Channel } from './channel.js';

export type { Logger };

type LogMethod = Logger['info'];

export class ChannelLogger implements Logger {
  // A field that is only declared is set once, so V8 can take a logger's methods for constants.
  declare readonly name: string;
  declare readonly trace: LogMethod;
  declare readonly debug: LogMethod;
  declare readonly info: LogMethod;
  declare readonly warn: LogMethod;
  declare readonly error: LogMethod;
  declare readonly fatal: LogMethod;
  declare readonly log: Logger['log'];
  readonly #channel: Channel;
  readonly #bound: Fields;

  constructor(channel: Channel, bound: Fields) {
    this.name = channel.name;
    this.#channel = channel;
    this.#bound = bound;
    this.trace = methodFor(channel, bound, Level.TRACE);
    this.debug = methodFor(channel, bound, Level.DEBUG);
    this.info = methodFor(channel, bound, Level.INFO);
    this.warn = methodFor(channel, bound, Level.WARN);
    this.error = methodFor(channel, bound, Level.ERROR);
    this.fatal = methodFor(channel, bound, Level.FATAL);
    this.log = anyLevelMethodFor(channel, bound);
  }

  /** The channel and the bound fields of a logger of this copy of Millrace. */
  static partsOf(logger: Logger): [Channel, Fields] | undefined {
    return #channel in logger ? [logger.#channel, logger.#bound] : undefined;
  }

  /** What `contextOf` reads. */
  get ownContext(): object {
    return this.#channel.context;
  }

  // Other loggers are set this way. On a request's child, a level would have to change that of every other request.
  set level(value: unknown) {
    keepAndWarn(this, 'level', value, `Call Configurator.setLevel("${this.name}", level).`);
  }

  set silent(value: unknown) {
    keepAndWarn(this, 'silent', value, `Call Configurator.setLevel("${this.name}", "off").`);
  }

  set defaultMeta(value: unknown) {
    keepAndWarn(this, 'defaultMeta', value, 'Use child(fields).');
  }

  isEnabled(level: LevelLike, marker?: Marker): boolean {
    return this.#channel.isEnabled(levelOrInfo(level), this.#bound, marker);
  }

  getLevel(): Level {
    // A customizer asks about the configuration that it is making, which events do not follow yet.
    const draft = layerOf(this.#channel.context)?.target as Configuration | undefined;
    return draft ? draft.getLoggerConfig(this.name).getLevel() : this.#channel.route.level;
  }

  child(fields: object, options?: unknown): Logger {
    if (typeof options === 'object' && options !== null)
      status.warn("The second argument of child has no effect. For pino's options, use pinoLogger from the bridges.");
    if (typeof fields === 'string')
      throw new TypeError('child takes an object of fields. For a logger of another name, use getLogger.');
    return new ChannelLogger(this.#channel, extendFields(this.#bound, fields));
  }
}

function methodFor(channel: Channel, bound: Fields, level: Level): LogMethod {
  const { intLevel } = level;
  // Passing `call` on by spreading lets V8 skip making the array when the level is off.
  return function log(...call: unknown[]): void {
    if (intLevel <= channel.threshold) channel.emit(level, bound, log, ...call);
  };
}

function anyLevelMethodFor(channel: Channel, bound: Fields): Logger['log'] {
  return function log(given: LevelLike, ...call: unknown[]): void {
    const level = levelOrInfo(given);
    // An event at OFF is always written, as in Log4j, but pino's `silent` means the opposite.
    if (level.intLevel <= channel.threshold && given !== 'silent') channel.emit(level, bound, log, ...call);
  };
}

function keepAndWarn(logger: Logger, key: string, value: unknown, advice: string): void {
  // An application may give a logger methods of its own, such as pino's `silent`.
  if (typeof value !== 'function') status.warn(`Assigning a logger's ${key} has no effect. ${advice}`);
  Reflect.defineProperty(logger, key, { value, writable: true, enumerable: true, configurable: true });
}

/** A misspelt level should not cost the line. */
function levelOrInfo(level: LevelLike): Level {
  try {
    return toLevel(level);
  } catch (error) {
    status.error(`Using INFO instead: ${messageOf(error)}`);
    return Level.INFO;
  }
}

/** A logger is mostly asked for as a module loads, where a slip must not keep the application from starting. */
export function anyName(given: string | Named): string {
  try {
    return loggerName(given);
  } catch (error) {
    status.warn(messageOf(error));
    return String((given as Partial<Named> | null)?.name);
  }
}
