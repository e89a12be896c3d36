// Releases a clone that was never built to a registry on loopback, and uses the packages from there as their READMEs say.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { packages, readJson, ROOT } from '../build/workspace.js';
import { copyCheckout } from './checkout.js';
import { sh, shWith } from './npm.js';
import { startRegistry } from './registry.js';

const VERSION = '99.0.0';
const MANAGERS = {
  npm: ['npm', 'install', '--no-audit', '--no-fund'],
  pnpm: [path.join(import.meta.dirname, 'node_modules/.bin/pnpm'), 'add'],
};

const top = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-published-'));
let registry;
let refusal;

/** Runs a command that knows only our registry, and no cache of an earlier run. */
function local(cwd, ...command) {
  const env = {
    npm_config_registry: registry.url,
    npm_config_cache: `${top}/cache`,
    pnpm_config_registry: registry.url,
    pnpm_config_minimum_release_age: '0',
    XDG_CACHE_HOME: `${top}/cache`,
    XDG_DATA_HOME: `${top}/data`,
  };
  fs.writeFileSync(`${cwd}/.npmrc`, registry.npmrc);
  return shWith(env, cwd, ...command);
}

function install(manager, ...names) {
  const dir = fs.mkdtempSync(`${top}/app-`);
  fs.writeFileSync(`${dir}/package.json`, '{ "private": true, "type": "module" }');
  local(dir, ...MANAGERS[manager], ...names);
  return dir;
}

beforeAll(async () => {
  registry = await startRegistry(`${top}/registry`);
  const clone = copyCheckout(`${top}/clone`);
  try {
    sh(`${clone}/packages/core`, 'npm', 'pack');
  } catch (error) {
    refusal = error.stderr;
  }
  sh(clone, 'cp', '-a', `${ROOT}/node_modules`, '.');
  local(clone, 'npx', 'nx', 'release', VERSION, '--first-release', '--skip-publish');
  local(clone, 'npx', 'nx', 'release', 'publish', '--first-release', '--registry', registry.url);
});

afterAll(() => {
  registry?.stop();
  fs.rmSync(top, { recursive: true });
});

test('a clone in which nothing is installed packs nothing, and says why', () => {
  expect(refusal).toContain('Run "npm install"');
});

test.each(['millrace', ...packages.map(({ name }) => name)])(
  '%s has the new version, and accepts no other of ours',
  async (name) => {
    const { versions } = await registry.describe(name);
    const { dependencies, peerDependencies, keywords } = versions[VERSION];
    const ours = Object.entries({ ...dependencies, ...peerDependencies }).filter(([key]) =>
      key.startsWith('@millrace/'),
    );
    expect(Object.keys(versions)).toEqual([VERSION]);
    expect(ours.filter(([, range]) => range !== VERSION)).toEqual([]);
    expect(keywords).toContain('log4j');
  },
);

describe.each(Object.keys(MANAGERS))('with %s', (manager) => {
  test.each([
    ['the repository', 'millrace', ROOT],
    ['millrace', 'millrace', `${ROOT}/packages/all`],
    ...packages.map(({ name, dir }) => [name, name, dir]),
  ])("the sample in %s's README runs on what that says to install", (_, name, source) => {
    const blocksOf = (dir) => [...fs.readFileSync(`${dir}/README.md`, 'utf8').matchAll(/^```(\w+)\n([^]*?)^```/gm)];
    const [, names] = blocksOf(source)
      .map(([, , text]) => /^npm install ([^&"#\n]+)/.exec(text))
      .find(Boolean);
    const dir = install(manager, ...names.trim().split(' '));
    const installed = `${dir}/node_modules/${name}`;
    expect(fs.readFileSync(`${installed}/LICENSE`, 'utf8')).toContain('MIT License');

    const blocks = blocksOf(source === ROOT ? ROOT : installed);
    const [, format, configuration] = blocks.find(([, kind]) => /xml|json|yaml|properties/.test(kind)) ?? [];
    if (format) fs.writeFileSync(`${dir}/log4j2.${format}`, configuration);
    const [, , sample] = blocks.find(([, kind]) => kind === 'ts');
    fs.writeFileSync(`${dir}/sample.js`, sample);
    const output = sh(dir, 'sh', '-c', `"${process.execPath}" sample.js 2>&1`);
    const printed = [...sample.matchAll(/\/\/ prints: (.*)/g)].map(([, line]) => line);
    expect(printed).not.toEqual([]);
    for (const line of printed) expect(output).toContain(line);
    expect(output).not.toMatch(/^millrace (?:WARN|ERROR)/m);
    if (format && readJson(`${installed}/package.json`).bin)
      expect(sh(dir, 'node_modules/.bin/millrace', 'explain', 'log4j2.xml')).toContain('Appenders');
  });
});

test.each([
  ['@millrace/core', 1, 1.6],
  ['@millrace/core @millrace/config-xml @millrace/rolling-file', 7, 3],
  ['millrace', 20, 9],
])('%s brings at most %i packages and %d MB', async (names, most, megabytes) => {
  const dir = install('npm', ...names.split(' '));
  const count = Object.keys(readJson(`${dir}/package-lock.json`).packages).filter(Boolean).length;
  const files = fs.readdirSync(`${dir}/node_modules`, { recursive: true, withFileTypes: true });
  const sizes = files.map((file) => (file.isFile() ? fs.statSync(path.join(file.parentPath, file.name)).size : 0));
  const size = sizes.reduce((sum, each) => sum + each) / 1e6;
  console.log(`${names}: ${count} packages, ${size.toFixed(2)} MB`);
  expect(count).toBeLessThanOrEqual(most);
  expect(size).toBeLessThanOrEqual(megabytes);
});
