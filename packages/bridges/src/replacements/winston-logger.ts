import { Level, type Logger } from '@millrace/core';
import { contextFor, hasMethod, wrongArgument } from '@millrace/core/internal';
import { elapsed, readOptions, status, toLogger } from '@millrace/core/spi';
import { bridgeLoggerOf, type BridgeLogger } from '../bridge-logger.js';
import { WINSTON_RANKS, winstonLevel, type Ranks } from '../levels.js';
import { levelNamed, nameOfThreshold, setLevelOf } from './own-level.js';
import { callOf, isOrdinaryCall } from './winston-call.js';

type UsualLevel = 'error' | 'warn' | 'info' | 'http' | 'verbose' | 'debug' | 'silly';

/** The options of winston's `createLogger` that are not about formats or transports. */
export interface WinstonOptions<Name extends string = UsualLevel> {
  readonly level?: string | undefined;
  readonly levels?: Readonly<Record<Name, number>> | undefined;
  readonly defaultMeta?: object | undefined;
  readonly silent?: boolean | undefined;
}

/** A logger with winston's calls and members. */
export type WinstonLogger<Name extends string = UsualLevel> = {
  [Each in Name]: (...args: unknown[]) => WinstonLogger<Name>;
} & { [Each in Name as `is${Capitalize<Each>}Enabled`]: () => boolean } & {
  /** Assigning it sets the level of this logger's name, which it shares with its parent and its children. */
  level: string;
  readonly levels: Record<string, number>;
  defaultMeta: object | undefined;
  silent: boolean;
  /** Takes a level and a call, or one object with `level` and `message`. */
  log(...args: unknown[]): WinstonLogger<Name>;
  write(info: object): boolean;
  isLevelEnabled(level: string): boolean;
  child(meta: object): WinstonLogger<Name>;
  /** The second call with an id logs the time since the first, as `durationMs`. */
  profile(id: string | number, meta?: object): WinstonLogger<Name>;
  startTimer(): { done(info?: object): boolean };
  /** Flushes, and then emits `finish`. Logging goes on. */
  end(done?: () => void): WinstonLogger<Name>;
} & Record<'on' | 'once', (event: string, listener: (...args: never[]) => void) => WinstonLogger<Name>> &
  Record<'close' | (typeof ABOUT_TRANSPORTS)[number], (...args: unknown[]) => WinstonLogger<Name>>;

const ABOUT_TRANSPORTS = ['add', 'remove', 'clear', 'configure', 'query'] as const;

/** What a logger shares with its children. */
interface Family {
  readonly logger: Logger;
  readonly levels: Ranks;
  /** Ours, by winston's names. */
  readonly byName: ReadonlyMap<string, Level>;
  readonly timers: Map<unknown, number>;
  readonly finishListeners: (() => void)[];
  isSilent: boolean;
  /** The level that was last assigned. Our level alone cannot tell `verbose` from `debug`. */
  assigned?: string;
}

/** A logger with winston's calls and members, for the place of `createLogger()`. */
export function winstonLogger<Name extends string = UsualLevel>(
  logger: Logger | string = 'winston',
  options: WinstonOptions<Name> = {},
): WinstonLogger<Name> {
  if (typeof logger !== 'string' && !hasMethod(logger, 'child'))
    wrongArgument("winstonLogger takes a logger or its name, and then winston's options", logger);
  readOptions('winstonLogger', {}, options, ['level', 'levels', 'defaultMeta', 'silent']);
  const levels: Ranks = { ...(options.levels ?? WINSTON_RANKS) };
  const byName = new Map(Object.keys(levels).map((name) => [name, winstonLevel(name, levels)]));
  const isSilent = options.silent === true;
  const family = { logger: toLogger(logger), levels, byName, timers: new Map(), finishListeners: [], isSilent };
  const made = new Winston(family, bridgeLoggerOf(family.logger), options.defaultMeta);
  if (options.level) made.level = options.level;
  return made as unknown as WinstonLogger<Name>;
}

class Winston {
  static {
    for (const name of ABOUT_TRANSPORTS) {
      Reflect.set(this.prototype, name, function (this: Winston): Winston {
        status.warn(`A winstonLogger has no transports, so ${name}() has no effect. Use a configuration, or attach().`);
        return this;
      });
    }
  }

  /** Libraries look through these. */
  readonly transports: readonly never[] = [];
  defaultMeta: object | undefined;
  readonly #family: Family;
  readonly #target: BridgeLogger;

