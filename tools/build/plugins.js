// What the builds for Node add to esbuild.
import path from 'node:path';

export const NODE = { platform: 'node', target: 'node20.19', logLevel: 'warning' };

/** A module that exports these members of `whole`, and of which a bundle keeps only those that it uses. */
export function membersOf(whole, names, prefix = '') {
  const member = (name) =>
    `const ${prefix + name} = /* @__PURE__ */ (() => ${whole}.${name})(); export { ${prefix + name} as ${name} };`;
  return names.map(member).join('\n');
}

// To import a built-in as an ES module, Node reads all its exports, and so loads much that is never used.
export const plainBuiltIns = {
  name: 'plain-built-ins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path: name }) => ({ path: name.slice('node:'.length), namespace: 'node' }));
    onLoad({ filter: /./, namespace: 'node' }, ({ path: name }) => {
      const whole = `process.getBuiltinModule('node:${name}')`;
      // An application's bundle often has a banner that declares `createRequire` or the like, unseen by the bundler.
      const members = membersOf(whole, Object.keys(process.getBuiltinModule(name)), 'node_');
      return { contents: `export default /* @__PURE__ */ ${whole};\n${members}` };
    });
  },
};

// A `load-*.cjs` file requires a library on demand, in the one way that is synchronous and that bundlers follow.
// Both builds share one copy, which is in the package's own scope.
export const loaders = {
  name: 'loaders',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\.cjs$/ }, (request) => ({ path: `../${path.basename(request.path)}`, external: true })),
};

const CORE = path.resolve(import.meta.dirname, '../../packages/core/src');
const BESIDE = /^node\/(?:shipping\/|spi\.js$|internal\.js$)/;

/** For a bundle of core's shipping or of a list of its exports: whatever else they import is taken from `whole`. */
export const besideCore = (whole) => ({
  name: 'beside-core',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\./ }, ({ importer, resolveDir, path: name }) => {
      const target = path.relative(CORE, path.resolve(resolveDir, name)).replaceAll(path.sep, '/');
      return importer.startsWith(CORE) && !BESIDE.test(target) ? whole : undefined;
    }),
});
