import { Level, type Logger } from '@millrace/core';
import { contextFor, hasMethod, wrongArgument } from '@millrace/core/internal';
import { readOptions, status, toLogger } from '@millrace/core/spi';
import { bridgeLoggerOf, type BridgeLogger } from '../bridge-logger.js';
import { levelAmong, PINO_RANKS, type Ranks } from '../levels.js';
import { jsonOf } from '../printf.js';
import { levelNamed, nameOfThreshold, setLevelOf } from './own-level.js';
import { callOf, ordinaryFields, serialized, type CallOptions, type Serializers } from './pino-call.js';

type LogFunction = (...args: unknown[]) => void;

/** The options of pino that a logger and its children take. */
export interface PinoOptions<Custom extends string = never> {
  readonly level?: string | undefined;
  readonly serializers?: Serializers | undefined;
  readonly msgPrefix?: string | undefined;
  readonly customLevels?: Readonly<Record<Custom, number>> | undefined;
}

/** A logger with pino's calls and members. */
export interface PinoLogger {
  /** Assigning it sets the level of this logger's name. On a child, it sets that of the child alone. */
  level: string;
  readonly levelVal: number;
  readonly levels: { readonly values: Record<string, number>; readonly labels: Record<number, string> };
  readonly msgPrefix: string | undefined;
  fatal: LogFunction;
  error: LogFunction;
  warn: LogFunction;
  info: LogFunction;
  debug: LogFunction;
  trace: LogFunction;
  silent: LogFunction;
  child(bindings: object, options?: PinoOptions<string>): this;
  bindings(): Record<string, unknown>;
  setBindings(bindings: object): void;
  isLevelEnabled(level: string): boolean;
  flush(done?: (error?: Error) => void): void;
  /** No event is ever emitted, which this says. */
  on(event: string, listener: (...args: never[]) => void): this;
}

/** What a logger shares with its children, unless their options change it. */
interface Settings extends CallOptions {
  readonly logger: Logger;
  readonly levels: PinoLogger['levels'];
  /** Ours, by pino's names. */
  readonly byName: ReadonlyMap<string, Level>;
  readonly custom: readonly string[];
}

/** A class and no literal, since each request holds one: see "What a request holds" in docs/architecture.md. */
class State {
  /** A level that takes the place of the configuration's, or under Fastify comes on top of it. */
  own: Level | undefined;

  constructor(
    readonly settings: Settings,
    readonly parent: State | undefined,
    public target: BridgeLogger,
    public bindings: object,
  ) {
    this.own = parent?.own;
  }
}

/** A logger with pino's calls and members, for the place of `pino()`. */
export function pinoLogger<Custom extends string = never>(
  logger: Logger | string = 'pino',
  options: PinoOptions<Custom> = {},
): PinoLogger & Record<Custom, LogFunction> {
  if (typeof logger !== 'string' && !hasMethod(logger, 'child'))
    wrongArgument("pinoLogger takes a logger or its name, and then pino's options", logger);
  readOptions('pinoLogger', {}, options, ['level', 'serializers', 'msgPrefix', 'customLevels']);
  const made = topLogger(toLogger(logger), options, false);
  if (options.level) made.level = options.level;
  return made as PinoLogger & Record<Custom, LogFunction>;
}

/** A `pinoLogger` for Fastify's `loggerInstance`. A level can make it quieter than the configuration says, but not louder. */
export function fastifyLogger(logger: Logger | string = 'fastify'): PinoLogger {
  return topLogger(toLogger(logger), {}, true);
}

function topLogger(logger: Logger, options: PinoOptions<string>, isForFastify: boolean): PinoLogger {
  const usual = { logger, isForFastify, serializers: {}, msgPrefix: undefined, ...levelsOf(PINO_RANKS, isForFastify) };
  return loggerOf(new State(extended(usual, options), undefined, bridgeLoggerOf(logger), {}));
}

