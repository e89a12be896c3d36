// What the reference and the schema are both made from: the declarations of the built packages.
import fs from 'node:fs';
import { allPlugins } from '@millrace/core/spi';

const folders = fs
  .readdirSync(new URL('../../packages', import.meta.url))
  .filter((name) => !/^(?:all|cli)$/.test(name));

/** Every plugin, with the package that brings it. */
export const plugins = [];

for (const folder of ['core', ...folders]) {
  await import(`@millrace/${folder}`);
  const added = allPlugins().filter(({ name }) => !plugins.some((known) => known.name === name));
  plugins.push(...added.map((plugin) => ({ ...plugin, home: `@millrace/${folder}` })));
}

/** The plugins that fit a slot. */
export function fitting({ kind }) {
  return plugins.filter((plugin) => (kind === '*' ? plugin.kind !== 'configuration' : plugin.kind === kind));
}
