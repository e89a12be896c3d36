// Builds the package in the working folder: its types, its code for Node and, if it runs without Node, the portable code.
import fs from 'node:fs';
import path from 'node:path';
import { bundle, loadersBeside, writeForNode } from './bundle.js';
import { bundleLibraries } from './libraries.js';
import { buildPortable } from './portable.js';
import { buildTypes } from './types.js';
import { homeOf, packages } from './workspace.js';

const home = packages.find(({ folder }) => folder === path.basename(process.cwd()));
const dist = path.join(home.dir, 'dist');
fs.rmSync(dist, { recursive: true, force: true });

await buildTypes(home);
await bundleLibraries(home);

const built = await bundle('node', {
  input: Object.fromEntries(home.entries.map(({ name, source }) => [name, source])),
  external: (name) => /^[@\w][^:]*$/.test(name),
  makeAbsoluteExternalsRelative: false,
  plugins: [loadersBeside(dist)],
});
await writeForNode(built, dist, home.folder, () => home.folder === 'core');

await buildPortable(
  home.entries.filter(({ isPortable }) => isPortable).map(({ source }) => source),
  path.join(dist, 'portable'),
  (file) => (homeOf(file) === home ? path.relative(path.join(home.dir, 'src'), file) : undefined),
);
