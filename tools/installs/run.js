// Installs the product outside the checkout in each way that users do, and tries it there. Run it after a build.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import zlib from 'node:zlib';
import { packages, ROOT as root } from '../build/workspace.js';
import { copyCheckout } from './checkout.js';
import { sh, shWith } from './npm.js';

const top = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-installs-'));
const tool = (name) =>
  path.join(fs.existsSync(`${root}/node_modules/.bin/${name}`) ? root : import.meta.dirname, 'node_modules/.bin', name);
let [passed, failed] = [0, 0];

function step(title, work) {
  try {
    work();
    passed++;
    console.log(`ok   ${title}`);
  } catch (error) {
    failed++;
    console.log(`FAIL ${title}\n${error.message}`);
  }
}

function pack(folder) {
  const destination = fs.mkdtempSync(`${top}/packed-`);
  sh(folder, 'npm', 'pack', '--ignore-scripts', '--pack-destination', destination);
  return path.join(destination, fs.readdirSync(destination)[0]);
}

/** A new project with the files of `app/`, in which `entry` is what they import. */
function install(name, entry, ...specs) {
  const dir = path.join(top, name);
  fs.mkdirSync(dir);
  for (const file of fs.readdirSync(`${import.meta.dirname}/app`)) {
    const text = fs.readFileSync(`${import.meta.dirname}/app/${file}`, 'utf8');
    fs.writeFileSync(path.join(dir, file), text.replaceAll("'millrace'", `'${entry}'`));
  }
  fs.writeFileSync(path.join(dir, 'package.json'), '{ "private": true }');
  sh(dir, 'npm', 'install', '--no-audit', '--no-fund', ...specs);
  return dir;
}

const UNPACKERS = {
  gz: (file) => zlib.gunzipSync(fs.readFileSync(file)),
  zip: (file) => sh(top, 'unzip', '-p', file),
};

/** The main job: log4j2.xml sends 100 lines to the console, and to a file that rolls and is compressed. */
function mainJob(...call) {
  for (const suffix of Object.keys(UNPACKERS)) mainJobWith(suffix, ...call);
}

function mainJobWith(suffix, dir, command, ...args) {
  const logs = path.join(dir, 'logs');
  fs.rmSync(logs, { recursive: true, force: true });
  const expected = Array.from({ length: 100 }, (_, index) => `INFO line ${index}\n`).join('');
  assert.equal(shWith({ SUFFIX: suffix }, dir, command, ...args), expected);
  const archives = fs
    .readdirSync(logs)
    .filter((name) => name.endsWith(suffix))
    .sort();
  assert.ok(archives.length > 1);
  assert.equal(
    archives.map((name) => UNPACKERS[suffix](path.join(logs, name))).join('') + fs.readFileSync(`${logs}/app.log`),
    expected,
  );
}

const REQUIRE = `
  import fs from 'node:fs'; import path, { dirname } from 'node:path'; import url, { fileURLToPath } from 'node:url';
  import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`;

function bundled(dir, format, flag = '--minify') {
  const alone = path.join(top, `bundle-${format}`);
  const bundle = path.join(alone, format === 'esm' ? 'app.mjs' : 'app.cjs');
  sh(
    dir,
    tool('esbuild'),
    format === 'esm' ? 'import.mjs' : 'require.cjs',
    '--bundle',
    flag,
    '--platform=node',
    `--format=${format}`,
    `--outfile=${bundle}`,
  );
  fs.cpSync(`${dir}/log4j2.xml`, `${alone}/log4j2.xml`);
  mainJob(alone, process.execPath, bundle);
}

function tryOut(title, dir) {
  step(`${title}: import`, () =>
    mainJob(dir, process.execPath, '--disallow-code-generation-from-strings', 'import.mjs'),
  );
  step(`${title}: require`, () => mainJob(dir, process.execPath, 'require.cjs'));
  step(`${title}: Jest`, () => mainJob(dir, tool('jest'), '--detectOpenHandles', 'app.test.js'));
}

function typeCheck(dir) {
  fs.cpSync(`${dir}/typed.mts`, `${dir}/typed.cts`);
  const types = ['--types', 'node', '--typeRoots', `${root}/node_modules/@types`];
  sh(
    dir,
    tool('tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2023',
    ...types,
    'typed.mts',
    'typed.cts',
  );
}

const tarballs = {
  millrace: pack(root),
  published: pack(`${root}/packages/all`),
  ...Object.fromEntries(packages.map(({ folder, dir }) => [folder, pack(dir)])),
};

for (const [name, tarball] of Object.entries(tarballs)) {
  step(`${name}: publint and are-the-types-wrong`, () => {
    sh(top, tool('publint'), 'run', '--strict', tarball);
    sh(top, tool('attw'), tarball);
  });
}

const repository = copyCheckout(path.join(top, 'repository'));

for (const [title, spec] of Object.entries({ tarball: tarballs.millrace, git: `git+${pathToFileURL(repository)}` })) {
  const dir = install(title, 'millrace', spec);
  tryOut(title, dir);
  step(`${title}: TypeScript`, () => typeCheck(dir));
  step(`${title}: captureLogs in Jest`, () => assert.equal(sh(dir, tool('jest'), 'capture.spec.js'), ''));
  step(`${title}: the command`, () =>
    assert.equal(sh(dir, 'node_modules/.bin/millrace', 'check', 'log4j2.xml'), 'log4j2.xml: OK\n'),
  );
  if (title === 'tarball')
    for (const format of ['cjs', 'esm']) step(`${title}: an esbuild bundle, ${format}`, () => bundled(dir, format));
  step(`${title}: an esbuild bundle that defines require`, () => bundled(dir, 'esm', `--banner:js=${REQUIRE}`));
}

tryOut(
  'three packages',
  install('three', '@millrace/core', tarballs.core, tarballs['config-xml'], tarballs['rolling-file']),
);

step('a missing package is named', () => {
  const dir = install('two', '@millrace/core', tarballs.core, tarballs['config-xml']);
  assert.match(
    sh(dir, 'sh', '-c', `"${process.execPath}" import.mjs 2>&1`),
    /RollingFile needs the package @millrace\/rolling-file/,
  );
});

fs.rmSync(top, { recursive: true });
console.log(`installs: ${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
