// The committed files that repeat what the packages' own manifests say. `npm run generate` writes them.
import fs from 'node:fs';
import path from 'node:path';
import { outlines, registersSomething } from './outline.js';
import { core, packages, readJson, ROOT, subpaths } from './workspace.js';

const sorted = (object) => Object.fromEntries(Object.entries(object).sort(([a], [b]) => a.localeCompare(b, 'en')));
const json = (data) => `${JSON.stringify(data, null, 2)}\n`;

/** One member of all the packages' manifests together, less what names our own packages or sources. */
function merged(key) {
  const pairs = packages.flatMap(({ manifest }) => Object.entries(manifest[key] ?? {}));
  return sorted(Object.fromEntries(pairs.filter((pair) => !JSON.stringify(pair).includes('@millrace/'))));
}

function conditions(name, portable) {
  const typed = { types: `./dist/esm/${name}.d.ts`, default: portable };
  const browser = { module: portable, 'module-sync': portable, import: typed };
  return {
    ...(portable && { workerd: typed, 'edge-light': typed, worker: typed, browser }),
    'module-sync': `./dist/esm/${name}.js`,
    import: `./dist/esm/${name}.js`,
    require: `./dist/cjs/${name}.js`,
  };
}

/** A git install gets only the root's dependencies, so that has those of every package. */
function rootManifest() {
  const exports = subpaths.map(({ name, home, target }) => [
    `./${name}`,
    conditions(name, target.isPortable && `./dist/portable/packages/${home.folder}/${target.name}.js`),
  ]);
  return {
    ...readJson(path.join(ROOT, 'package.json')),
    exports: {
      '.': conditions('index', './dist/portable/web/index.js'),
      ...Object.fromEntries(exports),
      './package.json': './package.json',
    },
    typesVersions: { '*': Object.fromEntries(subpaths.map(({ name }) => [name, [`./dist/cjs/${name}.d.ts`]])) },
    ...Object.fromEntries(
      ['imports', 'dependencies', 'peerDependencies', 'peerDependenciesMeta'].map((key) => [key, merged(key)]),
    ),
  };
}

/** The command checks any file, so it depends on every package that has an element or a format. */
async function commandManifest() {
  const found = await outlines();
  const { manifest } = packages.find(({ folder }) => folder === 'cli');
  const ours = packages.filter((home) => home !== core && found[home.folder] && registersSomething(found[home.folder]));
  const others = Object.entries(manifest.dependencies).filter(([name]) => !name.startsWith('@millrace/'));
  const dependencies = Object.fromEntries([...ours.map(({ name, manifest }) => [name, manifest.version]), ...others]);
  return { ...manifest, dependencies: sorted(dependencies) };
}

/** Their text, by their paths from the root. */
export async function manifestFiles() {
  const licence = fs.readFileSync(path.join(ROOT, 'LICENSE'), 'utf8');
  return {
    'package.json': json(rootManifest()),
    'packages/cli/package.json': json(await commandManifest()),
    ...Object.fromEntries(packages.map(({ folder }) => [`packages/${folder}/LICENSE`, licence])),
  };
}

if (process.argv[1] === import.meta.filename)
  for (const [file, text] of Object.entries(await manifestFiles())) fs.writeFileSync(path.join(ROOT, file), text);
