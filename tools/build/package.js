// Builds the package in the working folder: types by tsc, code by esbuild, each as ES modules and as CommonJS.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';
import { restoreConstants } from './constants.js';
import { describeAttributes } from './describe.js';
import { embedInEsbuild } from './embed.js';
import { offeringParts } from './parts.js';
import { besideCore, loaders, NODE, plainBuiltIns } from './plugins.js';
import { buildPortable } from './portable.js';

const manifest = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const entryPoints = Object.values(manifest.exports)
  .map((entry) => entry['@millrace/source'] ?? entry)
  .filter((file) => file.endsWith('.ts'));

fs.rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
if (spawnSync(process.execPath, [tsc, '-p', '.'], { stdio: 'inherit' }).status !== 0) process.exit(1);
for (const name of fs.readdirSync('src')) if (name.endsWith('.cjs')) fs.cpSync(`src/${name}`, `dist/${name}`);
describeAttributes('dist/esm');
fs.cpSync('dist/esm', 'dist/cjs', { recursive: true });

/** Node loads one bundle several times faster than the modules that it was made from. */
function bundle(entries, ...plugins) {
  return build({
    ...NODE,
    entryPoints: entries,
    bundle: true,
    splitting: true,
    plugins: [plainBuiltIns, loaders, embedInEsbuild, ...plugins],
    packages: 'external',
    format: 'esm',
    outdir: 'dist/esm',
  });
}

if (manifest.name === '@millrace/core') {
  await bundle(['src/whole.ts']);
  for (const entry of entryPoints.filter((file) => !file.endsWith('whole.ts')))
    await bundle([entry], besideCore({ path: './whole.js', external: true }));
} else {
  await bundle(entryPoints, ...(manifest.private ? [offeringParts] : []));
}

const bundles = fs.readdirSync('dist/esm').filter((name) => name.endsWith('.js'));
for (const name of bundles) await restoreConstants(path.join('dist/esm', name));
// Every application loads core, and one wide character in a comment makes Node decode and parse all of it more slowly.
for (const name of manifest.name === '@millrace/core' ? bundles : []) {
  const wide = /.*[^\0-\x7f].*/.exec(fs.readFileSync(path.join('dist/esm', name), 'utf8'));
  if (wide) throw new Error(`${manifest.name} has a line that is not ASCII: ${wide[0].trim()}`);
}
// CommonJS is converted from the ES modules, so that its entry points share their code in the same way.
await build({
  ...NODE,
  entryPoints: bundles.map((name) => path.join('dist/esm', name)),
  format: 'cjs',
  outdir: 'dist/cjs',
});
fs.writeFileSync('dist/cjs/package.json', JSON.stringify({ type: 'commonjs' }));

// The all-in-one package is published under the root's manifest.
const { exports } = manifest.private ? JSON.parse(fs.readFileSync('../../package.json', 'utf8')) : manifest;
buildPortable(
  Object.values(exports).flatMap(({ worker }) =>
    worker ? worker.default.replace(/^.*portable(.*)js$/, 'src$1ts') : [],
  ),
);
