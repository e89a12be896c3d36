import type { Appender, Filter, Layout } from '../event/contract.js';
import type { Lookups } from '../lookups/lookups.js';
import type { Attributes, Values } from './attributes.js';
import { kinds } from './kinds.js';
import type { ConfigNode } from './node.js';
import type { Problem } from './problem.js';

/** A place for child elements of one kind. `T` is what they become. */
export interface Slot<T = unknown> {
  readonly kind: string;
  readonly many: boolean;
  /** The children are handed over as nodes, to be built later or never. */
  readonly deferred?: boolean;
  /** @internal What makes a value from an event safe in these children, in a route. */
  readonly escape?: (value: string) => string;
  /** Never set: it carries the type. */
  readonly product?: T;
}

export type Slots = Readonly<Record<string, Slot>>;

function slot<T>(kind: string, shape: Omit<Slot<T>, 'kind'>): Slot<T> {
  kinds.add(kind);
  return { kind, ...shape };
}

/** A place for at most one child of a kind. */
export function one<T>(kind: string): Slot<T | undefined> {
  return slot(kind, { many: false });
}

/** A place for any number of children of a kind. */
export function many<T>(kind: string): Slot<T[]> {
  return slot(kind, { many: true });
}

/** A place for children that the plugin builds itself, with `scope.build`. */
export function deferred(kind: string): Slot<ConfigNode[]> {
  return slot(kind, { many: true, deferred: true });
}

export function withEscape<T>(place: Slot<T>, escape: (value: string) => string): Slot<T> {
  return { ...place, escape };
}

/** The children that most appenders take. */
export const appenderSlots: { readonly layout: Slot<Layout | undefined>; readonly filter: Slot<Filter | undefined> } = {
  layout: one<Layout>('layout'),
  filter: one<Filter>('filter'),
};

/** What a plugin may use while it is being created. */
export interface PluginScope {
  readonly lookups: Lookups;
  /** Reports a problem at this element, or at one of its attributes. */
  report(severity: Problem['severity'], message: string, attribute?: string): void;
  /** The appender of this name. Throws if there is none. */
  appender(name: string): Appender;
  /** Builds a deferred child, optionally with other lookups. Undefined if that failed, which is reported. */
  build(node: ConfigNode, lookups?: Lookups): unknown;
}

/** What `create` gets: the converted attributes and the built children. */
export type PluginInput<A extends Attributes, S extends Slots> = Values<A> & {
  readonly [K in keyof S]: S[K] extends Slot<infer T> ? T : never;
};

/** Everything about one element of a configuration. It drives reading, error messages, types and the reference. */
export interface Plugin<A extends Attributes = Attributes, S extends Slots = Slots, Kind extends string = string> {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** What it is, such as `appender`, `layout`, `filter` or `converter`, or a kind that another plugin has a slot for. */
  readonly kind: Kind;
  readonly description: string;
  /**
   * Leave the whole element out if anything in it is wrong, because half of it would do harm. A rewrite policy that is
   * wrong has events go without their values, unless this is false.
   */
  readonly allOrNothing?: boolean;
  readonly attributes: A;
  readonly children?: S;
  /** Must open nothing: a configuration may be built only to be checked. What it throws is reported. */
  create(input: PluginInput<A, S>, scope: PluginScope): unknown;
  /** @internal What takes the place of an element that cannot be made, where its absence would let secrets through. */
  substitute?(node: ConfigNode, lookups: Lookups): { product: unknown; message: string } | undefined;
}

/** Declares a plugin, keeping the exact types of its attributes. */
export function definePlugin<
  const A extends Attributes,
  const Kind extends string,
  S extends Slots = Record<never, never>,
>(plugin: Plugin<A, S, Kind>): Plugin<A, S, Kind> {
  return plugin;
}
