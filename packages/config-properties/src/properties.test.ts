import { ConfigurationSource, Configurator, getLogger } from '@millrace/core';
import { eventually, scratch, takeStatus } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { PropertiesConfiguration } from './index.js';
import { parseProperties } from './parse-properties.js';

const source = (text) => new ConfigurationSource(text, 'a.properties');
const start = (text) =>
  Configurator.initialize(new PropertiesConfiguration(undefined, source(text))).getConfiguration();

test('sections, the short form, filters and continued lines are read', () => {
  const configuration = start(String.raw`
    # a comment that ends in a backslash \
    property.log.pattern = %p \
        \u2713 %m
    customLevel.AUDIT: 250
    appender.a.type List
    appender.a.name = A${'  '}
    appender.a.layout.type = PatternLayout
    appender.a.layout.pattern = ${'$'}{log.pattern}
    appender.a.filter.one.type = ThresholdFilter
    appender.a.filter.one.level = info
    appender.a.filter.two.type = NoMarkerFilter
    appender.b.type = List
    appender.b.name = B
    logger.db = AUDIT, B
    logger.db.name = shop.db
    logger.db.type = asyncLogger
    ROOTLOGGER = debug, A
    rootLogger.appenderRef.other.ref = B
    rootLogger.appenderRef.other.level = fatal`);
  getLogger('shop.db').warn('hidden');
  getLogger('shop.db').log('audit', 'one');
  getLogger().debug('filtered');
  expect(['A', 'B'].map((name) => configuration.getAppender(name).lines)).toEqual([['AUDIT ✓ one'], ['one']]);
});

test.each([
  ['appender.a.name = A', 'ERROR a.properties:2:1: The keys of "a" need a "type"'],
  ['apender.a.type = List', 'Did you mean "appender"'],
  ['rootLogger.levle = info', 'a.properties:2:1: Root has no attribute "levle". Did you mean "level"?'],
  ['appenders = a', 'There is no appender.a.'],
  ['appender.a.type = List\nappenders =', 'appender.a is left out'],
  [String.raw`property.dir = C:\logs\app`, 'A single backslash is an escape'],
])('%s is reported', (line, message) => {
  start(`rootLogger = info\n${line}`);
  expect(takeStatus()).toEqual([expect.stringContaining(message)]);
});

test('a Log4j 1 file and a broken escape are refused', () => {
  expect(() => start('\nlog4j.rootLogger=INFO, stdout')).toThrow('a.properties:2:1: This is a Log4j 1 file');
  expect(() => start(String.raw`property.dir = C:\users`)).toThrow('needs four hexadecimal digits');
});

test('any key and value that are escaped as Java does come back', () => {
  const escape = (text) =>
    text
      .replace(/[\\=:#! ]/g, '\\$&')
      .replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const pair = fc.record({ key: fc.string({ unit: 'binary', minLength: 1 }), value: fc.string() });
  fc.assert(
    fc.property(
      fc.array(pair),
      fc.constantFrom('=', ' : ', '\t', ' = \\\n   '),
      fc.constantFrom('\n', '\r\n', '\r'),
      (pairs, equals, ending) => {
        const text = pairs.map(({ key, value }) => escape(key) + equals + escape(value)).join(ending);
        expect([...parseProperties(source(text))]).toMatchObject(pairs);
      },
    ),
  );
});

test('a half-written file does not replace the good one, and watching goes on', async () => {
  const whole = (level) => `name = app\nmonitorInterval = 0.02\nrootLogger = ${level}`;
  const folder = scratch();
  Configurator.initialize(folder.write('a.properties', whole('info')));
  folder.write('a.properties', 'name = app\n');
  await eventually(() => expect(takeStatus()).toEqual([expect.stringContaining('half written')]));
  expect(getLogger().getLevel().name).toBe('INFO');
  folder.write('a.properties', whole('debug'));
  await eventually(() => expect(getLogger().getLevel().name).toBe('DEBUG'));
});

test('a top-level key with a type is an element', () => {
  const text =
    'monitorInterval = 5\nwatch.type = MonitorResources\nwatch.0.type = MonitorResource\nwatch.0.uri = a.pem\nrootLogger = INFO';
  const configuration = new PropertiesConfiguration(undefined, source(text));
  expect([configuration.initialize(), configuration.internals.monitored]).toEqual([
    [],
    [expect.stringMatching(/a.pem$/)],
  ]);
});

test.each(['%replace', '%-20replace'])('%s in a layout without a type lets no text through', (word) => {
  const text = `appender.a.type = List\nappender.a.name = A\nappender.a.layout.pattern = ${word}{%m}{1}{*}\nrootLogger = INFO, A`;
  const context = Configurator.initialize(new PropertiesConfiguration(undefined, source(text)));
  context.getLogger().info('pin 1');
  expect(context.getConfiguration().getAppender('A').lines).toEqual(['[withheld]\n']);
  expect(takeStatus().join()).toContain('[withheld]');
});

test.each([
  [undefined, ['b']],
  ['DEBUG, A', ['a', 'b']],
])('a lookup in the short form of a logger is resolved before it is split: %s', (value, expected) => {
  vi.stubEnv('SHOP_ROOT', value);
  const text = 'appender.a.type = List\nappender.a.name = A\nrootLogger = ${env:SHOP_ROOT:-INFO,A}';
  const context = Configurator.initialize(
    new PropertiesConfiguration(undefined, new ConfigurationSource(text, 'a.properties')),
  );
  context.getLogger('shop').debug('a');
  context.getLogger('shop').info('b');
  expect(context.getConfiguration().getAppender('A').lines).toEqual(expected);
});
