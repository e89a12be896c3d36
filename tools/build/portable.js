// The build for browsers and the edge: each module by itself, so that an application's bundler can drop those that are
// not used. Which module imports which must stay as it is, so Rollup is told that every import is external.
import fs from 'node:fs';
import path from 'node:path';
import { bundle } from './bundle.js';

/** Writes the modules that `sources` lead to. `placeOf` gives a source's path in `dir`, unless it is another package's. */
export async function buildPortable(sources, dir, placeOf) {
  const emitted = new Set();
  const nameOf = (file) => placeOf(file)?.replace(/\.ts$/, '.js').replaceAll(path.sep, '/');

  function emit(context, file) {
    if (emitted.has(file)) return;
    emitted.add(file);
    if (file.endsWith('.cjs')) fs.cpSync(file, path.join(dir, nameOf(file)));
    else context.emitFile({ type: 'chunk', id: file, fileName: nameOf(file), preserveSignature: 'strict' });
  }

  const apart = {
    name: 'apart',
    buildStart() {
      for (const file of sources) emit(this, file);
    },
    async resolveId(name, importer) {
      if (path.isAbsolute(name)) return name;
      const file = (await this.resolve(name, importer))?.id;
      if (!file || file.includes(`${path.sep}platform${path.sep}node${path.sep}`))
        throw new Error(`${importer} imports ${name}, and is part of the portable build.`);
      if (!nameOf(file)) return false;
      emit(this, file);
      const relative = path.posix.relative(path.posix.dirname(nameOf(importer)), nameOf(file));
      return { id: relative.startsWith('.') ? relative : `./${relative}`, external: 'absolute' };
    },
  };
  if (sources.length === 0) return;
  const built = await bundle('web', { plugins: [apart], treeshake: false, makeAbsoluteExternalsRelative: false });
  await built.write({ dir, format: 'esm', generatedCode: 'es2015' });
}
