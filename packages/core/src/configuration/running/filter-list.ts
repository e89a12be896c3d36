import type { Filter } from '../../event/contract.js';
import { allOf, partsOf } from '../../filters/match.js';
import { LayeredMap } from './layered-map.js';
import type { Layer } from './layers.js';

/** The filters of a configuration or a logger, in the order in which they were added. */
export class FilterList {
  /** Each addition has a key of its own, since one filter may be added twice. */
  readonly parts: LayeredMap<object, Filter>;
  #whole: Filter | undefined;

  constructor(changed?: () => void) {
    this.parts = new LayeredMap(() => {
      this.#whole = undefined;
      changed?.();
    });
  }

  add(layer: Layer, filter: Filter | undefined): void {
    for (const part of partsOf(filter)) this.parts.set(layer, {}, part);
    this.#whole = filter;
  }

  remove(layer: Layer, filter: Filter | undefined): void {
    const meant = partsOf(filter);
    this.parts.remove(layer, (part) => meant.includes(part));
  }

  replace(layer: Layer, filter: Filter | undefined): void {
    this.parts.remove(layer);
    this.add(layer, filter);
  }

  /** All as one, which is the same object until they change. */
  get(): Filter | undefined {
    const [now, before] = [this.parts.values(), partsOf(this.#whole)];
    if (now.length !== before.length || now.some((part, at) => part !== before[at])) this.#whole = allOf(...now);
    return this.#whole;
  }
}
