// Finds out what each package exports and registers, by running its source.
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { build } from 'esbuild';
import { embedInEsbuild } from './embed.js';
import { packages, ROOT } from './workspace.js';

/** Imports the packages in turn, and notes what is new after each. It runs in a thread of its own. */
async function survey(importers, { allPlugins, sharedState }) {
  const [factories, builders] = [sharedState('factories'), sharedState('builders')];
  const outlines = {};
  const seen = new Set();
  const added = (things) => things.filter((thing) => !seen.has(thing) && seen.add(thing));
  const isNamespace = (value) =>
    value?.constructor === Object && Object.values(value).every((member) => typeof member === 'function');
  const typeOf = (value) => (typeof value === 'function' ? 'function' : isNamespace(value) ? 'object' : 'data');
  for (const [folder, importer] of Object.entries(importers)) {
    const exports = Object.entries(await importer());
    const plugins = added(allPlugins());
    outlines[folder] = {
      exports: Object.fromEntries(exports.map(([name, value]) => [name, typeOf(value)])),
      plugins: plugins.map(({ name, kind, aliases }) => ({ name, kind, ...(aliases && { aliases }) })),
      declarations: JSON.parse(JSON.stringify(plugins)),
      formats: added(factories.registered).map((format) => ({
        order: format.order,
        types: format.getSupportedTypes(),
      })),
      hasBuilder: added([builders.create].filter(Boolean)).length > 0,
    };
  }
  return outlines;
}

/** The lists are made from the outlines, so here they are empty. No library is needed yet either. */
const bootstrap = {
  name: 'bootstrap',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /\.(?:generated\.js|cjs)$/ }, ({ path: name }) => ({ path: name, namespace: 'empty' }));
    onLoad({ filter: /./, namespace: 'empty' }, () => ({
      contents: `export const VERSION = '', KINDS = [], PACKAGES = []; export default undefined;`,
    }));
  },
};

/**
 * The outline of each package by its folder, in the shape of `Outline` in packages/all/src/lazy/lazy-package.ts, and the
 * `declarations` of its plugins.
 */
export async function outlines() {
  // A command imports the other packages, and would be taken for their home.
  const libraries = packages.filter(({ manifest }) => !manifest.bin);
  const importers = libraries.map(({ folder, name }) => `'${folder}': () => import('${name}')`);
  const contents = `
    import { parentPort } from 'node:worker_threads';
    import { allPlugins } from '@millrace/core/spi';
    import { sharedState } from '@millrace/core/internal';
    parentPort.postMessage(await (${survey})({ ${importers.join()} }, { allPlugins, sharedState }));`;
  const outfile = path.join(ROOT, 'node_modules/.cache/millrace', `outline-${process.pid}.mjs`);
  await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: 'node',
    format: 'esm',
    conditions: ['@millrace/source', '@millrace/node'],
    plugins: [bootstrap, embedInEsbuild],
    outfile,
  });
  const [found] = await once(new Worker(pathToFileURL(outfile), { env: {} }), 'message');
  fs.rmSync(outfile);
  return found;
}

export const registersSomething = ({ plugins, formats, hasBuilder }) =>
  plugins.length + formats.length > 0 || hasBuilder;
