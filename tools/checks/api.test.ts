import fs from 'node:fs';
import path from 'node:path';
import { run, scratch } from '@millrace/test-support';
import { expect, test } from 'vitest';

const api = path.resolve(import.meta.dirname, '../api');

test('the exports, their types and what copies share are those of the snapshot; `npm run generate` renews it', async () => {
  const folder = scratch();
  expect(await run(folder, path.join(api, 'write.js'), { args: ['api.txt'] })).toMatchObject({ code: 0, stderr: '' });
  expect(folder.read('api.txt')).toBe(fs.readFileSync(path.join(api, 'api.txt'), 'utf8'));
});

test('the all-in-one package has every export of the others', async () => {
  const script = `
    const all = { ...millrace, ...(await import('millrace/db')), ...(await import('millrace/control')), ...(await import('millrace/bridges')) };
    for (const name of fs.readdirSync('../node_modules/@millrace').filter((name) => !/all|api|cli|test/.test(name))) {
      for (const key of Object.keys(await import('@millrace/' + name))) if (!(key in all)) console.log(key);
    }`;
  expect(await run(scratch(), script)).toMatchObject({ code: 0, stdout: '' });
});
