// Each file in a package's `src/bundled` names the part of a library that the package carries, in place of depending on it.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { readJson, ROOT, write } from './workspace.js';

/** The libraries are free of side effects, though they do not say so. What is not used can then be left out. */
const onlyWhatIsUsed = {
  name: 'only-what-is-used',
  setup: ({ onResolve, resolve }) =>
    onResolve({ filter: /./ }, async ({ path: name, kind, resolveDir, pluginData }) =>
      pluginData ? undefined : { ...(await resolve(name, { kind, resolveDir, pluginData: true })), sideEffects: false },
    ),
};

function licenceOf(dir) {
  const { name, version, license } = readJson(path.join(dir, 'package.json'));
  const textOf = (pattern) => {
    const file = fs.readdirSync(dir).find((each) => pattern.test(each));
    return file && fs.readFileSync(path.join(dir, file), 'utf8');
  };
  const text = textOf(/^licen[cs]e/i) ?? textOf(/^readme/i)?.split(/^#+ Licen[cs]e$/im)[1];
  if (!text) throw new Error(`${name} has no licence text, so it cannot be bundled.`);
  return `${name} ${version} (${license})\n\n${text.trim()}\n`;
}

/** Writes each as CommonJS into `dist/bundled`, with the licences of all that is in it. */
export async function bundleLibraries({ dir }) {
  const folder = path.join(dir, 'src/bundled');
  for (const name of fs.existsSync(folder) ? fs.readdirSync(folder) : []) {
    const stem = path.parse(name).name;
    const { metafile } = await build({
      entryPoints: [path.join(folder, name)],
      outfile: path.join(dir, `dist/bundled/${stem}.cjs`),
      absWorkingDir: ROOT,
      bundle: true,
      minify: true,
      metafile: true,
      platform: 'node',
      target: 'node20.19',
      format: 'cjs',
      legalComments: 'none',
      plugins: [onlyWhatIsUsed],
      // All that is left to require is Node's own, and an application's ES module bundle has no `require`.
      banner: { js: `/*! The licences are in ${stem}.LICENSES.txt. */\n((require) => {` },
      footer: { js: '})(process.getBuiltinModule);' },
    });
    const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(([, used]) => used.bytesInOutput);
    const dirs = new Set(inputs.flatMap(([file]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
    const licences = [...dirs].sort().map((each) => licenceOf(path.join(ROOT, each)));
    write(path.join(dir, `dist/bundled/${stem}.LICENSES.txt`), licences.join(`\n${'-'.repeat(80)}\n\n`));
  }
}
