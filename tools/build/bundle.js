// What every bundle of our own source has in common. Rollup makes them because it leaves each `const` and `class` as it
// is. esbuild and Rolldown turn those into a `var`, which V8 must read at every use: a JSON line takes a tenth longer.
import fs from 'node:fs';
import path from 'node:path';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { transform } from 'esbuild';
import { rollup } from 'rollup';
import { embed } from './embed.js';
import { write } from './workspace.js';

const compile = {
  name: 'compile',
  async transform(source, file) {
    const loader = /\.(ts|json)$/.exec(file)?.[1];
    const options = { loader, format: 'esm', target: 'es2022', sourcefile: file };
    return loader && { code: (await transform(source, options)).code, map: null };
  },
};

function onwarn(warning) {
  // A package's index imports itself, to hand over its exports.
  if (warning.code === 'CIRCULAR_DEPENDENCY' && warning.ids.length === 2) return;
  if (warning.code !== 'EMPTY_BUNDLE') throw new Error(warning.message);
}

/** Reads the source for a platform, `node` or `web`, which is what `#host` and `#platform` then stand for. */
export function bundle(platform, { plugins = [], ...options }) {
  const exportConditions = ['@millrace/source', `@millrace/${platform}`];
  const resolve = nodeResolve({ exportConditions, extensions: ['.ts', '.js', '.json'] });
  return rollup({ ...options, plugins: [...plugins, embed, resolve, compile], onwarn });
}

/** How Node's builds are written. */
export const FOR_NODE = {
  chunkFileNames: '[name].js',
  minifyInternalExports: false,
  hoistTransitiveImports: false,
  externalLiveBindings: false,
  generatedCode: { preset: 'es2015', symbols: false },
  esModule: true,
  indent: false,
};

/**
 * Node itself takes the ES modules even for `require`. So CommonJS, which is for Jest, is made small rather than readable.
 * The names at its top level stay, and so those of its classes and in its stack traces.
 */
const compact = {
  name: 'compact',
  renderChunk: async (code) =>
    (await transform(code, { minifyWhitespace: true, minifyIdentifiers: true, lineLimit: 200 })).code,
};

/**
 * Writes a bundle as ES modules and as CommonJS. The modules for which `isCommon` holds go into one file, `name`, since
 * Node loads that several times faster than the modules that it was made from.
 */
export async function writeForNode(built, dist, name, isCommon) {
  const manualChunks = (id, { getModuleInfo }) => (!getModuleInfo(id).isEntry && isCommon(id) ? name : undefined);
  for (const format of ['esm', 'cjs']) {
    const [dir, plugins] = [path.join(dist, format), format === 'cjs' ? [compact] : []];
    const { output } = await built.write({ ...FOR_NODE, format, manualChunks, dir, plugins });
    // One wide character makes Node decode and parse all of a file more slowly.
    const wide = /.*[^\0-\x7f].*/.exec(output.find((chunk) => chunk.name === name)?.code ?? '');
    if (wide) throw new Error(`${name}.js has a line that is not ASCII: ${wide[0].trim()}`);
  }
  write(path.join(dist, 'cjs/package.json'), JSON.stringify({ type: 'commonjs' }));
}

/**
 * A `load-*.cjs` file requires a library on demand, in the one way that is synchronous and that bundlers follow. Both
 * builds share one copy, which is in the package's own scope.
 */
export const loadersBeside = (dist) => ({
  name: 'loaders',
  resolveId(name, importer) {
    if (!name.endsWith('.cjs')) return undefined;
    fs.cpSync(path.resolve(path.dirname(importer), name), path.join(dist, path.basename(name)));
    return { id: `../${path.basename(name)}`, external: 'absolute' };
  },
});
