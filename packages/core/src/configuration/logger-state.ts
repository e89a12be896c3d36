import type { AppenderRef } from '../appenders/appender-ref.js';
import type { Level } from '../event/level.js';
import { FilterList } from './filter-list.js';
import { LayeredMap } from './layered-map.js';
import type { Layer } from './layers.js';

/** What can be changed about a logger. */
export class LoggerState {
  /** A level of null is inherited, but still says that the logger is configured. */
  readonly settings: LayeredMap<'level' | 'additivity', Level | null | boolean>;
  readonly filters: FilterList;
  readonly refs: LayeredMap<string, AppenderRef>;

  /** `changed` is told of each change, and of the references that it was between, if any. */
  constructor(changed?: (from?: AppenderRef, to?: AppenderRef) => void) {
    this.settings = new LayeredMap(changed && (() => changed()));
    this.filters = new FilterList(changed && (() => changed()));
    this.refs = new LayeredMap(changed);
  }

  /** As a LayeredMap's. */
  get isVacant(): boolean {
    return this.settings.isVacant && this.filters.parts.isVacant && this.refs.isVacant;
  }

  get isEmpty(): boolean {
    const { settings, filters, refs } = this;
    const hasSetting = settings.get('level') !== undefined || settings.get('additivity') !== undefined;
    return !hasSetting && !filters.get() && refs.values().length === 0;
  }

  /** Becomes like `other`, or empty. */
  assign(layer: Layer, other: LoggerState | undefined): void {
    for (const key of ['level', 'additivity'] as const) this.settings.set(layer, key, other?.settings.get(key));
    this.filters.replace(layer, other?.filters.get());
    this.refs.remove(layer);
    for (const [name, ref] of other?.refs.entries() ?? []) this.refs.set(layer, name, ref);
  }

  /** As a LayeredMap's. */
  prune(isMeant: (layer: Layer) => boolean): void {
    for (const map of [this.settings, this.filters.parts, this.refs]) map.prune(isMeant);
  }
}
