import type { LogEvent } from '../event/log-event.js';
import { isLookupPrefix, pluginLookups } from '../lookups/sources.js';
import { platform } from '../platform/platform.js';
import { checkFunction, wrongArgument } from './arguments.js';
import { definePlugin, type PluginScope } from './plugin.js';
import { registeredFunction, registerPlugins, type FunctionKind } from './registry.js';

/** Makes a `%name{option}{option}` of a pattern, given the text in each pair of braces. It throws if those are wrong. */
export type PatternConverter = (options: readonly string[]) => (event: LogEvent) => unknown;

/** Gives the value of `${name:key}`, or undefined for none. There is no event while a configuration is being read. */
export type Lookup = (key: string, event: LogEvent | undefined) => unknown;

/** Adds `%name` to the patterns that are compiled from now on. */
export function registerConverter(name: string, converter: PatternConverter): void {
  register('converter', name, checkFunction('registerConverter', converter));
}

/** Adds `${name:key}` wherever lookups are resolved. */
export function registerLookup(name: string, lookup: Lookup): void {
  register('lookup', name, checkFunction('registerLookup', lookup));
}

function register(kind: FunctionKind, name: string, made: unknown): void {
  registerPlugins(
    definePlugin({ name, kind, description: `The ${kind} ${name}.`, attributes: {}, create: () => made }),
  );
}

const made = new WeakMap<object, unknown>();

/** The function of a converter or lookup plugin, which is created once. */
export function pluginFunction<T>(kind: FunctionKind, name: string, lookups: PluginScope['lookups']): T | undefined {
  const plugin = registeredFunction(kind, name);
  if (!plugin || made.has(plugin)) return plugin && (made.get(plugin) as T);
  const refuse = (message: string): never => {
    throw new TypeError(`The ${kind} ${name}: ${message}`);
  };
  const alone = (): never => refuse('It is no element, so it has no children and no appenders.');
  const product = plugin.create(
    {},
    { lookups, report: (_, message) => refuse(message), appender: alone, build: alone },
  );
  made.set(
    plugin,
    typeof product === 'function' ? product : wrongArgument(`The ${kind} ${name} must be a function`, product),
  );
  return product as T;
}

/** What a plugin's function returned. Throws for a promise, since a line cannot wait. */
export function synchronous(value: unknown): unknown {
  if (!(value instanceof Promise)) return value;
  value.catch(() => {});
  throw new TypeError('It returned a promise, but has to give its value at once.');
}

const sought = new Set<string>();

/** Looks among the application's dependencies for one that is not known. Each is sought once, as this may be a log call. */
export function seekFunction(kind: FunctionKind, name: string): void {
  const key = `${kind} ${name}`;
  if (sought.has(key) || sought.size >= 1000) return;
  sought.add(key);
  platform.loadPlugins(() => registeredFunction(kind, name) !== undefined);
}

pluginLookups.find = (prefix, lookups) => {
  if (!isLookupPrefix(prefix)) seekFunction('lookup', prefix);
  const lookup = pluginFunction<Lookup>('lookup', prefix, lookups as PluginScope['lookups']);
  return lookup && ((key, event) => synchronous(lookup(key, event)));
};
