import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Configurator, getLogger, LogManager } from '@millrace/core';
import { configure, eventually, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';

const LEVELS = ['fatal', 'error', 'warn', 'info', 'debug'];

test.each([
  ['minLevel="info"', ['info', 'debug'], 0],
  ['maxLevel="fatal"', ['fatal'], 0],
  ['maxLevel="warn"', ['error', 'warn'], 1],
  ['', ['error'], 2],
])('LevelRangeFilter %s takes a new default only where the old matched nothing', (bounds, passed, warnings) => {
  const { log, list } = configure(xml(`<List name="A"><LevelRangeFilter ${bounds}/></List>`));
  for (const level of LEVELS) log[level](level);
  expect([list(), takeStatus().length]).toEqual([passed, warnings]);
});

test.each(['MapFilter', 'StructuredDataFilter'])('%s is neutral for a plain message', (name) => {
  const { log, list } = configure(
    xml(`<List name="A"><${name}><KeyValuePair key="type" value="audit"/></${name}></List>`),
  );
  log.info('plain');
  log.info({ type: 'audit' }, 'audit');
  log.info({ type: 'other' }, 'other');
  expect(list()).toEqual(['plain', 'audit']);
});

test('levelAndRefs gives a level and references', () => {
  const { log, list } = configure(xml('<List name="A"/>', '<Root levelAndRefs="warn, A"/>'));
  for (const level of LEVELS) log[level](level);
  expect(list()).toEqual(['fatal', 'error', 'warn']);
});

test.each([
  ['MS949', '한글', 'c7d1b1db'],
  ['MS932', '日本', '93fa967b'],
  ['ISO8859_2', 'ł', 'b3'],
])("%s, Java's name, is a charset", async (charset, text, hex) => {
  const folder = scratch();
  const layout = `<PatternLayout pattern="%m" charset="${charset}"/>`;
  configure(xml(`<File name="A" fileName="${folder.dir}/a.log">${layout}</File>`)).log.info(text);
  await LogManager.shutdown();
  expect(fs.readFileSync(`${folder.dir}/a.log`, 'hex')).toBe(hex);
});

test('one stray byte leaves the other accents as they are', () => {
  const [before, after] = xml('<List name="A"><PatternLayout pattern="é|ü 日本"/></List>').split('|');
  const file = `${scratch().dir}/a.xml`;
  fs.writeFileSync(file, Buffer.concat([Buffer.from(`\n${before}`), Buffer.of(0x80), Buffer.from(after)]));
  const { lines } = Configurator.initialize(file).getConfiguration().getAppender('A');
  getLogger().info('m');
  expect([lines, takeStatus()]).toEqual([['é€ü 日本'], [expect.stringMatching(/a.xml:2:1: .*such bytes/)]]);
});

test('a monitored resource reloads the configuration', async () => {
  const folder = scratch({ 'key.pem': 'old' });
  const resource = `<MonitorResource uri="${pathToFileURL(`${folder.dir}/key.pem`)}"/>`;
  const text = xml('<List name="A"/>', '', 'monitorInterval="0.01"');
  const context = Configurator.initialize(
    folder.write('a.xml', text.replace('<A', `<MonitorResources>${resource}</MonitorResources><A`)),
  );
  const first = context.getConfiguration();
  folder.write('key.pem', 'newer');
  await eventually(() => expect(context.getConfiguration()).not.toBe(first));
});

test('a missing one of several files is passed over', async () => {
  const folder = scratch({ 'a.xml': xml('<File name="A" fileName="a.log"/>') });
  const env = { MILLRACE_CONFIGURATION_FILE: 'a.xml,absent.xml' };
  const { stderr } = await run(folder, `getLogger().info('hello');`, { env });
  expect([folder.read('a.log'), stderr]).toEqual(['hello\n', expect.stringMatching(/^[^\n]*absent.xml[^\n]*\n$/)]);
});

test('it is read once it is there, and must then stay', async () => {
  const folder = scratch({ 'a.xml': xml('<List name="A"/>', '', 'monitorInterval="0.01"') });
  vi.stubEnv('MILLRACE_CONFIGURATION_FILE', `${folder.dir}/a.xml,${folder.dir}/b.xml`);
  await LogManager.shutdown();
  Configurator.reconfigure();
  const isQuiet = () => !getLogger('quiet').isEnabled('info');
  expect([isQuiet(), takeStatus().length]).toEqual([false, 1]);
  folder.write('b.xml', xml('', '<Logger name="quiet" level="off"/>'));
  await eventually(() => expect(isQuiet()).toBe(true));
  fs.rmSync(`${folder.dir}/b.xml`);
  await eventually(() => expect(takeStatus().join()).toContain('The last good configuration stays'));
  expect(isQuiet()).toBe(true);
});

test('a reload with a broken mask is refused', () => {
  const masking = (regex) =>
    xml(`<List name="A"><PatternLayout pattern="%m"><Replace regex="${regex}"/></PatternLayout></List>`);
  const folder = scratch();
  const context = Configurator.initialize(folder.write('a.xml', masking('\\d')));
  folder.write('a.xml', masking('(\\d'));
  Configurator.reconfigure();
  getLogger().info('pin 1');
  expect([context.getConfiguration().getAppender('A').lines, takeStatus().join()]).toEqual([
    ['pin '],
    expect.stringContaining('The last good configuration stays'),
  ]);
});
