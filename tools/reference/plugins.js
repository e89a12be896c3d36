// What the reference and the schema are both made from: the declarations of the built packages.
import { allPlugins } from '@millrace/core/spi';
import { packages } from '../build/workspace.js';

/** Every plugin, with the package that brings it. */
export const plugins = [];

// The command imports the other packages, and would be taken for their home.
for (const { name: home } of packages.filter(({ manifest }) => !manifest.bin)) {
  await import(home);
  const added = allPlugins().filter(({ name }) => !plugins.some((known) => known.name === name));
  plugins.push(...added.map((plugin) => ({ ...plugin, home })));
}

/** The plugins that fit a slot. */
export function fitting({ kind }) {
  return plugins.filter((plugin) => (kind === '*' ? plugin.kind !== 'configuration' : plugin.kind === kind));
}
