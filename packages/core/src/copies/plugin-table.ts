// The elements of all copies in one table, in which a plugin takes the place only of one that ranks below it: the
// application's come first, then those of the newest release, then those that were loaded first.
//
// The first two releases know nothing of ranks. They write straight into the Map `plugins`, their own plugins and the
// application's alike, and cannot be stopped. So that Map only records what they have registered, and the methods by
// which they read it are replaced with ones that answer from both tables.
import { platform } from '../platform/platform.js';
import { isUnrankedBuiltIn } from './unranked.js';
import { sharedState, type SharedState } from './shared.js';

type Plugin = NonNullable<ReturnType<SharedState['plugins']['get']>>;

const unranked = sharedState('plugins', () => new Map());

const ranked = sharedState('ranked plugins', () => {
  function get(key: string): Plugin | undefined {
    // Those releases load the application's plugin packages only for a name that is unknown.
    platform.loadOwnPlugins();
    return pluginNamed(key);
  }
  Object.assign(unranked, {
    get,
    has: (key: string) => get(key) !== undefined,
    values: () => pluginsInForce().values(),
  });
  return new Map();
});

/** Enters a plugin of this `version` of Millrace or, without one, of the application. */
export function enterPlugin(key: string, plugin: Plugin, version: string | undefined): void {
  const present = ranked.get(key);
  if (version === undefined) unranked.delete(key);
  else if (present && (present.version === undefined || !isNewer(version, present.version))) return;
  ranked.set(key, { plugin, version });
}

export function pluginNamed(key: string): Plugin | undefined {
  const ours = ranked.get(key)?.plugin;
  const theirs = Map.prototype.get.call(unranked, key) as Plugin | undefined;
  return theirs && !(ours && isUnrankedBuiltIn(theirs)) ? theirs : ours;
}

/** A plugin with aliases is listed once for each. */
export function pluginsInForce(): Plugin[] {
  return [...new Set([...ranked.keys(), ...unranked.keys()])].map((key) => pluginNamed(key)!);
}

/** A version such as 1.2.0-rc.1 comes before 1.2.0. */
function isNewer(version: string, other: string): boolean {
  if (version === other) return false;
  const [[number, label], [otherNumber, otherLabel]] = [version.split('-'), other.split('-')];
  if (number === otherNumber && !(label && otherLabel)) return otherLabel !== undefined;
  return version.localeCompare(other, 'en', { numeric: true }) > 0;
}
