// `import text from './file?embed'` gives a file as text: a script or a style sheet bundled and minified.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';

const SUFFIX = /\?embed$/;

async function moduleOf(file) {
  const options = { entryPoints: [file], bundle: true, minify: true, format: 'esm', write: false };
  const text = file.endsWith('.html')
    ? fs.readFileSync(file, 'utf8').replace(/\n\s*/g, '\n')
    : (await build(options)).outputFiles[0].text;
  return `export default ${JSON.stringify(text)};`;
}

export const embedInEsbuild = {
  name: 'embed',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: SUFFIX }, ({ path: name, resolveDir }) => ({
      path: path.relative('.', path.resolve(resolveDir, name.replace(SUFFIX, ''))),
      namespace: 'embed',
    }));
    onLoad({ filter: /./, namespace: 'embed' }, async (file) => ({ contents: await moduleOf(file.path) }));
  },
};

/** For Rollup, and for Vitest. */
export const embed = {
  name: 'embed',
  enforce: 'pre',
  // Vite would treat it by its extension.
  resolveId: (name, importer) =>
    SUFFIX.test(name) ? `\0${path.resolve(path.dirname(importer), name.replace(SUFFIX, ''))}.embed` : undefined,
  load: (id) => (id.endsWith('.embed') ? moduleOf(id.slice(1, -'.embed'.length)) : undefined),
};
