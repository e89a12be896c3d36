import type { Configuration, ConfigurationOwner } from '../configuration/configuration.js';
import type { ConfigurationSource } from '../configuration/reading/source.js';
import { sharedState } from '../copies/shared.js';

/** A ConfigurationFactory, as far as a context knows it. */
export interface Factory {
  readonly order?: number;
  /** Set on the built-in ones since the third release, which come before those of the first two. */
  readonly isRanked?: boolean;
  getSupportedTypes(): readonly string[];
  getConfiguration(context: ConfigurationOwner, source: ConfigurationSource | undefined): Configuration | undefined;
}

export interface Factories {
  chosen: Factory | undefined;
  readonly registered: Factory[];
  /** Whether the application has registered one. */
  hasOwn?: true;
  isTooLate(): boolean;
  /** Is told when the application has given one, which its worker threads will lack. */
  onGiven?(): void;
}

/** The factories that start-up chooses from. */
export const factories: Factories = sharedState('factories', () => ({
  chosen: undefined,
  registered: [],
  isTooLate: () => false,
}));
