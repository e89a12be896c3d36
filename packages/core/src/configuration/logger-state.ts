import type { AppenderRef } from '../appenders/appender-ref.js';
import type { Level } from '../event/level.js';
import { FilterList } from './filter-list.js';
import { LayeredMap, type Layer } from './layers.js';

/** What can be changed about a logger. */
export class LoggerState {
  /** A level of null is inherited, but still says that the logger is configured. */
  readonly settings: LayeredMap<'level' | 'additivity', Level | null | boolean> = new LayeredMap();
  readonly filters: FilterList = new FilterList();
  readonly refs: LayeredMap<string, AppenderRef> = new LayeredMap();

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
  prune(isMeant?: (layer: Layer) => boolean): boolean {
    return [this.settings, this.filters.parts, this.refs].map((map) => map.prune(isMeant)).includes(true);
  }
}