  constructor(family: Family, target: BridgeLogger, defaultMeta: object | undefined) {
    this.#family = family;
    this.#target = target;
    this.defaultMeta = defaultMeta;
    const members = this as unknown as Record<string, unknown>;
    for (const [name, level] of family.byName) {
      // As in winston, it can be passed on unbound.
      const method = (...args: unknown[]): this => this.#log(name, level, method, args);
      if (name !== 'log') members[name] = method;
      members[checkNameOf(name)] = () => this.isLevelEnabled(name);
    }
  }

  get levels(): Ranks {
    return this.#family.levels;
  }

  get level(): string {
    const { byName, assigned = '' } = this.#family;
    const level = this.#target.getLevel();
    return byName.get(assigned) === level ? assigned : nameOfThreshold(level, byName);
  }

  set level(name: string) {
    const level = levelNamed(name, this.#family.byName);
    if (level) this.#family.assigned = name;
    setLevelOf(this.#family.logger, level);
  }

  get silent(): boolean {
    return this.#family.isSilent;
  }

  set silent(isSilent: boolean) {
    this.#family.isSilent = isSilent;
  }

  get exceptions(): { handle(): void } {
    return { handle: () => status.warn('A winstonLogger handles no uncaught errors. Call logUncaughtErrors().') };
  }

  get rejections(): { handle(): void } {
    return this.exceptions;
  }

  log(...args: unknown[]): this {
    const name = String(typeof args[0] === 'object' ? (args[0] as { level?: unknown } | null)?.level : args.shift());
    const level = this.#family.byName.get(name) ?? Level.getLevel(name);
    if (!level) status.warn(`"${name}" is not a level of this winstonLogger, so INFO is used.`);
    return this.#log(name, level ?? Level.INFO, this.log, args);
  }

  write(info: object): boolean {
    return Boolean(this.log({ level: 'info', ...info }));
  }

  isLevelEnabled(name: string): boolean {
    const level = this.#family.byName.get(name);
    return level !== undefined && this.#passes(name, level);
  }

  child(meta: object): Winston {
    return new Winston(this.#family, this.#withDefaults().child(meta), undefined);
  }

  profile(id: unknown, meta?: object): this {
    const { timers } = this.#family;
    const start = timers.get(id);
    if (start === undefined) timers.set(id, elapsed());
    else if (timers.delete(id)) this.write({ message: id, ...meta, durationMs: Math.round(elapsed() - start) });
    return this;
  }

  startTimer(): { done(info?: object): boolean } {
    const start = elapsed();
    return { done: (info) => this.write({ ...info, durationMs: Math.round(elapsed() - start) }) };
  }

  end(done?: () => void): this {
    const { logger, finishListeners } = this.#family;
    if (done) finishListeners.push(done);
    const flushed = contextFor(logger).flush();
    void flushed.then(() => finishListeners.splice(0).forEach((listener) => listener()));
    return this;
  }

  close(): this {
    return this.end();
  }

  /** No `error` is ever emitted, since a failing appender says so itself. */
  on(event: string, listener: () => void): this {
    if (event === 'finish' || event === 'close') this.#family.finishListeners.push(listener);
    else if (event !== 'error') status.warn(`A winstonLogger never emits "${event}". To get its events, use attach().`);
    return this;
  }

  once(event: string, listener: () => void): this {
    return this.on(event, listener);
  }

  /** Applications change `defaultMeta` in place, so it is read at each call. */
  #withDefaults(): BridgeLogger {
    return this.defaultMeta ? this.#target.child(this.defaultMeta) : this.#target;
  }

  #passes(name: string, level: Level): boolean {
    if (!this.#target.isEnabled(level)) return false;
    const { assigned, byName, levels } = this.#family;
    if (assigned === undefined || byName.get(assigned) !== level) return true;
    return !(levels[name]! > levels[assigned]! && this.#target.getLevel() === level);
  }

  #log(name: string, level: Level, method: (...args: unknown[]) => unknown, args: unknown[]): this {
    if (this.#family.isSilent || !this.#passes(name, level)) return this;
    const target = this.#withDefaults();
    if (isOrdinaryCall(args)) target.logText(level, method, args[1] as object, args[0] as string);
    else if (args.length === 1 && typeof args[0] === 'string') target.log(level, method, '{}', args[0]);
    else target.log(level, method, ...callOf(args));
    return this;
  }
}

const checkNameOf = (level: string): string => `is${level.charAt(0).toUpperCase()}${level.slice(1)}Enabled`;
