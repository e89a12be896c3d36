// Adds a package to a copy of the checkout, and changes nothing outside its folder.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readJson, ROOT, write } from '../build/workspace.js';
import { copyCheckout } from './checkout.js';
import { sh } from './npm.js';

const clone = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-new-package-'));
const home = `${clone}/packages/pager`;
const INDEX = `
  import { registerPackage } from '@millrace/core/internal';
  import { definePlugin } from '@millrace/core/spi';
  import * as exported from './index.js';

  export function page(text: string): string {
    return 'paged: ' + text;
  }

  const Pager = definePlugin({
    name: 'Pager',
    kind: 'appender',
    description: 'Pages someone.',
    attributes: { name: { type: 'name', required: true, description: 'Its name.' } },
    create: ({ name }) => ({ name, append: (event: { message: string }) => console.log(page(event.message)) }),
  });
  registerPackage(exported, { Pager });`;

const node = (...args) => sh(`${clone}/app`, 'sh', '-c', '"$0" "$@" 2>&1', process.execPath, ...args);

/** As the build does, but only for the packages that are looked at. The others have been copied as they were built. */
function build(...folders) {
  sh(clone, process.execPath, 'tools/build/lists.js');
  for (const folder of folders) sh(`${clone}/packages/${folder}`, 'npm', 'run', 'build');
}

beforeAll(() => {
  copyCheckout(clone);
  sh(ROOT, 'sh', '-c', `cp -a --parents node_modules packages/*/dist "${clone}"`);
  const { version, type, exports, files, scripts, peerDependencies } = readJson(`${ROOT}/packages/db/package.json`);
  const manifest = { name: '@millrace/pager', version, type, exports, files, scripts, peerDependencies };
  write(`${home}/package.json`, JSON.stringify(manifest));
  fs.cpSync(`${ROOT}/packages/db/tsconfig.json`, `${home}/tsconfig.json`);
  write(`${home}/src/index.ts`, INDEX);
  fs.symlinkSync(home, `${clone}/node_modules/@millrace/pager`);
  build('core', 'pager', 'all');
  write(
    `${clone}/app/log4j2.xml`,
    '<Configuration><Appenders><Pager name="A"/></Appenders><Loggers><Root><AppenderRef ref="A"/></Root></Loggers></Configuration>',
  );
});

afterAll(() => fs.rmSync(clone, { recursive: true }));

test('millrace has its exports and elements, the command knows them, and core alone names it', () => {
  const logging = "getLogger().info('fire')";
  expect(node('-e', `const { getLogger, page } = require('millrace'); ${logging}; console.log(page('me'))`)).toBe(
    'paged: fire\npaged: me\n',
  );
  expect(node('../bin/millrace.js', 'check', 'log4j2.xml')).toBe('log4j2.xml: OK\n');
  expect(node('-e', `require('@millrace/config-xml'); require('@millrace/core').${logging}`)).toContain(
    'Pager needs the package @millrace/pager',
  );
  expect(sh(clone, 'git', 'status', '--porcelain')).toBe('?? app/\n?? packages/pager/\n');
});

test('an export that a stand-in would corrupt fails the build', () => {
  const data = 'export const LIST = [1], BY_NAME = new Map(), LIMIT = 3, STATE = { count: 0 }, TOOLS = { page };';
  write(`${home}/src/index.ts`, INDEX + data);
  expect(() => build('all')).toThrow(
    '@millrace/pager exports BY_NAME, LIMIT, LIST, STATE, which a stand-in would corrupt',
  );
});
