// The committed files that repeat what the packages' own manifests say. `npm run generate` writes them.
import fs from 'node:fs';
import path from 'node:path';
import { outlines, registersSomething } from './outline.js';
import { core, packages, readJson, ROOT, subpaths, write } from './workspace.js';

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

/** `millrace` has the code of every package, and so needs all that they do. */
function allInOne() {
  const exports = subpaths.map(({ name, home, target }) => [
    `./${name}`,
    conditions(name, target.isPortable && `./dist/portable/packages/${home.folder}/${target.name}.js`),
  ]);
  return {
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
  const generated = allInOne();
  const index = { '@millrace/source': './src/generated/index.ts', ...generated.exports['.'] };
  return {
    // The root stands for `millrace` in a git install. It cannot be what is published, since Yarn 1 refuses the
    // workspaces of a root that is not private.
    'package.json': json({ ...readJson(`${ROOT}/package.json`), ...generated }),
    'packages/all/package.json': json({
      ...readJson(`${ROOT}/packages/all/package.json`),
      ...generated,
      exports: { ...generated.exports, '.': index },
    }),
    'packages/all/LICENSE': licence,
    'packages/all/bin/millrace.js': fs.readFileSync(`${ROOT}/bin/millrace.js`, 'utf8'),
    'packages/cli/package.json': json(await commandManifest()),
    ...Object.fromEntries(packages.map(({ folder }) => [`packages/${folder}/LICENSE`, licence])),
  };
}

if (process.argv[1] === import.meta.filename)
  for (const [file, text] of Object.entries(await manifestFiles())) write(path.join(ROOT, file), text);
