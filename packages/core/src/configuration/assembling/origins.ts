import { sharedState } from '../../copies/shared.js';

/** The element that something was made from. */
export interface Origin {
  /** The plugin's name. */
  readonly type: string;
  /** The attributes that were written, with lookups resolved. */
  readonly attributes: Readonly<Record<string, unknown>>;
  /** What its children became, by slot. */
  readonly children: Readonly<Record<string, unknown>>;
}

const origins = sharedState('origins', () => new WeakMap());

/** An element that only passes on its child's product, as `Filters` may, does not take the credit. */
export function noteOrigin(product: unknown, origin: Origin): void {
  if (typeof product === 'object' && product !== null && !origins.has(product)) origins.set(product, origin);
}

/** Where an appender, a filter or the like came from, for tools that explain a configuration. */
export function originOf(product: object): Origin | undefined {
  return origins.get(product);
}