/** Fastify refuses a route whose level is not among these. Any of ours is right there, and an unknown one is reported. */
const ANY_LEVEL = new Proxy(
  {},
  { get: (base, key): unknown => (typeof key === 'string' && !(key in base) ? Infinity : Reflect.get(base, key)) },
);

/** As in pino, `silent` has a value but is not listed. */
const SILENT = Object.defineProperty({}, 'silent', { value: Infinity });

function levelsOf(values: Ranks, isForFastify: boolean): Pick<Settings, 'levels' | 'byName' | 'custom'> {
  const unlisted = isForFastify ? ANY_LEVEL : SILENT;
  const pairs = Object.entries(values);
  return {
    levels: {
      values: Object.assign(Object.create(unlisted) as Record<string, number>, values),
      labels: Object.fromEntries(pairs.map(([name, rank]) => [rank, name])),
    },
    byName: new Map(pairs.map(([name, rank]) => [name, levelAmong(name, rank, values, PINO_RANKS)])),
    custom: Object.keys(values).filter((name) => !Object.hasOwn(PINO_RANKS, name)),
  };
}

function extended(settings: Settings, options: PinoOptions<string>): Settings {
  const { serializers, msgPrefix, customLevels, redact, formatters } = options as typeof options &
    Record<string, unknown>;
  // pino would act on these, and one of them keeps secrets.
  if (redact) status.warn("A child logger's redact option has no effect. Use a RedactRewritePolicy.", 'pino redact');
  if (formatters) status.warn("A child logger's formatters option has no effect. Use a layout.", 'pino formatters');
  if (!serializers && !msgPrefix && !customLevels) return settings;
  return {
    ...settings,
    ...(customLevels && levelsOf({ ...settings.levels.values, ...customLevels }, settings.isForFastify)),
    serializers: { ...settings.serializers, ...serializers },
    msgPrefix: msgPrefix ? (settings.msgPrefix ?? '') + msgPrefix : settings.msgPrefix,
  };
}

const STATE = Symbol('state');

/** An application may spread or destructure a logger, so its log methods, `child` and `level` are its own. */
function loggerOf(state: State): PinoLogger {
  const logger = Object.defineProperty(new Pino(state), 'level', LEVEL) as Pino & Record<string, unknown>;
  for (const name of state.settings.custom) logger[name] = methodFor(state, state.settings.byName.get(name)!);
  return logger;
}

/** All loggers share it: with an accessor of its own, each would be a new kind of object to V8, and slow to make. */
const LEVEL = {
  configurable: true,
  enumerable: true,
  get(this: Pino): string {
    const level = this[STATE].own ?? this[STATE].target.getLevel();
    return level === Level.OFF ? 'silent' : level === Level.ALL ? 'trace' : level.name.toLowerCase();
  },
  set(this: Pino, name: string): void {
    const state = this[STATE];
    if (state.parent || state.settings.isForFastify) state.own = name === '' ? undefined : ownLevel(state, name);
    else setLevelOf(state.settings.logger, levelNamed(name, state.settings.byName));
  },
};

class Pino implements PinoLogger {
  declare level: string;
  readonly fatal: LogFunction;
  readonly error: LogFunction;
  readonly warn: LogFunction;
  readonly info: LogFunction;
  readonly debug: LogFunction;
  readonly trace: LogFunction;
  readonly silent: LogFunction = silent;
  readonly child: (bindings: object, options?: PinoOptions<string>) => this;
  readonly [STATE]: State;

  constructor(state: State) {
    this.fatal = methodFor(state, Level.FATAL);
    this.error = methodFor(state, Level.ERROR);
    this.warn = methodFor(state, Level.WARN);
    this.info = methodFor(state, Level.INFO);
    this.debug = methodFor(state, Level.DEBUG);
    this.trace = methodFor(state, Level.TRACE);
    this.child = childMethodFor(state) as (bindings: object) => this;
    this[STATE] = state;
  }

  get levels(): PinoLogger['levels'] {
    return this[STATE].settings.levels;
  }

