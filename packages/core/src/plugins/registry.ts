import { shared } from '../runtime/shared.js';
import { loadDependencies } from './discovery.js';
import { packageFor } from './elsewhere.js';
import { nameKey } from './node.js';
import type { Plugin } from './plugin.js';

/** `newer` has the names that were registered by any release but the first, which calls `set` and does not know of it. */
const plugins: Map<string, Plugin> & { newer?: Set<string> } = shared('plugins', () => new Map<string, Plugin>());
const newer = (plugins.newer ??= new Set());
const put = Map.prototype.set.bind(plugins);

// An old copy in a dependency may load at any time, and must not put its own plugins in the place of ours.
plugins.set = (name, plugin) => (newer.has(name) ? plugins : put(name, plugin));

/** Makes plugins usable in configurations, under their names and aliases. A later one replaces an earlier one. */
export function registerPlugins(...added: readonly Plugin[]): void {
  for (const plugin of added) {
    for (const name of [plugin.name, ...(plugin.aliases ?? [])].map(nameKey)) {
      put(name, plugin);
      newer.add(name);
    }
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
