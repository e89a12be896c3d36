// Builds `millrace`, and gives the root a copy. From a git URL only that is installed, so it has all the code itself.
import fs from 'node:fs';
import path from 'node:path';
import { bundle, loadersBeside, writeForNode } from './bundle.js';
import { buildLazy } from './lazy.js';
import { outlines } from './outline.js';
import { buildPortable } from './portable.js';
import { writeEsmTypes } from './types.js';
import { core, homeOf, packages, ROOT, subpaths, write } from './workspace.js';

const dist = path.join(ROOT, 'packages/all/dist');
const generated = path.join(ROOT, 'packages/all/src/generated');
fs.rmSync(dist, { recursive: true, force: true });

// Each subpath gets a module of its own, so that the package behind it can be a lazy one.
const sources = {
  ...Object.fromEntries(subpaths.map(({ name, target }) => [name, `export * from '${target.specifier}';\n`])),
  index: fs.readFileSync(path.join(generated, 'index.ts'), 'utf8'),
  cli: `export * from '@millrace/cli';\n`,
};
const idOf = (name) => path.join(generated, `${name}.entry`);
const entries = {
  name: 'entries',
  resolveId: (id) => (id.endsWith('.entry') ? id : undefined),
  load: (id) => (id.endsWith('.entry') ? sources[path.parse(id).name] : undefined),
};
const built = await bundle('node', {
  input: Object.fromEntries(Object.keys(sources).map((name) => [name, idOf(name)])),
  external: (name) => /^(?!@millrace\/)[@\w][^:]*$/.test(name),
  makeAbsoluteExternalsRelative: false,
  plugins: [entries, await buildLazy(dist, await outlines()), loadersBeside(dist)],
});
await writeForNode(built, dist, 'millrace', (id) => id.startsWith('\0lazy:') || homeOf(id) === core);

await buildPortable(
  [path.join(generated, 'web/index.ts'), ...subpaths.flatMap(({ target }) => (target.isPortable ? target.source : []))],
  path.join(dist, 'portable'),
  (file) =>
    homeOf(file)
      ? path.join('packages', homeOf(file).folder, path.relative(path.join(homeOf(file).dir, 'src'), file))
      : path.relative(generated, file),
);

/** The declarations name each other by path, since no `@millrace` package is installed beside them. */
function writeTypes(file, text) {
  const linked = text.replace(/(?<=(?:from |import |import\(|declare module )['"])@millrace\/[^'"]+/g, (specifier) => {
    const [, folder, entry = 'index'] = specifier.split('/');
    return path.posix.relative(path.posix.dirname(file), `cjs/types/${folder}/${entry}.js`).replace(/^(?!\.)/, './');
  });
  write(path.join(dist, file), linked);
}

for (const { folder, dir } of packages) {
  for (const name of fs.readdirSync(`${dir}/dist/cjs`).filter((each) => each.endsWith('.d.ts')))
    writeTypes(`cjs/types/${folder}/${name}`, fs.readFileSync(`${dir}/dist/cjs/${name}`, 'utf8'));
  if (fs.existsSync(`${dir}/dist/bundled`)) fs.cpSync(`${dir}/dist/bundled`, `${dist}/bundled`, { recursive: true });
}
for (const [name, source] of Object.entries(sources)) {
  writeTypes(`cjs/${name}.d.ts`, source);
  writeEsmTypes(dist, name);
}

fs.cpSync(`${ROOT}/docs/millrace.schema.json`, `${ROOT}/packages/all/docs/millrace.schema.json`);
fs.rmSync(`${ROOT}/dist`, { recursive: true, force: true });
fs.cpSync(dist, `${ROOT}/dist`, { recursive: true });
