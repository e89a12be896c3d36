import { AppenderGroup } from '../appenders/lifecycle.js';
import { References } from '../appenders/references.js';
import { LayeredMap } from '../configuration/running/layered-map.js';
import { BASE, layerOf, type Layer } from '../configuration/running/layers.js';
import { removeReference } from '../configuration/running/run.js';
import type { Tap } from '../logger/route.js';

/** The taps of one context. One that a customizer adds belongs to that customization. */
export class Taps {
  readonly appenders: AppenderGroup = new AppenderGroup();
  readonly #context: object;
  readonly #changed: () => void;
  readonly #references = new References();
  readonly #all = new LayeredMap<Tap, Tap>((from, to) => this.#references.move(from?.ref.appender, to?.ref.appender));
  /** Those that each run of a customizer has, until they are removed. */
  #ofRun = new WeakMap<Layer, Tap[]>();
  readonly #removed = new WeakSet<Tap>();

  constructor(context: object, changed: () => void) {
    this.#context = context;
    this.#changed = changed;
  }

  list(): Tap[] {
    return this.#all.values();
  }

  /** Returns what removes it, and resolves when its appender has stopped. */
  add(tap: Tap): () => Promise<void> {
    const layer = layerOf(this.#context);
    if (layer) this.#noteIn(layer, tap);
    else this.appenders.add(tap.ref.appender);
    this.#all.set(layer ?? BASE, tap, tap);
    this.reconcile();
    return () =>
      removeReference(this.#context, tap.ref.appender, () => {
        this.#removed.add(tap);
        this.#all.erase(tap);
        this.reconcile();
      });
  }

  /**
   * A tap outlasts reloads by itself, so a customizer may add one at its first run alone. A later run therefore keeps
   * those that it does not replace by one on the same logger: with the same appender or stream, or else the same name.
   */
  carryOver(from: Layer, to: Layer): void {
    const kept = (this.#ofRun.get(from) ?? []).filter((tap) => !this.#removed.has(tap));
    const added = this.#ofRun.get(to) ?? [];
    const unmatched = new Set(added);
    for (const keyOf of [destinationOf, (tap: Tap): unknown => tap.ref.appender.name]) {
      for (const tap of unmatched) {
        const at = kept.findLastIndex((other) => other.logger === tap.logger && keyOf(other) === keyOf(tap));
        if (at < 0) continue;
        kept.splice(at, 1);
        unmatched.delete(tap);
      }
    }
    for (const tap of kept) this.#all.set(to, tap, tap);
    this.#ofRun.set(to, [...kept, ...added]);
  }

  removeAll(): Promise<void> {
    this.#ofRun = new WeakMap();
    this.#all.prune(() => true);
    this.reconcile();
    return this.appenders.stop();
  }

  /** Starts the taps that have come and stops those that have gone, unless a customizer is in mid-change. */
  reconcile(): void {
    if (layerOf(this.#context)) return;
    this.#changed();
    this.#references.settle(this.appenders);
  }

  #noteIn(layer: Layer, tap: Tap): void {
    const { outermost } = layer;
    this.#ofRun.set(outermost, [...(this.#ofRun.get(outermost) ?? []), tap]);
    // A part of a customization may throw, or be undone, by itself.
    layer.on('withdrawn', () => outermost.state !== 'withdrawn' && this.#removed.add(tap));
  }
}

function destinationOf({ ref: { appender } }: Tap): unknown {
  return (appender as { readonly destination?: object }).destination ?? appender;
}
