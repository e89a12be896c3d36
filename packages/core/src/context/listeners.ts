import type { Configuration } from '../configuration/configuration.js';
import { LayeredMap } from '../configuration/running/layered-map.js';
import { BASE, layerOf, whenApplied } from '../configuration/running/layers.js';
import { messageOf } from '../value/fields.js';
import { status } from '../status/status.js';

export type ChangeListener = (configuration: Configuration) => unknown;

/** Those who want to hear of each switch of one context. */
export class Listeners {
  readonly #context: object;
  readonly #all = new LayeredMap<object, ChangeListener>();

  constructor(context: object) {
    this.#context = context;
  }

  /** One that a customizer adds belongs to that customization. Returns what removes it. */
  add(listener: ChangeListener): () => void {
    const key = {};
    this.#all.set(layerOf(this.#context) ?? BASE, key, listener);
    return () => whenApplied(this.#context, () => this.#all.erase(key));
  }

  /** Tells each in turn, while `isCurrent`: one may switch again, and the rest have then heard of the later switch. */
  tell(configuration: Configuration, isCurrent: () => boolean): void {
    for (const [key, listener] of this.#all.entries()) {
      if (!isCurrent() || !this.#all.get(key)) continue;
      new Promise((done) => done(listener(configuration))).catch((error: unknown) =>
        status.error(`An onChange listener failed: ${messageOf(error)}`),
      );
    }
  }
}
