// For Node, `millrace` loads only core at import. Each other package in its index becomes a part: a CommonJS file with
// one function, which is handed core. See "Loading" in docs/architecture.md.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';
import { restoreConstants } from './constants.js';
import { embedInEsbuild } from './embed.js';
import { besideCore, membersOf, NODE, plainBuiltIns } from './plugins.js';

/** Takes the names of core from the part's argument. A part that ships events has its own copy of the code for that. */
const handedCore = (names) => ({
  name: 'handed-core',
  setup(build) {
    const handed = { path: 'core', namespace: 'handed' };
    build.onResolve({ filter: /^@millrace\/core\/shipping$/ }, () => ({
      path: path.resolve('../core/src/shipping.ts'),
    }));
    build.onResolve({ filter: /^@millrace\/core/ }, () => handed);
    besideCore(handed).setup(build);
    build.onLoad({ filter: /./, namespace: 'handed' }, () => ({ contents: membersOf('core', names) }));
  },
});

/** Writes the part of one package, and returns its path. */
async function buildPart(name, core) {
  await build({
    ...NODE,
    entryPoints: { [name]: `../${name}/src/index.ts` },
    bundle: true,
    packages: 'external',
    external: ['#*'],
    plugins: [plainBuiltIns, handedCore(Object.keys(core)), embedInEsbuild],
    format: 'cjs',
    // The parentheses tell V8 to compile the function at once, rather than scan it first.
    banner: { js: `'use strict';\nmodule.exports = (function (core) {\nconst module = {};` },
    footer: { js: 'return module.exports;\n});' },
    outdir: 'dist/parts',
    outExtension: { '.js': '.cjs' },
  });
  const file = path.resolve(`dist/parts/${name}.cjs`);
  await restoreConstants(file);
  return file;
}

/** Builds the parts, and returns the source of the index that offers them. */
async function buildParts() {
  const names = [...fs.readFileSync('src/index.ts', 'utf8').matchAll(/'@millrace\/(?!core')([\w-]+)'/g)];
  const core = await import('@millrace/core/whole');
  const [{ text }] = (await build({ entryPoints: ['src/parts/part.ts'], write: false })).outputFiles;
  const { contentsOf, outlineOf } = await import(`data:text/javascript,${encodeURIComponent(text)}`);

  const readers = [];
  const offers = [];
  for (const [, name] of names) {
    const file = await buildPart(name, core);
    const outline = outlineOf(contentsOf(createRequire(file)(file), core));
    const call = `offer(hold(parts.loader, '${name}', parts['${name}']), ${JSON.stringify(outline)});`;
    readers.push(`  '${name}': () => require('./parts/${name}.cjs'),\n`);
    // Its exports are those of millrace/control.
    offers.push(name === 'control' ? call : `export const { ${Object.keys(outline.exports).join(', ')} } = ${call}`);
  }
  fs.writeFileSync('dist/load-parts.cjs', `module.exports = {\n  loader: module,\n${readers.join('')}};\n`);
  return `
    import parts from './load-parts.cjs';
    import './parts/control.js';
    import { hold } from './parts/hold.js';
    import { offer } from './parts/offer.js';
    export { ${Object.keys(await import('@millrace/core')).join(', ')} } from '@millrace/core/whole';
    ${offers.join('\n')}`;
}

export const offeringParts = {
  name: 'offering-parts',
  setup: ({ onLoad }) => onLoad({ filter: /src[\\/]index\.ts$/ }, async () => ({ contents: await buildParts() })),
};
