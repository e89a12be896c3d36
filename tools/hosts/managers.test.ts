import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { copyCheckout } from '../installs/checkout.js';
import { HUNDRED_LINES, loggedIn, MAIN_JOB, run, TARBALL, tool, write } from './project.js';

// Outside the checkout, so that nothing is found in a node_modules further up.
const top = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-managers-'));
const repository = `${top}/repository`;
const GIT = `git+${pathToFileURL(repository)}`;
const [PNPM, YARN, YARN_4] = [
  [tool('.bin/pnpm')],
  ['node', tool('yarn/bin/yarn.js')],
  ['node', tool('yarn4/bin/yarn.js')],
];
let env;

beforeAll(async () => {
  copyCheckout(repository);
  const registry = (await run(top, ['npm', 'config', 'get', 'registry'])).stdout.trim();
  env = {
    YARN_NPM_REGISTRY_SERVER: registry,
    YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
    YARN_CACHE_FOLDER: `${top}/cache`,
    npm_config_registry: registry,
  };
});

afterAll(() => fs.rmSync(top, { recursive: true }));

test.each([
  ['pnpm', 'the tarball', PNPM, TARBALL, {}],
  ['pnpm', 'the git URL', PNPM, GIT, { 'pnpm-workspace.yaml': `allowBuilds:\n  millrace@${GIT}: true\n` }],
  ['Yarn 1', 'the tarball', YARN, `file:${TARBALL}`, {}],
  ['Yarn 1', 'the git URL', YARN, GIT, {}],
  ["Yarn 4's Plug'n'Play", 'the tarball', YARN_4, `millrace@file:${TARBALL}`, { 'yarn.lock': '' }],
])('%s installs %s, which rolls and compresses, and has the command', async (_, __, manager, source, settings) => {
  const dir = write(fs.mkdtempSync(`${top}/app-`), { ...MAIN_JOB, ...settings, 'package.json': '{ "private": true }' });
  await run(dir, [...manager, 'add', source], env);
  const node = manager === YARN_4 ? [...manager, 'node'] : ['node'];
  for (const script of ['import.mjs', 'require.cjs']) {
    fs.rmSync(`${dir}/logs`, { recursive: true, force: true });
    const { stdout, stderr } = await run(dir, [...node, script], env);
    expect([stdout, stderr.includes('millrace')]).toEqual([HUNDRED_LINES, false]);
    expect(loggedIn(dir)).toEqual({ archives: 4, text: HUNDRED_LINES });
  }
  const { stdout } = await run(
    dir,
    [...manager, manager === PNPM ? 'exec' : 'run', 'millrace', 'check', 'log4j2.xml'],
    env,
  );
  expect(stdout).toContain('log4j2.xml: OK');
});
