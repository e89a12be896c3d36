// Builds the package in the working folder: types by tsc, code by esbuild, each as ES modules and as CommonJS.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';
import { describeAttributes } from './describe.js';
import { embedInEsbuild } from './embed.js';
import { buildPortable } from './portable.js';

const manifest = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const entryPoints = Object.values(manifest.exports)
  .map((entry) => entry['@millrace/source'] ?? entry)
  .filter((file) => file.endsWith('.ts'));
const target = { platform: 'node', target: 'node20.19', logLevel: 'warning' };

// To import a built-in as an ES module, Node reads all its exports, and so loads much that is never used.
const plainBuiltIns = {
  name: 'plain-built-ins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path: name }) => ({ path: name.slice('node:'.length), namespace: 'node' }));
    onLoad({ filter: /./, namespace: 'node' }, ({ path: name }) => {
      const whole = `process.getBuiltinModule('node:${name}')`;
      const members = Object.keys(process.getBuiltinModule(name)).map(
        (key) => `export const ${key} = /* @__PURE__ */ (() => ${whole}.${key})();`,
      );
      return { contents: `export default /* @__PURE__ */ ${whole};\n${members.join('\n')}` };
    });
  },
};

// A `load-*.cjs` file requires a library on demand, in the one way that is synchronous and that bundlers follow.
// Both builds share one copy, which is in the package's own scope.
const loaders = {
  name: 'loaders',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\.cjs$/ }, (request) => ({ path: `../${path.basename(request.path)}`, external: true })),
};

fs.rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
if (spawnSync(process.execPath, [tsc, '-p', '.'], { stdio: 'inherit' }).status !== 0) process.exit(1);
for (const name of fs.readdirSync('src')) if (name.endsWith('.cjs')) fs.cpSync(`src/${name}`, `dist/${name}`);
describeAttributes('dist/esm');
fs.cpSync('dist/esm', 'dist/cjs', { recursive: true });

// Node loads one bundle several times faster than the modules that it was made from.
await build({
  ...target,
  entryPoints,
  bundle: true,
  splitting: true,
  plugins: [plainBuiltIns, loaders, embedInEsbuild],
  packages: 'external',
  format: 'esm',
  outdir: 'dist/esm',
});

// esbuild splits only ES modules, so CommonJS is converted from those and the entry points still share their code.
const bundles = fs.readdirSync('dist/esm').filter((name) => name.endsWith('.js'));
// Every application loads core, and one wide character in a comment makes Node decode and parse all of it more slowly.
for (const name of manifest.name === '@millrace/core' ? bundles : []) {
  const wide = /.*[^\0-\x7f].*/.exec(fs.readFileSync(path.join('dist/esm', name), 'utf8'));
  if (wide) throw new Error(`${manifest.name} has a line that is not ASCII: ${wide[0].trim()}`);
}
await build({
  ...target,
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
