// Redaction fails closed: only the application's own word takes a policy away. So when a configuration goes out of force
// unasked, its policies are kept under the name of their source, and are added to whatever runs next. They are let go
// when that same source has been read again, or when the application switches to a configuration of its choice.
import { runningPolicies } from '../appenders/running.js';
import type { Configuration } from '../configuration/configuration.js';
import type { Layer } from '../configuration/running/layers.js';
import type { RewritePolicy } from '../event/contract.js';

/** The policies that the layers which are `meant` have given a configuration. */
export function policiesIn({ internals }: Configuration, isMeant: (layer: Layer) => boolean): RewritePolicy[] {
  const policies = internals.content?.policies;
  return policies?.entries().flatMap(([key, policy]) => (isMeant(policies.layerAt(key)!) ? policy : [])) ?? [];
}

export function addPolicies(configuration: Configuration, policies: Iterable<RewritePolicy>): void {
  for (const policy of policies) configuration.addRewritePolicy(policy);
}

/** Whether a configuration's text is only the start of the last one's, and lacks a policy for it. */
export function endsBeforePolicy({ internals: next }: Configuration, { internals: last }: Configuration): boolean {
  const isShorter = next.sources.some(({ text }, at) => {
    const before = last.sources[at]?.text ?? '';
    return before.length > text.length && before.startsWith(text);
  });
  return isShorter && (next.writtenPolicies?.length ?? 0) < (last.writtenPolicies?.length ?? 0);
}

/** Each copy of Millrace has a base layer of its own, so it cannot be told by identity. */
export function isBase({ target }: Layer): boolean {
  return target === undefined;
}

function isRunTime(layer: Layer): boolean {
  return !isBase(layer) && layer.context === undefined;
}

/** The policies of one context's earlier configurations that still apply. */
export class KeptPolicies {
  readonly #bySource = new Map<string, readonly RewritePolicy[]>();
  #ofRunTime: readonly RewritePolicy[] = [];
  /** The source of the configuration in force. The default configuration has none. */
  #source: string | undefined;
  /** Those that the listeners have added, as they will to the next configuration. */
  #renewed: readonly RewritePolicy[] = [];

  get source(): string | undefined {
    return this.#source;
  }

  get all(): RewritePolicy[] {
    return [...new Set([...[...this.#bySource.values()].flat(), ...this.#ofRunTime])];
  }

  /** A configuration goes out of force. The policies of its appenders count too, since a default console has none. */
  keep(configuration: Configuration): void {
    if (this.#source !== undefined)
      this.#bySource.set(this.#source, [...policiesIn(configuration, isBase), ...runningPolicies()]);
    const added = policiesIn(configuration, isRunTime).filter((policy) => !this.#renewed.includes(policy));
    this.#ofRunTime = [...this.#ofRunTime, ...added];
  }

  /** A configuration comes into force, which says anew what its source wants. */
  release(source: string | undefined): void {
    this.#source = source;
    if (source !== undefined) this.#bySource.delete(source);
  }

  noteRenewed(configuration: Configuration): void {
    this.#renewed = policiesIn(configuration, isRunTime);
  }

  releaseRunTime(): void {
    this.#ofRunTime = [];
  }

  releaseAll(): void {
    this.#bySource.clear();
    this.releaseRunTime();
  }
}
