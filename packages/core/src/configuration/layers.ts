import { shared } from '../runtime/shared.js';

/**
 * Changes that begin and end together: those of one customization, or those made at run time. No change overwrites
 * that of another layer. It lies on top, so taking a layer away leaves what would have been there without it.
 */
export class Layer {
  /** Events do not follow a draft, since its appenders have yet to start and it may yet throw. */
  state: 'draft' | 'applied' | 'withdrawn' = 'applied';

  constructor(
    /** The configuration that it lies on. */
    readonly target?: object,
    /** The context whose customization it is. */
    readonly context?: object,
    /** The customization that it is a part of. */
    readonly outer?: Layer,
  ) {}

  is(state: 'draft' | 'withdrawn'): boolean {
    return this.state === state || this.outer?.is(state) === true;
  }
}

/** What a file says, and what code says before the configuration runs. */
export const BASE: Layer = new Layer();

/** Lasts for one synchronous call. A customizer may reach an object by any way, so it cannot be an argument. */
const scope = shared('layer scope', () => ({ customizing: [] as readonly Layer[], hidesDrafts: false }));

function inScope<T>(change: typeof scope, work: () => T): T {
  const outer = { ...scope };
  Object.assign(scope, change);
  try {
    return work();
  } finally {
    Object.assign(scope, outer);
  }
}

/** Runs a customizer, whose changes go into `layer`. */
export function within<T>(layer: Layer, work: () => T): T {
  return inScope({ customizing: [...scope.customizing, layer], hidesDrafts: false }, work);
}

/** Runs `work` as if no customizer had begun. */
export function aside<T>(work: () => T): T {
  return inScope({ customizing: [], hidesDrafts: true }, work);
}

/** The layer of the customizer that `context` is running now. */
export function layerOf(context: object | undefined): Layer | undefined {
  return scope.customizing.findLast((layer) => layer.context === context);
}

/** The layer for a change to an object that is in no configuration. */
export function innermostLayer(): Layer {
  return scope.customizing.at(-1) ?? BASE;
}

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
  #ranks = 0;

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
    const rank = top?.value === undefined ? this.#ranks++ : top.rank;
    const others = (this.#stacks.get(key) ?? []).filter((entry) => entry.layer !== layer);
    this.#keep(key, [...others, { layer, value, rank }]);
  }

  /** Removes the values that `isMeant`, also those that another layer hides for now. */
  remove(layer: Layer, isMeant: (value: V) => boolean = () => true): void {
    for (const [key, stack] of [...this.#stacks]) {
      const value = this.get(key) ?? stack.findLast((entry) => entry.value !== undefined)?.value;
      if (value !== undefined && isMeant(value)) this.set(layer, key, undefined);
    }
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

  /** Drops for good the entries that `isMeant`. False if no layer has a value left. */
  prune(isMeant: (layer: Layer, key: K) => boolean = () => false): boolean {
    for (const [key, stack] of this.#stacks)
      this.#keep(
        key,
        stack.filter(({ layer }) => !isMeant(layer, key)),
      );
    return this.#stacks.size > 0;
  }

  #top(key: K): Entry<V> | undefined {
    return this.#stacks
      .get(key)
      ?.findLast(({ layer }) => !layer.is('withdrawn') && !(scope.hidesDrafts && layer.is('draft')));
  }

  /** Only what can still show is kept, so that keys which come and go cost no memory. */
  #keep(key: K, entries: readonly Entry<V>[]): void {
    const stack = entries.filter(({ layer }) => !layer.is('withdrawn'));
    if (stack.some(({ value }) => value !== undefined)) this.#stacks.set(key, stack);
    else this.#stacks.delete(key);
  }
}