  get levelVal(): number {
    const { own, target, settings } = this[STATE];
    return this.levels.values[nameOfThreshold(own ?? target.getLevel(), settings.byName)] ?? Infinity;
  }

  get msgPrefix(): string | undefined {
    return this[STATE].settings.msgPrefix;
  }

  bindings(): Record<string, unknown> {
    const all = (state?: State): object => (state ? { ...all(state.parent), ...state.bindings } : {});
    const { name } = this[STATE].settings.logger;
    return { ...(name && { name }), ...all(this[STATE]) };
  }

  setBindings(bindings: object): void {
    const state = this[STATE];
    const fields = serialized(bindings, state.settings.serializers);
    state.target = state.target.child(fields);
    state.bindings = { ...state.bindings, ...fields };
  }

  isLevelEnabled(name: string): boolean {
    const level = this[STATE].settings.byName.get(name);
    return level !== undefined && passes(this[STATE], level);
  }

  flush(done?: (error?: Error) => void): void {
    const flushed = contextFor(this[STATE].settings.logger).flush();
    void flushed.then(() => done?.(), done);
  }

  on(event: string): this {
    status.warn(`A pinoLogger never emits "${event}". LoggerContext.onChange tells of a new configuration.`);
    return this;
  }
}

/** For its `customProps`, pino-http reads two of pino's private symbols, which only their descriptions tell. */
const PRIVATE_MEMBERS: ProxyHandler<object> = {
  get(base, key, logger: Pino): unknown {
    const name = typeof key === 'symbol' ? key.description : undefined;
    if (name === 'pino.stringify') return jsonOf;
    return name === 'pino.chindings' ? jsonOf(logger.bindings()) : Reflect.get(base, key, logger);
  },
};

function silent(): void {}

Object.setPrototypeOf(Pino.prototype, new Proxy({}, PRIVATE_MEMBERS));

function childMethodFor(state: State): PinoLogger['child'] {
  return (bindings, options) => loggerOf(childOf(state, bindings, options));
}

function childOf(parent: State, given: object, options: PinoOptions<string> | undefined): State {
  const settings = options ? extended(parent.settings, options) : parent.settings;
  const bindings = serialized(given, settings.serializers);
  const state = new State(settings, parent, parent.target.child(bindings), bindings);
  if (options?.level) state.own = ownLevel(state, options.level);
  return state;
}

/** Fastify sets a route's level again for each request. */
let hasWarnedOfLouder = false;

function ownLevel({ settings, target, own }: State, name: string): Level | undefined {
  const level = levelNamed(name, settings.byName) ?? own;
  if (settings.isForFastify && level && level.intLevel > target.getLevel().intLevel && !hasWarnedOfLouder) {
    hasWarnedOfLouder = true;
    status.warn(
      `The level "${name}" cannot make a fastifyLogger louder. Call Configurator.setLevel("${settings.logger.name}", "${name}"), or use pinoLogger.`,
    );
  }
  return level;
}

function passes({ own, target, settings }: State, level: Level): boolean {
  if (own === undefined) return target.isEnabled(level);
  return level.intLevel <= own.intLevel && (!settings.isForFastify || target.isEnabled(level));
}

function methodFor(state: State, level: Level): LogFunction {
  const method: LogFunction = (...args) => log(state, level, method, args);
  return method;
}

function log(state: State, level: Level, method: LogFunction, args: unknown[]): void {
  if (!passes(state, level)) return;
  const { target, settings } = state;
  if (state.own !== undefined && !settings.isForFastify)
    return target.relay(level, { method, ignoresLevel: true }, ...callOf(args, settings));
  const isShort = args.length === 2 && settings.msgPrefix === undefined;
  const fields = isShort ? ordinaryFields(args[0], args[1], settings.serializers) : undefined;
  if (fields !== undefined) target.logText(level, method, fields, args[1] as string);
  else target.log(level, method, ...callOf(args, settings));
}
