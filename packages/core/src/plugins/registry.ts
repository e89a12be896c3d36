import { shared } from '../host/shared.js';
import { machine } from '../machine/machine.js';
import { didYouMean } from '../text/suggest.js';
import { hasMethod, wrongArgument } from './arguments.js';
import { isAttributeType } from './attribute-types.js';
import { packageFor } from './elsewhere.js';
import { kinds } from './kinds.js';
import { nameKey } from './node.js';
import type { Plugin } from './plugin.js';

/** `newer` has the names that were registered by any release but the first, which calls `set` and does not know of it. */
const plugins: Map<string, Plugin> & { newer?: Set<string> } = shared('plugins', () => new Map<string, Plugin>());
const newer = (plugins.newer ??= new Set());
const put = Map.prototype.set.bind(plugins);

// An old copy in a dependency may load at any time, and must not put its own plugins in the place of ours.
plugins.set = (name, plugin) => (newer.has(name) ? plugins : put(name, plugin));

/** The kinds that are no elements, each with names of its own and the form that those must have. */
const FUNCTION_NAMES = { converter: /^[A-Za-z]\w*$/, lookup: /^[\w.-]+$/ };

export type FunctionKind = keyof typeof FUNCTION_NAMES;

const functions = shared('function plugins', (): Record<FunctionKind, Map<string, Plugin>> => ({
  converter: new Map(),
  lookup: new Map(),
}));

/**
 * Makes plugins usable in configurations, under their names and aliases. A later one replaces an earlier one. Throws,
 * and registers none, if one is malformed or of a kind that nothing takes.
 */
export function registerPlugins(...added: readonly Plugin[]): void {
  for (const plugin of added) for (const { kind } of Object.values(plugin?.children ?? {})) kinds.add(kind);
  added.forEach(check);
  enterPlugins(added);
}

/** Registers plugins that are known to be sound. It reads only their names, aliases and kinds. */
export function enterPlugins(added: readonly Plugin[]): void {
  for (const plugin of added) {
    const { kind } = plugin;
    for (const name of [plugin.name, ...(plugin.aliases ?? [])]) {
      if (isFunctionKind(kind)) {
        functions[kind].set(functionKey(kind, name), plugin);
      } else {
        put(nameKey(name), plugin);
        newer.add(nameKey(name));
      }
    }
  }
}

/** The registered converter or lookup of this name. */
export function registeredFunction(kind: FunctionKind, name: string): Plugin | undefined {
  return functions[kind].get(functionKey(kind, name));
}

export function functionNames(kind: FunctionKind): string[] {
  return [...functions[kind].keys()];
}

function isFunctionKind(kind: string): kind is FunctionKind {
  return Object.hasOwn(FUNCTION_NAMES, kind);
}

/** `%m` and `%M` are two converters. */
function functionKey(kind: FunctionKind, name: string): string {
  return kind === 'lookup' ? name.toLowerCase() : name;
}

function check(plugin: Plugin): void {
  if (!hasMethod(plugin, 'create') || typeof plugin.name !== 'string' || !plugin.name || !plugin.attributes)
    wrongArgument('A plugin has a name, a kind, attributes and create(), as definePlugin takes them', plugin);
  const { name, kind, aliases = [], attributes, children } = plugin;
  if (!kinds.has(kind)) {
    const advice = didYouMean(String(kind), kinds) || ' Define the plugin that has a slot for it first.';
    throw new RangeError(`The plugin ${name} is of the kind "${kind}", which nothing takes.${advice}`);
  }
  for (const [key, attribute] of Object.entries(attributes)) {
    if (!isAttributeType(attribute?.type))
      wrongArgument(`The attribute "${key}" of ${name} needs a type such as 'string' or 'integer'`, attribute?.type);
  }
  if (!isFunctionKind(kind)) return;
  if (![name, ...aliases].every((each) => FUNCTION_NAMES[kind].test(each)))
    throw new RangeError(`"${name}" could never be written as a ${kind}. Use letters, digits and "_" alone.`);
  if (Object.keys({ ...attributes, ...children }).length > 0)
    throw new RangeError(`The ${kind} ${name} is no element, so it can have no attributes or children.`);
}

/** The registered plugin of this name or alias, in any letter case. */
export function registeredPlugin(name: string): Plugin | undefined {
  return plugins.get(nameKey(name));
}

/** As `registeredPlugin`, but looks among the application's dependencies too. */
export function findPlugin(name: string): Plugin | undefined {
  machine.loadPlugins(() => plugins.has(nameKey(name)), packageFor(name));
  return registeredPlugin(name);
}

/** Every registered plugin that is an element. */
export function allPlugins(): Plugin[] {
  return [...new Set(plugins.values())];
}
