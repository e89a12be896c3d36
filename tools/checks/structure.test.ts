import fs from 'node:fs';
import path from 'node:path';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const root = path.resolve(import.meta.dirname, '../..');
const manifestOf = (folder) => JSON.parse(fs.readFileSync(path.join(root, folder, 'package.json'), 'utf8'));
const folders = fs.readdirSync(path.join(root, 'packages'));
const manifests = folders.map((folder) => manifestOf(`packages/${folder}`));
const isOurs = (name) => name.startsWith('@millrace/');

test('the root depends on every third-party dependency of the packages, and on nothing else', () => {
  const needed = manifests.flatMap(({ dependencies = {} }) => Object.entries(dependencies));
  expect(manifestOf('.').dependencies).toEqual(Object.fromEntries(needed.filter(([name]) => !isOurs(name))));
});

test('the root has the private imports of the packages that it carries', () => {
  expect(manifestOf('.').imports).toEqual(Object.assign({}, ...manifests.map(({ imports }) => imports)));
});

test('core depends on nothing; the rest take it as a peer, and only cli and the all-in-one use any other', () => {
  for (const { name, dependencies = {}, peerDependencies = {} } of manifests) {
    if (name === '@millrace/core') expect({ ...dependencies, ...peerDependencies }).toEqual({});
    else expect(Object.keys(peerDependencies).filter(isOurs), name).toEqual(['@millrace/core']);
    if (!/cli|all/.test(name)) expect(Object.keys(dependencies).filter(isOurs), name).toEqual([]);
  }
});

test.each([
  ['core', '@millrace/builder'],
  ['core', 'croner'],
  ['builder', '@millrace/rolling-file'],
  ['builder', '../../core/src/index.js'],
])('lint refuses an import in %s of %s', async (folder, name) => {
  const filePath = path.join(root, 'packages', folder, 'src/probe.ts');
  const [{ messages }] = await new ESLint({ cwd: root }).lintText(`import '${name}';`, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(['no-restricted-imports']);
});

test.each([
  ['core/src/logger', "import 'node:fs';"],
  ['core/src/logger', "import '../node/index.js';"],
  ['core/src/pattern', "import '../host/node/exit.js';"],
  ['layout-json/src', 'Buffer.from(process.title);'],
  ['stream/src', "import './node/to-writable.js';"],
])('lint refuses Node in %s, as in %s', async (folder, code) => {
  const [{ messages }] = await new ESLint({ cwd: root }).lintText(code, {
    filePath: path.join(root, 'packages', folder, 'probe.ts'),
  });
  expect(messages[0].message).toContain('also runs without Node');
});

const UNITS = { folders: (file) => file.split(path.sep)[0], files: (file) => file };
const pairs = folders.flatMap((folder) => Object.keys(UNITS).map((units) => [units, folder]));

test.each(pairs)('imports between the %s of %s run one way, those of types too', (units, folder) => {
  const src = path.join(root, 'packages', folder, 'src');
  const unitOf = (file) => UNITS[units](file).replace(/\.[jt]s$/, '');
  const imports = new Map();
  for (const file of fs
    .readdirSync(src, { recursive: true })
    .filter((name) => /(?<!\.test|\.test-d)\.ts$/.test(name))) {
    const targets = [...fs.readFileSync(path.join(src, file), 'utf8').matchAll(/(?:from|import) '(\.[^']+\.js)'/g)];
    const units = targets.map(([, target]) => unitOf(path.join(path.dirname(file), target)));
    imports.set(unitOf(file), [...(imports.get(unitOf(file)) ?? []), ...units.filter((unit) => unit !== unitOf(file))]);
  }
  // Whatever imports nothing that is left is in no cycle.
  for (let size; size !== imports.size;) {
    size = imports.size;
    for (const [unit, targets] of imports) if (!targets.some((target) => imports.has(target))) imports.delete(unit);
  }
  expect([...imports.keys()]).toEqual([]);
});
