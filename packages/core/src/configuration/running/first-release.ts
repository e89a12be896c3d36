import { sharedState } from '../../copies/shared.js';
import { Layer } from './layers.js';

/** While a context of the first release runs a customizer, it collects here the steps that undo it. */
const journal = sharedState('journal', () => ({ steps: undefined }));

/** Lets such a context, which a copy in a dependency may have made, undo what it does to one of our configurations. */
export class FirstReleaseLayers {
  readonly #bySteps = new WeakMap<object, Layer>();

  constructor(
    private readonly target: object,
    private readonly withdraw: (layer: Layer) => void,
  ) {}

  /** The layer of the customizer that it is running now. */
  get current(): Layer | undefined {
    const { steps } = journal;
    if (!steps || this.#bySteps.has(steps)) return steps && this.#bySteps.get(steps);
    const layer = new Layer(this.target);
    this.#bySteps.set(steps, layer);
    steps.push(() => this.withdraw(layer));
    return layer;
  }
}

/** The other way round: runs a customizer on a configuration of the first release, which notes how to undo it. */
export function journalled<T>(layer: Layer, customizer: () => T): T {
  const steps: (() => void)[] = [];
  layer.on('withdrawn', () => collecting([], () => steps.toReversed().forEach((step) => step())));
  return collecting(steps, customizer);
}

function collecting<T>(steps: (() => void)[], work: () => T): T {
  const outer = journal.steps;
  journal.steps = steps;
  try {
    return work();
  } finally {
    journal.steps = outer;
  }
}
