import { AppenderRef } from '../../appenders/appender-ref.js';
import type { Appender, Filter } from '../../event/contract.js';
import { Level, toLevel, type LevelLike } from '../../event/level.js';
import { Lookups } from '../../lookups/lookups.js';
import { checkFilter, checkName, checkNamedAppender, optionalFilter, wrongArgument } from '../../plugins/arguments.js';
import { convert } from '../../plugins/attribute-types.js';
import { noEffect, readOptions, type Options } from '../../plugins/attributes.js';
import type { Property } from '../../plugins/pairs.js';
import { BASE, innermostLayer, type Layer } from './layers.js';
import { LoggerState, VACANT } from './logger-state.js';

export const rootAttributes = {
  level: {
    type: 'level',
    description: "The least severe level that is logged. If left out, the parent's; INFO for the root.",
  },
  includeLocation: { type: 'boolean', default: true, description: 'Let layouts print where the call was made.' },
  additivity: noEffect('string', 'The root has no parent.'),
  name: noEffect('string', 'The root has no name.'),
} as const;

export const loggerAttributes = {
  ...rootAttributes,
  name: {
    type: 'name',
    required: true,
    description: 'The name. It covers the loggers below it too, such as name.child.',
  },
  additivity: { type: 'boolean', default: true, description: "Send events to the ancestors' appenders as well." },
} as const;

/** The options of a LoggerConfig. */
export interface LoggerConfigOptions extends Options<typeof loggerAttributes> {
  readonly filter?: Filter | undefined;
  /** Let this logger's appenders batch their writes, as AsyncLogger does. */
  readonly async?: boolean | undefined;
  /** Values added to the context of each event. */
  readonly properties?: readonly Property[] | undefined;
}

/** A change to a logger. */
export type Edit = (state: LoggerState, layer: Layer) => void;

/** What a change does. */
export interface Effect {
  readonly adds?: readonly Appender[];
  /** Whether nothing is amiss if the configuration no longer runs, as when something is only taken away. */
  readonly isHarmless?: boolean;
}

/** What a LoggerConfig needs of the configuration that holds it. The first release's has nothing that is optional. */
export interface LoggerHome {
  readonly lookups: Lookups;
  readonly configuration?: object;
  parentOf(name: string): LoggerConfig | undefined;
  /** The logger's own state has changed; `added` is an appender that may be new. */
  changed(added?: Appender): void;
  /** What the configuration says about the logger; undefined if it has been removed or replaced. */
  stateOf?(logger: LoggerConfig): LoggerState | undefined;
  /** Makes a change to a logger that has a state there. */
  edit?(logger: LoggerConfig, edit: Edit, effect: Effect): void;
}

const DETACHED: LoggerHome = { lookups: new Lookups(), parentOf: () => undefined, changed() {} };

/** The level, appenders and filter of a logger and those below it. In a running configuration, a change takes effect at once. */
export class LoggerConfig {
  readonly name: string;
  readonly includeLocation: boolean;
  readonly async: boolean;
  readonly properties: readonly Property[];
  /** @internal */
  tree: LoggerHome = DETACHED;
  /** @internal What it brings to a configuration that it is added to. */
  readonly own: LoggerState;
  readonly #madeIn = innermostLayer();

  constructor(options: LoggerConfigOptions) {
    const values = readOptions('Logger', loggerAttributes, options, ['filter', 'async', 'properties']);
    this.name = values.name;
    this.includeLocation = values.includeLocation;
    this.async = convert('boolean', options.async ?? false) as boolean;
    this.properties = checkProperties(options.properties ?? []);
    const { level, additivity } = values;
    this.own = new LoggerState({ level, additivity, filter: optionalFilter(options.filter), refs: VACANT.refs });
  }

  /** The level in force: this logger's own, or its nearest ancestor's. */
  getLevel(): Level {
    return this.getExplicitLevel() ?? this.getParent()?.getLevel() ?? Level.INFO;
  }

