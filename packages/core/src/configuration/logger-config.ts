import { AppenderRef } from '../appenders/appender-ref.js';
import type { Appender, Filter } from '../event/contract.js';
import { Level, toLevel, type LevelLike } from '../event/level.js';
import { Lookups } from '../lookups/lookups.js';
import { noEffect, readOptions, type Options } from '../plugins/attributes.js';
import type { Property } from '../plugins/pairs.js';
import { setEntry } from './journal.js';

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

/** What a LoggerConfig needs of the configuration that holds it. */
export interface LoggerTree {
  readonly lookups: Lookups;
  parentOf(name: string): LoggerConfig | undefined;
  /** Something changed; `added` is an appender that may be new. */
  changed(added?: Appender): void;
}

const DETACHED: LoggerTree = { lookups: new Lookups(), parentOf: () => undefined, changed() {} };

/** The level, appenders and filter of a logger and those below it. In a running configuration, a change takes effect at once. */
export class LoggerConfig {
  readonly name: string;
  readonly includeLocation: boolean;
  readonly async: boolean;
  readonly properties: readonly Property[];
  /** @internal */
  tree: LoggerTree = DETACHED;
  readonly #settings = new Map<'level' | 'additivity' | 'filter', Level | boolean | Filter | undefined>();
  readonly #refs = new Map<string, AppenderRef>();

  constructor(options: LoggerConfigOptions) {
    const values = readOptions('Logger', loggerAttributes, options, ['filter', 'async', 'properties']);
    this.name = values.name;
    this.includeLocation = values.includeLocation;
    this.async = options.async ?? false;
    this.properties = options.properties ?? [];
    this.#settings.set('level', values.level).set('additivity', values.additivity).set('filter', options.filter);
  }

  /** The level in force: this logger's own, or its nearest ancestor's. */
  getLevel(): Level {
    return this.getExplicitLevel() ?? this.getParent()?.getLevel() ?? Level.INFO;
  }

  /** This logger's own level, if it has one. */
  getExplicitLevel(): Level | undefined {
    return this.#settings.get('level') as Level | undefined;
  }

  /** Sets the level. With `undefined`, it is inherited again. */
  setLevel(level: LevelLike | undefined): void {
    setEntry(this.#settings, 'level', level === undefined ? undefined : toLevel(level), () => this.tree.changed());
  }

  isAdditive(): boolean {
    return this.#settings.get('additivity') === true;
  }

  setAdditive(additivity: boolean): void {
    setEntry(this.#settings, 'additivity', additivity, () => this.tree.changed());
  }

  getFilter(): Filter | undefined {
    return this.#settings.get('filter') as Filter | undefined;
  }

  setFilter(filter: Filter | undefined): void {
    setEntry(this.#settings, 'filter', filter, () => this.tree.changed());
  }

  getParent(): LoggerConfig | undefined {
    return this.tree.parentOf(this.name);
  }

  /** Sends events to `appender`, in place of any that this logger has under the same name. */
  addAppender(appender: Appender, level?: LevelLike | null, filter?: Filter | null): void {
    this.#setRef(new AppenderRef(appender, level ?? undefined, filter ?? undefined), appender.name);
  }

  removeAppender(name: string): void {
    this.#setRef(undefined, name);
  }

  /** This logger's own appenders, by name. */
  getAppenders(): Map<string, Appender> {
    return new Map([...this.#refs].map(([name, { appender }]) => [name, appender]));
  }

  /** This logger's own appenders, each with the level and filter that it was added with. */
  getAppenderRefs(): AppenderRef[] {
    return [...this.#refs.values()];
  }

  #setRef(ref: AppenderRef | undefined, name: string): void {
    setEntry(this.#refs, name, ref, (now) => this.tree.changed(now?.appender));
  }
}
