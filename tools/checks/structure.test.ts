import fs from 'node:fs';
import path from 'node:path';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { manifestFiles } from '../build/manifests.js';
import { packages, readJson, ROOT as root } from '../build/workspace.js';

const isOurs = (name) => name.startsWith('@millrace/');

test('what repeats the manifests of the packages is current; `npm run generate` renews it', async () => {
  for (const [file, text] of Object.entries(await manifestFiles()))
    expect(fs.readFileSync(path.join(root, file), 'utf8'), file).toBe(text);
});

test('core and api depend on nothing, and the rest take it as a peer', () => {
  for (const { name, manifest } of packages) {
    const { dependencies = {}, peerDependencies = {} } = manifest;
    if (/\/(?:core|api)$/.test(name)) expect({ ...dependencies, ...peerDependencies }).toEqual({});
    else expect(Object.keys(peerDependencies).filter(isOurs), name).toEqual(['@millrace/core']);
  }
});

test('all have one version, and accept no other of each other', () => {
  const { version } = readJson(path.join(root, 'package.json'));
  const all = { name: 'millrace', manifest: readJson(path.join(root, 'packages/all/package.json')) };
  for (const { name, manifest } of [...packages, all]) {
    const ours = Object.entries({ ...manifest.dependencies, ...manifest.peerDependencies }).filter(([key]) =>
      isOurs(key),
    );
    expect(new Set([manifest.version, ...ours.map(([, range]) => range)]), name).toEqual(new Set([version]));
  }
});

test.each([
  ['core', '@millrace/builder'],
  ['core', 'croner'],
  ['core', '@millrace/api'],
  ['api', '@millrace/core'],
  ['rolling-file', 'node:fs'],
  ['builder', '@millrace/rolling-file'],
  ['builder', '../../core/src/index.js'],
])('lint refuses an import in %s of %s', async (folder, name) => {
  const filePath = path.join(root, 'packages', folder, 'src/probe.ts');
  const [{ messages }] = await new ESLint({ cwd: root }).lintText(`import '${name}';`, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(['no-restricted-imports']);
});

test.each([
  ['core/src/logger', "process.getBuiltinModule('node:fs');"],
  ['core/src/logger', "import '../platform/node/index.js';"],
  ['core/src/pattern', "import '../platform/node/host/exit.js';"],
  ['layout-json/src', 'Buffer.from(process.title);'],
  ['stream/src', "import './platform/node/to-writable.js';"],
])('lint refuses Node in %s, as in %s', async (folder, code) => {
  const [{ messages }] = await new ESLint({ cwd: root }).lintText(code, {
    filePath: path.join(root, 'packages', folder, 'probe.ts'),
  });
  expect(messages[0].message).toContain('also runs without Node');
});

/** These folders lie at several heights: `#host` is below all of core, for one, and the rest of a platform on top of it. */
const TIERS =
  /^(?:platform\/\w+\/host\/|platform\/\w+\/|configuration\/\w+\/|(?:platform|configuration|copies)\/.*|[^/]+)/;
const UNITS = { folders: (file) => TIERS.exec(file)[0], files: (file) => file };
const pairs = [...packages.map(({ folder }) => folder), 'all'].flatMap((folder) =>
  Object.keys(UNITS).map((units) => [units, folder]),
);

test.each(pairs)('imports between the %s of %s run one way, those of types too', (units, folder) => {
  const src = path.join(root, 'packages', folder, 'src');
  const unitOf = (file) => UNITS[units](file.replaceAll(path.sep, '/')).replace(/\.[jt]s$/, '');
  const pathOf = (file, name) =>
    name.startsWith('#')
      ? `platform/node/${name === '#host' ? 'host/index' : name.split('/')[1]}`
      : path.join(path.dirname(file), name);
  const imports = new Map();
  const isSource = (name) => /(?<!\.test|\.test-d)\.ts$/.test(name);
  for (const file of fs.readdirSync(src, { recursive: true }).filter(isSource)) {
    const targets = [...fs.readFileSync(path.join(src, file), 'utf8').matchAll(/(?:from|import) '([.#][^']+)'/g)];
    const units = targets.map(([, target]) => unitOf(pathOf(file, target)));
    imports.set(unitOf(file), [...(imports.get(unitOf(file)) ?? []), ...units.filter((unit) => unit !== unitOf(file))]);
  }
  // Whatever imports nothing that is left is in no cycle.
  for (let size; size !== imports.size;) {
    size = imports.size;
    for (const [unit, targets] of imports) if (!targets.some((target) => imports.has(target))) imports.delete(unit);
  }
  expect([...imports.keys()]).toEqual([]);
});
