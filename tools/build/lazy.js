// For Node, `millrace` compiles only core at import. Each other package in its index becomes a CommonJS file with one
// function, which is handed core, and has stand-ins until it is used. See "Loading" in docs/architecture.md.
import fs from 'node:fs';
import path from 'node:path';
import { bundle, FOR_NODE } from './bundle.js';
import { registersSomething } from './outline.js';
import { core, homeOf, packages, ROOT, write } from './workspace.js';

const LAZY = path.join(ROOT, 'packages/all/src/lazy');
const NOTHING = { exports: {}, plugins: [], formats: [], hasBuilder: false };

/** The entry point that a lazy file is made of. A package that only serves others has nothing in its index. */
const entryOf = ({ entry, entries }) => (entry ? entries[0] : entries.at(-1));

async function exportsOf(source) {
  const { output } = await (await bundle('node', { input: source, external: /\.cjs$/, treeshake: false })).generate({});
  return output[0].exports;
}

/** Other packages' names become constants, which V8 compiles in, where the members of an object are read at every use. */
const handed = (home, namesOf) => ({
  name: 'handed',
  resolveId: (name) => (name.startsWith('@millrace/') && homeOf(name) !== home ? `\0${homeOf(name).name}` : undefined),
  async load(id) {
    // A loader's `require` is then the lazy file's own.
    if (id.endsWith('.cjs')) return `const module = {};\n${fs.readFileSync(id, 'utf8')}export default module.exports;`;
    if (!id.startsWith('\0@millrace/')) return undefined;
    const other = homeOf(id.slice(1));
    const object = other === core ? 'core' : `use('${other.folder}')`;
    const names = await namesOf(other);
    return names.map((name) => `export const ${name} = /* @__PURE__ */ (() => ${object}.${name})();`).join('\n');
  },
});

function checkExports({ name }, { exports }) {
  const data = Object.keys(exports).filter((key) => exports[key] === 'data');
  if (data.length > 0)
    throw new Error(
      `${name} exports ${data.join(', ')}, which a stand-in would corrupt. Export a function, a class or an object of functions.`,
    );
}

/** Writes the lazy files into `dist`. Returns the plugin that puts stand-ins in the place of those packages. */
export async function buildLazy(dist, outlines) {
  const isOffered = ({ folder, entry }) => entry === '.' || (entry && registersSomething(outlines[folder]));
  const lazy = new Set(packages.filter((home) => home !== core && isOffered(home)));
  const outlineOf = (home) => (isOffered(home) ? outlines[home.folder] : NOTHING);
  const names = new Map();
  function namesOf(other) {
    if (other !== core) lazy.add(other);
    if (!names.has(other)) names.set(other, exportsOf(other === core ? `${LAZY}/core.ts` : entryOf(other).source));
    return names.get(other);
  }

  // The loop also reaches the packages that turn out to be needed.
  for (const home of lazy) {
    checkExports(home, outlineOf(home));
    const built = await bundle('node', { input: entryOf(home).source, plugins: [handed(home, namesOf)] });
    await built.write({
      ...FOR_NODE,
      file: path.join(dist, `lazy/${home.folder}.cjs`),
      format: 'cjs',
      exports: 'named',
      esModule: false,
      // The parentheses tell V8 to compile the function at once, rather than scan it first.
      intro: 'module.exports = (function (core, use) {\nconst exports = {};',
      outro: 'return exports;\n});',
    });
  }

  const readers = [...lazy].map(({ folder }) => `  '${folder}': () => require('./lazy/${folder}.cjs'),\n`);
  write(path.join(dist, 'load-lazy.cjs'), `module.exports = {\n  loader: module,\n${readers.join('')}};\n`);

  function standIns(home) {
    const [folder, outline] = [`'${home.folder}'`, outlineOf(home)];
    const needed = Object.keys(home.manifest.dependencies ?? {}).filter((name) => lazy.has(homeOf(name)));
    return `
      ${needed.map((name) => `import '${name}';`).join('\n')}
      import files from '../load-lazy.cjs';
      import { offer } from ${JSON.stringify(path.join(LAZY, 'offer.ts'))};
      import { preload } from ${JSON.stringify(path.join(LAZY, 'preload.ts'))};
      export const { ${Object.keys(outline.exports).join(', ')} } =
        offer(${folder}, preload(files.loader, ${folder}, files[${folder}]), ${JSON.stringify({ ...outline, declarations: undefined })});`;
  }
  return {
    name: 'stand-ins',
    resolveId(name) {
      if (name === '../load-lazy.cjs') return { id: name, external: 'absolute' };
      return lazy.has(homeOf(name)) && homeOf(name).name === name ? `\0lazy:${name}` : undefined;
    },
    load: (id) => (id.startsWith('\0lazy:') ? standIns(homeOf(id.slice('\0lazy:'.length))) : undefined),
  };
}
