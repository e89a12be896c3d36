import type { Configuration } from '../configuration/configuration.js';
import { journalled } from '../configuration/running/first-release.js';
import { Layer, layerOf, within } from '../configuration/running/layers.js';
import type { RewritePolicy } from '../event/contract.js';
import { messageOf } from '../value/fields.js';
import { isAsync, isThenable } from '../plugins/arguments.js';
import { configuring, workingFolder } from '../runtime/configuring.js';
import { status } from '../status/status.js';
import { addPolicies, policiesIn } from './kept-policies.js';

/** Changes a configuration. It must finish before it returns. */
export type Customizer = (configuration: Configuration) => void;

const NOT_ASYNC = 'The callback of customize must not be async: it has to apply in one step.';

interface Entry {
  readonly customizer: Customizer;
  readonly folder: string;
  /** What it changed in the configuration that it was last run on. */
  layer?: Layer | undefined;
  /** The layer of its last run that did not throw. */
  lastGood?: Layer;
  /** The rewrite policies that that run added. */
  policies?: readonly RewritePolicy[];
}

/** The changes of one context that outlast a reload, in the order in which they were made. */
export class Customizations {
  readonly #context: object;
  readonly #entries = new Set<Entry>();

  /** `first` is run on every configuration, before all that are added. */
  constructor(context: object, first: Customizer) {
    this.#context = context;
    this.#entries.add({ customizer: first, folder: workingFolder() });
  }

  /** Their present layers. */
  get layers(): Layer[] {
    return [...this.#entries].flatMap(({ layer }) => layer ?? []);
  }

  /** The rewrite policies that they added when they last ran. */
  get policies(): RewritePolicy[] {
    return [...this.#entries].flatMap(({ policies = [] }) => policies);
  }

  /** Runs `customizer` as a draft and keeps it, or throws and does neither. */
  add(customizer: Customizer, configuration: Configuration): { readonly layer: Layer; remove(): void } {
    // It would go on with its changes after it had been refused.
    if (isAsync(customizer)) throw new TypeError(NOT_ASYNC);
    const entry: Entry = { customizer, folder: workingFolder() };
    const layer = this.#draft(entry, configuration);
    // One that another has called is run again by that one.
    if (!layer.outer) this.#entries.add(entry);
    const remove = (): void => {
      this.#entries.delete(entry);
      entry.layer?.become('withdrawn');
    };
    return { layer, remove };
  }

  /** Runs all again, as drafts. `followed` is told of each layer that has a successor. */
  draftAll(configuration: Configuration, followed: (earlier: Layer, next: Layer) => void): void {
    for (const entry of this.#entries) {
      try {
        const { lastGood } = entry;
        const layer = this.#draft(entry, configuration);
        if (lastGood) followed(lastGood, layer);
      } catch (error) {
        const { policies = [] } = entry;
        const rest = policies.length > 0 ? ', except its rewrite policies' : '';
        status.error(`A customization failed, and is left out of this configuration${rest}: ${messageOf(error)}`);
        within(this.#newLayer(entry, configuration), () => addPolicies(configuration, policies));
      }
    }
  }

  #newLayer(entry: Entry, configuration: Configuration): Layer {
    return (entry.layer = new Layer(configuration, this.#context, layerOf(this.#context)));
  }

  #draft(entry: Entry, configuration: Configuration): Layer {
    const layer = this.#newLayer(entry, configuration);
    try {
      const run = (): unknown => within(layer, () => configuring(entry.folder, () => entry.customizer(configuration)));
      const result = configuration.internals.content ? run() : journalled(layer, run);
      if (isThenable(result)) {
        Promise.resolve(result).catch(() => {});
        throw new TypeError(NOT_ASYNC);
      }
      entry.policies = within(layer, () => policiesIn(configuration, ({ outermost }) => outermost === layer));
      return (entry.lastGood = layer);
    } catch (error) {
      layer.become('withdrawn');
      throw error;
    }
  }
}

/** Moves layers on to `state`. */
export function turn(layers: readonly Layer[], state: 'applied' | 'withdrawn'): void {
  for (const layer of layers) layer.become(state);
}