  /** This logger's own level, if it has one. */
  getExplicitLevel(): Level | undefined {
    return this.#state.level ?? undefined;
  }

  /** Sets the level. With `null` or `undefined`, it is inherited again. */
  setLevel(level: LevelLike | null | undefined): void {
    const own = level === undefined || level === null ? null : toLevel(level);
    this.#edit(({ layered }, layer) => layered.settings.set(layer, 'level', own));
  }

  isAdditive(): boolean {
    return this.#state.additivity !== false;
  }

  setAdditive(additivity: boolean): void {
    const value = convert('boolean', additivity) as boolean;
    this.#edit(({ layered }, layer) => layered.settings.set(layer, 'additivity', value));
  }

  /** This logger's filters as one. */
  getFilter(): Filter | undefined {
    return this.#state.filter;
  }

  /** Sets a filter in place of all that this logger has. */
  setFilter(filter: Filter | undefined): void {
    const checked = optionalFilter(filter);
    this.#edit(({ layered }, layer) => layered.filters.replace(layer, checked));
  }

  /** Adds a filter, which is asked if those before it are neutral. */
  addFilter(filter: Filter): void {
    checkFilter(filter);
    this.#edit(({ layered }, layer) => layered.filters.add(layer, filter));
  }

  /** Removes a filter, or all those of what `getFilter` returned. */
  removeFilter(filter: Filter | undefined): void {
    const checked = optionalFilter(filter);
    this.#edit(({ layered }, layer) => layered.filters.remove(layer, checked), { isHarmless: true });
  }

  getParent(): LoggerConfig | undefined {
    return this.tree.parentOf(this.name);
  }

  /** Sends events to `appender`, in place of any that this logger has under the same name. */
  addAppender(appender: Appender, level?: LevelLike | null, filter?: Filter | null): void {
    this.addRef(loggerRef(appender, level, filter));
  }

  /** Takes an appender off this logger. It is stopped if nothing else refers to it. */
  removeAppender(name: string): void {
    checkName('removeAppender', name);
    this.#edit((state, layer) => state.removeRef(layer, name), { isHarmless: true });
  }

  /** This logger's own appenders, by name. */
  getAppenders(): Map<string, Appender> {
    return new Map(this.#state.references.map(({ appender }) => [appender.name, appender]));
  }

  /** This logger's own appenders, each with the level and filter that it was added with. */
  getAppenderRefs(): AppenderRef[] {
    return this.#state.references;
  }

  /** @internal */
  addRef(ref: AppenderRef): void {
    this.#edit((state, layer) => state.addRef(layer, ref), { adds: [ref.appender] });
  }

  /** @internal One that a customizer has made is that code's own, to keep for its next run with all that it did to it. */
  editOwn(edit: Edit, layer: Layer): void {
    edit(this.own, layer === this.#madeIn ? BASE : layer);
  }

  get #state(): LoggerState {
    return this.tree.stateOf?.(this) ?? this.own;
  }

  #edit(edit: Edit, effect: Effect = {}): void {
    if (this.tree.stateOf?.(this)) return this.tree.edit!(this, edit, effect);
    this.editOwn(edit, innermostLayer());
    this.tree.changed(effect.adds?.[0]);
  }
}

/** The reference by which a logger holds an appender. */
export function loggerRef(appender: Appender, level?: LevelLike | null, filter?: Filter | null): AppenderRef {
  return new AppenderRef(checkNamedAppender(appender), level ?? undefined, filter ?? undefined);
}

function checkProperties(properties: readonly Property[]): readonly Property[] {
  const isProperty = (each: Property): boolean => typeof each?.name === 'string' && typeof each.value === 'string';
  if (Array.isArray(properties) && properties.every(isProperty)) return properties;
  return wrongArgument('The properties of a logger are an array of { name, value }, both strings', properties);
}
