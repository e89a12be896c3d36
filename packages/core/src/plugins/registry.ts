import { shared } from '../runtime/shared.js';
import { loadDependencies } from './discovery.js';
import { packageFor } from './elsewhere.js';
import { nameKey } from './node.js';
import type { Plugin } from './plugin.js';

const plugins = shared('plugins', () => new Map<string, Plugin>());

/** Makes plugins usable in configurations, under their names and aliases. A later one replaces an earlier one. */
export function registerPlugins(...added: readonly Plugin[]): void {
  for (const plugin of added) {
    for (const name of [plugin.name, ...(plugin.aliases ?? [])]) plugins.set(nameKey(name), plugin);
  }
}

/** The registered plugin of this name or alias, in any letter case. */
export function registeredPlugin(name: string): Plugin | undefined {
  return plugins.get(nameKey(name));
}

/** As `registeredPlugin`, but looks among the application's dependencies too. */
export function findPlugin(name: string): Plugin | undefined {
  loadDependencies(() => plugins.has(nameKey(name)), packageFor(name));
  return registeredPlugin(name);
}

/** Every registered plugin. */
export function allPlugins(): Plugin[] {
  return [...new Set(plugins.values())];
}
