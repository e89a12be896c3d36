import { isShown, type Layer } from './layers.js';

interface Entry<V> {
  readonly layer: Layer;
  /** Undefined hides what is below. */
  readonly value: V | undefined;
  /** Its place in the order of keys. */
  readonly rank: number;
}

/** A map in which each key has the value that was set last, by a layer that is still there. */
export class LayeredMap<K, V> {
  readonly #stacks = new Map<K, readonly Entry<V>[]>();
  readonly #changed: ((from: V | undefined, to: V | undefined) => void) | undefined;
  #ranks = 0;

  /** `changed` is told of each change to a key, a draft's included, with the value before and after. */
  constructor(changed?: (from: V | undefined, to: V | undefined) => void) {
    this.#changed = changed;
  }

  /** Whether no layer has a value, not even a hidden one. */
  get isVacant(): boolean {
    return this.#stacks.size === 0;
  }

  get(key: K): V | undefined {
    return this.#top(key)?.value;
  }

  /** The layer that gave a key its value. */
  layerAt(key: K): Layer | undefined {
    return this.#top(key)?.layer;
  }

  /** With `undefined`, it removes the key. As in a Map, a new value takes the place of the old one in the order. */
  set(layer: Layer, key: K, value: V | undefined): void {
    const top = this.#top(key);
    if (!top && value === undefined) return;
    const rank = top?.value === undefined ? this.#ranks++ : top.rank;
    this.#keep(key, [...this.#stack(key).filter((entry) => entry.layer !== layer), { layer, value, rank }]);
    // The layer of run time keeps no such list, which would grow for ever.
    if (layer.context) layer.on('withdrawn', () => this.#keep(key, this.#stack(key)));
  }

  /** Removes the values that `isMeant`, also those that another layer hides for now. */
  remove(layer: Layer, isMeant: (value: V) => boolean = () => true): void {
    for (const [key, stack] of [...this.#stacks])
      if (stack.some(({ value }) => value !== undefined && isMeant(value))) this.set(layer, key, undefined);
  }

  /** Removes a key, or only where it has `meant`, from every layer for good. */
  erase(key: K, meant?: V): void {
    const isMeant = (entry: Entry<V>): boolean => meant === undefined || entry.value === meant;
    this.#keep(
      key,
      this.#stack(key).map((entry) => (isMeant(entry) ? { ...entry, value: undefined } : entry)),
    );
  }

  entries(): [K, V][] {
    const found: [K, V, number][] = [];
    for (const key of this.#stacks.keys()) {
      const top = this.#top(key);
      if (top?.value !== undefined) found.push([key, top.value, top.rank]);
    }
    return found.sort((a, b) => a[2] - b[2]).map(([key, value]) => [key, value]);
  }

  values(): V[] {
    return this.entries().map(([, value]) => value);
  }

  /** Drops for good what the layers say that `isMeant`. */
  prune(isMeant: (layer: Layer) => boolean): void {
    for (const [key, stack] of this.#stacks)
      this.#keep(
        key,
        stack.filter(({ layer }) => !isMeant(layer)),
      );
  }

  #stack(key: K): readonly Entry<V>[] {
    return this.#stacks.get(key) ?? [];
  }

  #top(key: K): Entry<V> | undefined {
    return this.#stacks.get(key)?.findLast(({ layer }) => isShown(layer));
  }

  /** Only what can still show is kept, so that keys which come and go cost no memory. */
  #keep(key: K, entries: readonly Entry<V>[]): void {
    const before = this.#stack(key).at(-1)?.value;
    const stack = entries.filter(({ layer }) => layer.state !== 'withdrawn');
    // A filtered array has room to grow, which a copy has not.
    if (stack.some(({ value }) => value !== undefined)) this.#stacks.set(key, stack.slice());
    else this.#stacks.delete(key);
    this.#changed?.(before, stack.at(-1)?.value);
  }
}
