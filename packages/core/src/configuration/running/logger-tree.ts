import type { AppenderRef } from '../../appenders/appender-ref.js';
import { LayeredMap } from './layered-map.js';
import { BASE, type Layer } from './layers.js';
import { LoggerConfig, type LoggerHome } from './logger-config.js';
import { LoggerState, VACANT } from './logger-state.js';

/**
 * The loggers of one configuration. What is said about a logger is kept by its name, so a change outlives the
 * LoggerConfig through which it was made, and a LoggerConfig does not carry one configuration's changes into the next.
 */
export class LoggerTree {
  readonly #home: LoggerHome;
  readonly #changed: (name: string, from?: AppenderRef, to?: AppenderRef) => void;
  /** The names whose states may have become vacant. */
  readonly #touched = new Set<string>();
  readonly #states = new Map<string, LoggerState>();
  /** Those that were added. */
  readonly #added = new LayeredMap<string, { logger: LoggerConfig }>();
  /** For a name that has settings and no LoggerConfig of its own. */
  readonly #standIns = new WeakMap<LoggerState, LoggerConfig>();
  readonly #isStandIn = new WeakSet<LoggerConfig>();

  /** `moved` is told of each reference to an appender that comes or goes. */
  constructor(home: LoggerHome, moved: (from?: AppenderRef, to?: AppenderRef) => void) {
    this.#changed = (name, from, to) => {
      this.#touched.add(name);
      moved(from, to);
    };
    this.#home = home;
    this.put(BASE, '', new LoggerConfig({ name: '' }));
  }

  /** Adds a logger in place of all that was said about its name, or with `undefined` removes that. */
  put(layer: Layer, name: string, logger: LoggerConfig | undefined): void {
    const earlier = logger?.tree.configuration;
    if (earlier && earlier !== this.#home.configuration) logger.own.prune(({ target }) => target === earlier);
    this.stateOf(name).assign(layer, logger?.own);
    this.#added.set(layer, name, logger && { logger: this.#adopt(logger) });
  }

  has(name: string): boolean {
    return this.#added.get(name) !== undefined || this.#states.get(name)?.isEmpty === false;
  }

  /** The names that are configured. */
  names(): string[] {
    return [...this.#states.keys()].filter((name) => this.has(name));
  }

  /** The LoggerConfig of exactly this name. If there is none, the name counts as configured from its first change. */
  named(name: string): LoggerConfig {
    const added = this.#added.get(name);
    // A LoggerConfig belongs to the configuration that it was last added to. This one goes on with a copy.
    if (added && added.logger.tree !== this.#home) added.logger = this.#adopt(copyOf(added.logger));
    if (added) return added.logger;
    const state = this.stateOf(name);
    let standIn = this.#standIns.get(state);
    if (standIn?.tree === this.#home) return standIn;
    // A name may end in spaces, which the constructor takes for a slip.
    standIn = this.#adopt(Object.assign(new LoggerConfig({ name: '' }), { name }));
    this.#standIns.set(state, standIn);
    this.#isStandIn.add(standIn);
    return standIn;
  }

  /** The LoggerConfig of this name, or of its nearest ancestor that has one. */
  nearest(name: string): LoggerConfig {
    let nearest = name;
    while (!this.has(nearest)) nearest = parentName(nearest);
    return this.named(nearest);
  }

  /** The layer that put `logger` here; undefined if it has been removed or replaced. */
  placeOf(logger: LoggerConfig): Layer | undefined {
    if (this.#added.get(logger.name)?.logger === logger) return this.#added.layerAt(logger.name);
    return this.#isStandIn.has(logger) ? BASE : undefined;
  }

  stateOf(name: string): LoggerState {
    if (this.#states.has(name)) return this.#states.get(name)!;
    const state = new LoggerState(VACANT, name, this.#changed);
    this.#states.set(name, state);
    this.#touched.add(name);
    return state;
  }

  /** Those of removed loggers too, which an undo may bring back. */
  states(): LoggerState[] {
    return [...this.#states.values()];
  }

  /** The LoggerConfigs that were added, and are still this tree's. */
  added(): LoggerConfig[] {
    return this.#added.values().flatMap(({ logger }) => (logger.tree === this.#home ? logger : []));
  }

  /** Forgets the loggers that no layer says anything about. */
  forgetVacant(): void {
    for (const name of this.#touched) if (this.#states.get(name)?.isVacant) this.#states.delete(name);
    this.#touched.clear();
  }

  /** As a LayeredMap's. */
  prune(isMeant: (layer: Layer) => boolean): void {
    for (const part of [this.#added, ...this.#states.values()]) part.prune(isMeant);
  }

  #adopt(logger: LoggerConfig): LoggerConfig {
    logger.tree = this.#home;
    return logger;
  }
}

export function parentName(name: string): string {
  return name.slice(0, Math.max(name.lastIndexOf('.'), 0));
}

/** It uses only what every release's LoggerConfig has. */
export function copyOf(logger: LoggerConfig): LoggerConfig {
  const { name, includeLocation, async, properties } = logger;
  const [level, additivity, filter] = [logger.getExplicitLevel(), logger.isAdditive(), logger.getFilter()];
  const copy = new LoggerConfig({ name, includeLocation, async, properties, level, additivity, filter });
  for (const ref of logger.getAppenderRefs()) copy.own.addRef(BASE, ref);
  return copy;
}
