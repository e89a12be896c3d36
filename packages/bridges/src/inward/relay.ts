// Where another library's events go, and whose level decides.
//
// An event must pass the library's level and ours, with two exceptions. While nothing is configured, the library's level
// alone decides, so that a program writes what it did before. And once a level is set for the event's logger, or for an
// ancestor below the root, ours alone decides. A bridge only ever sees what the library lets through; a hook can ask
// `opens`, and fetch the rest as well.
import type { Level, Logger, LoggerConfig, LoggerContext } from '@millrace/core';
import { contextFor, type Channel, type LogMethodRef } from '@millrace/core/internal';
import { NO_FIELDS, toLogger } from '@millrace/core/spi';
import { bridgeLoggerOf, partsOf, type BridgeLogger, type Call } from '../bridge-logger.js';
import { loggerNamed } from '../names.js';
import { uncoloured } from '../plain.js';

/** The options of a bridge from another logging library. */
export interface RelayOptions {
  /** A parent for the loggers of its events, or its name. It gets the events that name no logger. */
  readonly logger?: Logger | string | undefined;
}

/** One event of another library. */
export interface ForeignEvent {
  /** What the library calls its logger, if anything. */
  readonly name?: string | undefined;
  readonly level: Level;
  readonly time?: number | undefined;
  readonly method?: LogMethodRef | undefined;
  readonly call: Call;
}

/** What the configuration says about one of the library's loggers. */
interface Rule {
  readonly fullName: string;
  /** The level that is set for it or for an ancestor below the root. */
  readonly setLevel: Level | undefined;
  /** Whether the library's level alone decides. */
  readonly ignoresLevel: boolean;
  /** Made at its first event, since most names are only ever asked about. */
  logger?: BridgeLogger;
}

const MAX_RULES = 2000;

export class Relay {
  readonly #library: string;
  readonly #parent: Logger | undefined;
  readonly #context: LoggerContext;
  readonly #root: Channel | undefined;
  readonly #ignoresRoot: boolean;
  readonly #rules = new Map<string | undefined, Rule>();
  #revision: object | undefined;

  /** With `ignoresRoot`, the root's level never holds back what the library has let through. */
  constructor(library: string, parent?: Logger | string, ignoresRoot: boolean = false) {
    this.#library = library;
    this.#parent = parent === undefined ? undefined : toLogger(parent);
    this.#context = contextFor(this.#parent);
    this.#root = partsOf(this.#context.getLogger(''))?.[0];
    this.#ignoresRoot = ignoresRoot;
  }

  /** An object that stays the same for as long as the configuration does. */
  get revision(): object {
    return this.#root?.route ?? {};
  }

  /** Whether a level of ours lets this through, whatever the library's says. */
  opens(name: string | undefined, level: Level): boolean {
    return level.intLevel <= (this.#ruleFor(name).setLevel?.intLevel ?? -1);
  }

  /** Whether an event that the library has let through would be logged. */
  isEnabled(name: string | undefined, level: Level): boolean {
    const rule = this.#ruleFor(name);
    return rule.ignoresLevel || this.#loggerOf(rule).isEnabled(level);
  }

  log({ name, level, time, method, call }: ForeignEvent): void {
    const rule = this.#ruleFor(name);
    this.#loggerOf(rule).relay(level, { time, method, ignoresLevel: rule.ignoresLevel }, ...call);
  }

  #loggerOf(rule: Rule): BridgeLogger {
    if (rule.logger) return rule.logger;
    const parent = this.#parent;
    if (parent?.name === rule.fullName) return (rule.logger = bridgeLoggerOf(parent));
    const logger = bridgeLoggerOf(loggerNamed(this.#context, rule.fullName, parent?.name ?? this.#library));
    const bound = (parent && partsOf(parent)?.[1]) ?? NO_FIELDS;
    return (rule.logger = bound === NO_FIELDS ? logger : logger.child(bound));
  }

  #ruleFor(name: string | undefined): Rule {
    const { revision } = this;
    if (revision !== this.#revision || this.#rules.size >= MAX_RULES) this.#rules.clear();
    this.#revision = revision;
    let rule = this.#rules.get(name);
    if (!rule) this.#rules.set(name, (rule = this.#newRule(name)));
    return rule;
  }

  #newRule(name: string | undefined): Rule {
    const parent = this.#parent?.name;
    const fullName = !name ? (parent ?? this.#library) : parent ? `${parent}.${name}` : name;
    const configuration = this.#context.getConfiguration();
    let nearest: LoggerConfig | undefined = configuration.getLoggerConfig(fullName);
    while (nearest?.name && !nearest.getExplicitLevel()) nearest = nearest.getParent();
    const setLevel = nearest?.name ? nearest.getExplicitLevel() : undefined;
    const root = configuration.getRootLogger();
    const isUnconfigured = !root.getExplicitLevel() && root.getAppenders().has('DefaultConsole');
    return { fullName, setLevel, ignoresLevel: !setLevel && (this.#ignoresRoot || isUnconfigured) };
  }
}

/** The call for an event whose text is finished, and so is no template. With no message, the fields are the message too. */
export function callOf(fields: object, message: unknown, error?: Error): Call {
  const call: unknown[] = hasKeys(fields) ? [fields] : [];
  if (message !== undefined) call.push('{}', uncoloured(message));
  if (error) call.push(error);
  return call.length > 0 ? (call as Call) : [''];
}

export function hasKeys(object: object): boolean {
  for (const key in object) return key !== undefined;
  return false;
}
