// The packages, as their manifests describe them. Nothing else lists them.
import fs from 'node:fs';
import path from 'node:path';

export const ROOT = path.resolve(import.meta.dirname, '../..');

export const readJson = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));

function describe(folder) {
  const dir = path.join(ROOT, 'packages', folder);
  const manifest = readJson(path.join(dir, 'package.json'));
  const entries = Object.entries(manifest.exports)
    .filter(([, target]) => target['@millrace/source'])
    .map(([subpath, target]) => ({
      name: subpath === '.' ? 'index' : subpath.slice(2),
      specifier: path.posix.join(manifest.name, subpath),
      source: path.join(dir, target['@millrace/source']),
      isPortable: 'worker' in target,
    }));
  /** Where `millrace` has its exports: `.`, a subpath, or nowhere. */
  const entry = manifest.millrace?.entry ?? '.';
  return { folder, dir, manifest, name: manifest.name, entries, entry, isPortable: entries[0]?.isPortable };
}

/** The `@millrace` packages, core first. */
export const packages = fs
  .readdirSync(path.join(ROOT, 'packages'))
  .filter((folder) => folder !== 'all' && fs.existsSync(path.join(ROOT, 'packages', folder, 'package.json')))
  .sort((a, b) => Number(b === 'core') - Number(a === 'core'))
  .map(describe);

export const [core] = packages;

/** The entry points of `millrace` beside its index, each with the entry point of a package that it stands for. */
export const subpaths = [
  ...packages.filter(({ entry }) => entry && entry !== '.').map((home) => [home.entry.slice(2), home, home.entries[0]]),
  ['spi', core, core.entries.find(({ name }) => name === 'spi')],
].map(([name, home, target]) => ({ name, home, target }));

/** The package that a file or a specifier belongs to. */
export function homeOf(id) {
  return packages.find(({ dir, name }) => id.startsWith(dir + path.sep) || `${id}/`.startsWith(`${name}/`));
}

export function write(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}
