import fs from 'node:fs';
import path from 'node:path';
import { newConfigurationBuilder } from '@millrace/builder';
import { toXml } from '@millrace/builder/spi';
import { Level } from '@millrace/core';
import { rollingFile, run, scratch, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { convert } from './convert.js';
import './index.js';
import { load } from './load.js';

const BIN = path.resolve(import.meta.dirname, '../../../bin/millrace.js');
const millrace = (folder, ...args) => run(folder, BIN, { args });

const GOOD = xml(
  `<Console name="out"><ThresholdFilter level="warn"/></Console><File name="kept" fileName="kept.log" append="false"/>
   ${rollingFile('logs', { policy: '<CronTriggeringPolicy schedule="0 0 0 1 1 ? 2098-2099"/><SizeBasedTriggeringPolicy size="5MB"/>' })}`,
  `<Logger name="shop" level="debug"><AppenderRef ref="A" level="info"/></Logger><Logger name="shop.db"/>
   <Logger name="audit" additivity="false"><AppenderRef ref="kept"/></Logger><Root level="warn"><AppenderRef ref="out"/></Root>`,
);
const BAD = xml('\n  <Console name="A" taget="SYSTEM_ERR"/>\n  <Fiel name="B"/>\n');

test('no command creates or truncates a log file', async () => {
  const folder = scratch({ 'a.xml': GOOD, 'kept.log': 'precious' });
  for (const args of [['check'], ['explain'], ['convert', '--to', 'yaml']])
    expect(await millrace(folder, ...args, 'a.xml')).toMatchObject({ code: 0, stderr: '' });
  expect([fs.readdirSync(folder.dir), folder.read('kept.log')]).toEqual([['a.xml', 'kept.log'], 'precious']);
});

test.each([
  [['@millrace/core'], ['.xml needs @millrace/config-xml', 'RollingFile needs @millrace/rolling-file']],
  [['@millrace/core', '@millrace/config-xml', '@millrace/rolling-file'], []],
  [['@millrace/core', 'millrace'], []],
  [['express'], []],
])('check of an application that lists %j says %j', async (names, expected) => {
  const dependencies = Object.fromEntries(names.map((name) => [name, '*']));
  const folder = scratch({ 'good.xml': GOOD, 'package.json': JSON.stringify({ dependencies }) });
  const { code, stdout } = await millrace(folder, 'check', 'good.xml');
  expect([code, stdout.match(/\S+ needs @[^,]+/g) ?? []]).toEqual([0, expected]);
});

test('check shows every problem with its line and a suggestion, and exits 1', async () => {
  const folder = scratch({ 'good.xml': GOOD, 'bad.xml': BAD });
  const { code, stdout } = await millrace(folder, 'check', 'good.xml', 'bad.xml', 'none.xml');
  expect(code).toBe(1);
  expect(stdout).toContain(`good.xml: OK
bad.xml:2:21: error: Console has no attribute "taget". Did you mean "target"?
  2 |   <Console name="A" taget="SYSTEM_ERR"/>
    |                     ^
bad.xml:3:3: error: Unknown element "Fiel" in Appenders. Did you mean "File"?
  3 |   <Fiel name="B"/>
    |   ^
bad.xml: 2 errors
error: Cannot read `);
  expect(JSON.parse((await millrace(folder, 'check', '--json', 'bad.xml')).stdout)).toMatchObject({
    ok: false,
    files: [{ problems: [{ severity: 'error', line: 2, column: 21 }, { line: 3 }] }],
  });
});

test('explain draws the tree, and says where events go and why', async () => {
  const folder = scratch({ 'a.xml': GOOD });
  expect((await millrace(folder, 'explain', 'a.xml', 'shop.db.pool')).stdout).toBe(`Loggers
  root           WARN   → out
  ├─ audit       WARN   → kept  (level from root, not additive)
  └─ shop        DEBUG  → A, out
     └─ shop.db  DEBUG  → A, out  (level from shop)

Appenders
  out: Console
    takes what passes ThresholdFilter(level=warn)
  kept: File fileName=kept.log
  A: RollingFile fileName=logs/app.log filePattern=logs/app-%i.log.gz
    rolls past a size of 5MB
    next rolls: 2098-01-01 00:00:00 Z, 2099-01-01 00:00:00 Z

Events of shop.db.pool
  It has no logger of its own, so it follows shop.db.
  DEBUG and above are logged: the level of shop.
  shop.db is additive, so they go on to shop, whatever its level.
  shop sends them to A, if INFO or above.
  shop is additive, so they go on to root, whatever its level.
  root sends them to out.
`);
  expect(JSON.parse((await millrace(folder, 'explain', 'a.xml', 'audit', '--json')).stdout).logger).toMatchObject({
    level: 'WARN',
    appenders: ['kept'],
  });
});

test.each([
  [['--help'], 0, /^Usage/, /^$/],
  [['--version'], 0, /^\d+\.\d+\.\d+\n$/, /^$/],
  [['chekc', 'a.xml'], 2, /^$/, /Did you mean "check"/],
  [['convert', 'a.xml'], 2, /^$/, /needs --to/],
  [['check', '--fast'], 2, /^$/, /Unknown option/],
  [['explain', 'a.xml'], 1, /^$/, /Cannot read/],
])('%j exits with %i', async (args, code, stdout, stderr) => {
  expect(await millrace(scratch(), ...args)).toMatchObject({
    code,
    stdout: expect.stringMatching(stdout),
    stderr: expect.stringMatching(stderr),
  });
});

describe('convert', () => {
  const text = fc.oneof(
    fc.string({ unit: 'grapheme' }),
    fc.constantFrom('', 'null', 'OFF', ' a\n\tb\r\n', '<&">', '0640', '# ${x}', '- a: b'),
  );
  const { element } = fc.letrec((tie) => ({
    element: fc.record({
      type: fc.constantFrom('Filters', 'RegexFilter', 'Property', 'Mine', 'value'),
      attributes: fc.dictionary(fc.constantFrom('name', 'value', 'regex', 'other'), text, { minKeys: 1 }),
      children: fc.oneof({ maxDepth: 2 }, fc.constant([]), fc.array(tie('element'), { maxLength: 4 })),
    }),
  }));

  test('any configuration comes back the same through every format', () => {
    const folder = scratch();
    fc.assert(
      fc.property(fc.array(element, { maxLength: 4 }), (children) => {
        const original = toXml({ type: 'Configuration', attributes: { name: 'n' }, children });
        let file = folder.write('a.xml', original);
        for (const format of ['json', 'yaml', 'xml']) file = folder.write(`b.${format}`, convert(file, format).text);
        expect(folder.read('b.xml')).toBe(original);
        const shape = ({ type, attributes, children }) => ({
          type,
          attributes: { ...attributes },
          children: children.map(shape),
        });
        expect(load(file).getRootNode().children.map(shape)).toEqual(children.map(shape));
      }),
    );
  });

  test("the builder's values keep their meaning as text, and a live object is refused", () => {
    const builder = newConfigurationBuilder();
    const filter = builder.newFilter('RegexFilter', { regex: /a"b/i });
    builder.add(builder.newAppender('f', 'File', { fileName: 'a.log', filePermissions: 0o640 }).add(filter));
    builder.add(builder.newRootLogger(Level.OFF));
    expect(JSON.parse(builder.toJson()).Configuration).toEqual({
      Appenders: { File: { name: 'f', fileName: 'a.log', filePermissions: '0640', RegexFilter: { regex: '(?i)a"b' } } },
      Loggers: { Root: { level: 'OFF' } },
    });
    expect(convert(scratch().write('a.json', builder.toJson()), 'xml').text).toBe(builder.toXml());
    expect(() => builder.add(builder.newAppender('w', 'Writer', { target: process.stdout })).toXml()).toThrow(
      'live object',
    );
  });
});
