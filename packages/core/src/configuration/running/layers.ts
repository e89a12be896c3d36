// The running state is never patched and patched back. Each change is recorded under a layer, a setting keeps a value
// for each layer that has set it, and the latest of these shows. So to undo a change is only to withdraw its layer.
//
// A customizer's layer starts as a draft, which the customizer sees and events do not. It is applied once the customizer
// has returned and its appenders have started, or withdrawn if it throws. A layer that is withdrawn stays so, and takes
// the layers inside it along.
import { sharedState } from '../../copies/shared.js';

/**
 * Changes that begin and end together: those of one customization, or those made at run time. No change overwrites
 * that of another layer. It lies on top, so taking a layer away leaves what would have been there without it.
 */
export class Layer {
  #state: 'draft' | 'applied' | 'withdrawn';
  /** What is to be done when it reaches either state. */
  readonly #tasks = { applied: [] as (() => void)[], withdrawn: [] as (() => void)[] };

  constructor(
    /** The configuration that it lies on. */
    readonly target?: object,
    /** The context whose customization it is. */
    readonly context?: object,
    /** The customization that it is a part of. */
    readonly outer?: Layer,
  ) {
    // Events do not follow a draft, since its appenders have yet to start and it may yet throw.
    this.#state = context ? 'draft' : 'applied';
    outer?.on('withdrawn', () => this.become('withdrawn'));
    outer?.on('applied', () => this.become('applied'));
  }

  get state(): 'draft' | 'applied' | 'withdrawn' {
    return this.#state;
  }

  get outermost(): Layer {
    return this.outer?.outermost ?? this;
  }

  on(state: 'applied' | 'withdrawn', task: () => void): void {
    this.#tasks[state].push(task);
  }

  /** One that is withdrawn stays so. */
  become(state: 'applied' | 'withdrawn'): void {
    if (this.#state === 'withdrawn') return;
    this.#state = state;
    for (const task of this.#tasks[state].splice(0)) task();
  }
}

/** What a file says, and what code says before the configuration runs. */
export const BASE: Layer = new Layer();

/** Lasts for one synchronous call. A customizer may reach an object by any way, so it cannot be an argument. */
const scope = sharedState('layer scope', () => ({ customizing: [] as readonly Layer[], hidesDrafts: false }));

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

/** Ends something for good: now, or if a customizer of `context` asks, once that has not thrown. */
export function whenApplied(context: object | undefined, end: () => void): void {
  const layer = layerOf(context);
  if (layer) layer.on('applied', end);
  else end();
}

/** Whether what a layer says is to be seen now. */
export function isShown({ state }: Layer): boolean {
  return state === 'applied' || (state === 'draft' && !scope.hidesDrafts);
}
