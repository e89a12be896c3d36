import { brandClasses } from '../copies/brand.js';
import { enterPlugin, pluginNamed, pluginsInForce } from '../copies/plugin-table.js';
import { sharedState } from '../copies/shared.js';
import { platform } from '../platform/platform.js';
import { didYouMean } from '../text/suggest.js';
import { hasMethod, wrongArgument } from './arguments.js';
import { isAttributeType } from './attribute-types.js';
import { VERSION } from './catalog.generated.js';
import { packageFor } from './elsewhere.js';
import { kinds } from './kinds.js';
import { nameKey } from './node.js';
import type { Plugin } from './plugin.js';

/** The kinds that are no elements, each with names of its own and the form that those must have. */
const FUNCTION_NAMES = { converter: /^[A-Za-z]\w*$/, lookup: /^[\w.-]+$/ };

export type FunctionKind = keyof typeof FUNCTION_NAMES;

const functions = sharedState('function plugins', () => ({
  converter: new Map(),
  lookup: new Map(),
}));

/**
 * Makes plugins usable in configurations, under their names and aliases. They take the place of built-in ones, whenever
 * those are loaded, and of earlier ones. Throws, and registers none, if one is malformed or of a kind that nothing takes.
 */
export function registerPlugins(...added: readonly Plugin[]): void {
  for (const plugin of added) for (const { kind } of Object.values(plugin?.children ?? {})) kinds.add(kind);
  added.forEach(check);
  enter(added, undefined);
}

/** Registers plugins of Millrace's own. It reads only their names, aliases and kinds. */
export function registerBuiltIns(added: readonly Plugin[]): void {
  enter(added, VERSION);
}

/** What each of our packages does as it loads, with its own exports and its plugins. */
export function registerPackage(
  exports: Readonly<Record<string, unknown>>,
  plugins: Readonly<Record<string, Plugin>> = {},
): void {
  brandClasses(exports);
  registerBuiltIns(Object.values(plugins));
}

function enter(added: readonly Plugin[], version: string | undefined): void {
  for (const plugin of added) {
    const { kind } = plugin;
    for (const name of [plugin.name, ...(plugin.aliases ?? [])]) {
      if (isFunctionKind(kind)) functions[kind].set(functionKey(kind, name), plugin);
      else enterPlugin(nameKey(name), plugin, version);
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
  return pluginNamed(nameKey(name));
}

/** As `registeredPlugin`, but looks among the application's dependencies too. */
export function findPlugin(name: string): Plugin | undefined {
  platform.loadPlugins(() => registeredPlugin(name) !== undefined, packageFor(name));
  return registeredPlugin(name);
}

/** Every registered plugin that is an element. */
export function allPlugins(): Plugin[] {
  return [...new Set(pluginsInForce())];
}
