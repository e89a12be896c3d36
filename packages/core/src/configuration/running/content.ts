import type { AppenderRef } from '../../appenders/appender-ref.js';
import { References } from '../../appenders/references.js';
import type { Appender, RewritePolicy } from '../../event/contract.js';
import type { Lookups } from '../../lookups/lookups.js';
import { status } from '../../status/status.js';
import { FilterList } from './filter-list.js';
import { FirstReleaseLayers } from './first-release.js';
import { LayeredMap } from './layered-map.js';
import { BASE, Layer, layerOf } from './layers.js';
import type { Edit, Effect, LoggerConfig, LoggerHome } from './logger-config.js';
import { copyOf, LoggerTree, parentName } from './logger-tree.js';
import { removeReference, type Run, type Service } from './run.js';

/** A configuration, as its content knows it. */
interface Holder {
  readonly internals: { readonly content?: Content };
}

/** The appenders, filters, policies and loggers of one configuration, and the choice of the layer that a change goes into. */
export class Content {
  readonly references: References = new References();
  readonly appenders: LayeredMap<string, Appender> = new LayeredMap((from, to) => this.references.move(from, to));
  readonly filters: FilterList = new FilterList();
  /** Each addition has a key of its own. */
  readonly policies: LayeredMap<object, RewritePolicy> = new LayeredMap();
  readonly loggers: LoggerTree;
  services: readonly Service[] = [];
  /** The context that runs it, or last did. */
  context: object | undefined;
  run: Run | undefined;
  /** Whether a reload has put another in its place, which the code that holds it may not know. */
  isOutdated: boolean = false;
  readonly #holder: Holder;
  readonly #home: LoggerHome;
  /** The references whose appenders `getAppender` finds, though only a logger has them. */
  readonly #isListed = new WeakSet<AppenderRef>();
  /** Those of them that are in force, by name. */
  readonly #listed = new Map<string, Set<AppenderRef>>();
  readonly #firstRelease: FirstReleaseLayers;
  #runTime: Layer;

  constructor(holder: Holder, lookups: Lookups) {
    this.#holder = holder;
    this.#runTime = new Layer(holder);
    this.#firstRelease = new FirstReleaseLayers(holder, (layer) => this.#withdraw(layer));
    this.#home = {
      lookups,
      configuration: holder,
      parentOf: (name) => (name === '' ? undefined : this.current.loggers.nearest(parentName(name))),
      changed() {},
      stateOf: (logger) => this.loggers.placeOf(logger) && this.current.loggers.stateOf(logger.name),
      edit: (logger, edit, effect) => this.#edit(logger, edit, effect),
    };
    this.loggers = new LoggerTree(this.#home, (from, to) => this.#moved(from, to));
  }

  /** Itself, except to a customizer: to that, every configuration of its context is the one that it is customizing. */
  get current(): Content {
    return (layerOf(this.context)?.target as Holder | undefined)?.internals.content ?? this;
  }

  change(edit: (content: Content, layer: Layer) => void, effect: Effect = {}): void {
    const layer = this.#layer;
    if (this.run) return this.run.change(() => edit(this, layer), effect.adds);
    edit(this, layer);
    if (this.isOutdated && layer === BASE && !effect.isHarmless)
      status.warn(
        'A change to a configuration that a reload has replaced has no effect. Call getConfiguration() again.',
      );
  }

  addLogger(given: LoggerConfig): void {
    const { name } = given;
    const place = this.loggers.has(name) && this.loggers.named(name) === given && this.loggers.placeOf(given);
    // Code that is written as for Log4j adds again the logger that it has just changed.
    if (place === BASE || place === this.#layer) return;
    const logger = given.own ? given : copyOf(given);
    // One of the first release keeps its state to itself, and only says when that has changed.
    if (logger !== given)
      given.tree = { ...this.#home, changed: () => this.loggers.placeOf(logger) && this.current.addLogger(given) };
    const adds = logger.own.references.map(({ appender }) => appender);
    this.change((_, layer) => this.loggers.put(layer, name, logger), { adds });
  }

  removeAppender(name: string): void {
    this.change(
      (_, layer) => {
        this.appenders.set(layer, name, undefined);
        for (const state of this.loggers.states()) state.removeRef(layer, name);
        for (const logger of this.loggers.added()) logger.own.removeRef(this.#ownLayer(logger, layer), name);
      },
      { isHarmless: true },
    );
  }

  /** Returns what takes it off again, and resolves when it has stopped. */
  addLoggerAppender(name: string, ref: AppenderRef): () => Promise<void> {
    const logger = this.loggers.named(name);
    this.#isListed.add(ref);
    logger.addRef(ref);
    return () =>
      removeReference(this.context, ref.appender, () => {
        // A later one of the same name is spared.
        for (const { layered } of [logger.own, this.loggers.stateOf(name)]) layered.refs.erase(ref.appender.name, ref);
        this.run?.host.changed();
        this.run?.reconcile();
      });
  }

  appenderNamed(name: string): Appender | undefined {
    return this.appenders.get(name) ?? this.#listed.get(name)?.values().next().value?.appender;
  }

  appenderNames(): string[] {
    return [...new Set([...this.appenders.entries().map(([name]) => name), ...this.#listed.keys()])];
  }

  /** Takes back every change that was made at run time. */
  dropRunTime(): void {
    this.#withdraw(this.#runTime);
    this.#runTime = new Layer(this.#holder);
  }

  get #layer(): Layer {
    return (
      layerOf(this.context) ??
      (this.context ? undefined : this.#firstRelease.current) ??
      (this.run ? this.#runTime : BASE)
    );
  }

  /** For a layer that keeps no list of its changes. */
  #withdraw(layer: Layer): void {
    layer.become('withdrawn');
    for (const part of [this.appenders, this.filters.parts, this.policies, this.loggers])
      part.prune((other) => other === layer);
  }

  #moved(from: AppenderRef | undefined, to: AppenderRef | undefined): void {
    this.references.move(from?.appender, to?.appender);
    if (from && this.#listed.get(from.appender.name)?.delete(from) && this.#listed.get(from.appender.name)!.size === 0)
      this.#listed.delete(from.appender.name);
    if (to && this.#isListed.has(to))
      this.#listed.set(to.appender.name, (this.#listed.get(to.appender.name) ?? new Set<AppenderRef>()).add(to));
  }

  #edit(logger: LoggerConfig, edit: Edit, effect: Effect): void {
    const isHarmless = effect.isHarmless || this.loggers.placeOf(logger) === this.#runTime;
    this.current.change(
      (content, layer) => {
        logger.editOwn(edit, this.#ownLayer(logger, layer));
        edit(content.loggers.stateOf(logger.name), layer);
      },
      { ...effect, isHarmless },
    );
  }

  /** A logger that code has added at run time keeps what that code does to it, and may be added again after a reload. */
  #ownLayer(logger: LoggerConfig, layer: Layer): Layer {
    return layer === this.#runTime && this.loggers.placeOf(logger) === layer ? BASE : layer;
  }
}
