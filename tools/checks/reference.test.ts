import fs from 'node:fs';
import path from 'node:path';
import { run, scratch } from '@millrace/test-support';
import Ajv from 'ajv';
import { expect, test } from 'vitest';

const root = path.resolve(import.meta.dirname, '../..');
const committed = (name) => fs.readFileSync(path.join(root, 'docs', name), 'utf8');

test('the reference, the table of packages, the schema and what samples need are current; `npm run generate` renews them', async () => {
  const folder = scratch();
  await run(folder, path.join(root, 'tools/reference/write.js'), { args: [folder.dir] });
  expect(fs.readdirSync(folder.dir)).toContain('start.md');
  for (const name of fs.readdirSync(folder.dir).filter((each) => /\.md$|schema/.test(each)))
    expect(folder.read(name) === committed(name), name).toBe(true);
});

test('the schema takes a good file in any letter case, and points at a misspelt attribute', () => {
  const validate = new Ajv({ strict: false }).compile(JSON.parse(committed('millrace.schema.json')));
  const file = (attributes) => ({
    configuration: {
      appenders: {
        RollingFile: [{ name: 'a', filePattern: 'a%i', Policies: { SizeBasedTriggeringPolicy: attributes } }],
        Mine: { any: 1 },
      },
      loggers: { root: { LEVEL: 'info', AppenderRef: { ref: 'a' } } },
    },
  });
  expect([validate(file({ size: 100 })), validate(file({ sise: 100 }))]).toEqual([true, false]);
  expect(validate.errors[0].instancePath).toMatch(/SizeBasedTriggeringPolicy\/sise$/);
});
