import { FileAppender, getLogger, PatternLayout } from 'millrace';
import { definePlugin, findPlugin, one, registerConverter, registerLookup, registerPlugins } from '@millrace/core/spi';
import { configure, logged, run, scratch, takeStatus, tree, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const plugin = (name, kind, more = {}) =>
  definePlugin({ name, kind, description: '', attributes: {}, create() {}, ...more });

test('a plugin that could never be used is refused, with those beside it', () => {
  expect(() => registerPlugins(plugin('Good', 'layout'), plugin('Bad', 'apender'))).toThrow('Did you mean "appender"?');
  expect(findPlugin('Good')).toBeUndefined();
  expect(() => registerPlugins(plugin('Bad', 'layout', { attributes: { a: { type: 'int' } } }))).toThrow('"a" of Bad');
  expect(() => registerPlugins(FileAppender)).toThrow('as definePlugin takes them');
  expect(() => registerConverter('my-mask', () => () => '')).toThrow('could never be written');
  expect(() => registerLookup('vault', 'secret')).toThrow('takes a function');
});

test('a plugin makes a new kind by having a slot for it', () => {
  const parent = plugin('Pager', 'appender', { children: { rota: one('rota') } });
  registerPlugins(plugin('Weekly', 'rota'));
  registerPlugins(parent);
  expect(findPlugin('weekly').kind).toBe('rota');
});

describe('a converter', () => {
  test('gets its options, is padded and nested, and takes the place of no element', () => {
    registerConverter(
      'file2',
      ([keep]) =>
        (event) =>
          event.message.slice(0, Number(keep)),
    );
    registerPlugins(plugin('Console', 'converter', { create: () => () => () => 7 }));
    expect(logged('%-4file2{2}|%maxLen{%file2{3}}{30}|%Console|%file2_', (log) => log.info('abcd'))).toBe(
      'ab  |abc|7|_',
    );
    expect(findPlugin('Console').kind).toBe('appender');
  });

  test('that fails costs only its own text, and shows nothing in its place', () => {
    registerConverter('mask', () => (event) => JSON.parse(event.message));
    registerConverter('picky', () => null.fail());
    expect(logged('%p %mask', (log) => log.info('secret'))).toBe('INFO [%mask failed]');
    expect(takeStatus()).toEqual([expect.stringContaining('The converter %mask failed')]);
    expect(() => new PatternLayout({ pattern: '%picky' })).toThrow('Bad %picky in the pattern');
  });
});

describe('a lookup', () => {
  test('works in a file and for each event, has a default, and its value is final', () => {
    registerLookup('Vault', (key, event) => ({ a: '${env:PATH}', level: event?.level })[key]?.toString());
    const { log, list } = configure(
      xml('<List name="A"><PatternLayout pattern="$${vault:a} ${VAULT:b:-none} $${vault:level}"/></List>'),
    );
    log.warn('m');
    expect(list()).toEqual(['${env:PATH} none WARN']);
  });

  test("in a route's path may give a folder, but not by way of an event", () => {
    const folder = scratch();
    registerLookup('app', (key, event) => (key === 'logs' ? folder.dir : event?.message));
    configure(
      xml(
        '<Routing name="A"><Routes pattern="$${app:who}"><Route><File name="f" fileName="${app:logs}/${app:who}.log"/></Route></Routes></Routing>',
      ),
    );
    getLogger().info('a/../../up');
    expect(Object.keys(tree(folder.dir))).toEqual([expect.stringMatching(/^a[^/]+up\.log$/)]);
  });
});

test("converters and lookups are found among the application's dependencies", async () => {
  const folder = scratch({
    'package.json': '{ "dependencies": { "millrace-plugin-mask": "*" } }',
    'node_modules/millrace-plugin-mask/index.js': `const spi = require('millrace/spi');
      spi.registerConverter('mask', () => () => '***');
      spi.registerLookup('vault', (key) => key + '!');`,
  });
  for (const [pattern, stdout] of [
    ['%mask', '***'],
    ['${vault:a}', 'a!'],
  ]) {
    folder.write('log4j2.xml', xml(`<Console name="A"><PatternLayout pattern="${pattern}"/></Console>`));
    expect(await run(folder, `getLogger().info('secret')`)).toMatchObject({ stdout, stderr: '' });
  }
});
