import { Configurator, getLogger } from '@millrace/core';
import { run, scratch, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const saying = (word) => xml(`<Console name="A"><PatternLayout pattern="${word} "/></Console>`);

const FACTORY = `
  import { ConfigurationFactory, fromObject } from 'millrace';
  export const make = (word, types, order = 10) => new (class extends ConfigurationFactory {
    order = order;
    getSupportedTypes() { return types; }
    getConfiguration(context, source) {
      const appenders = { Console: { name: 'A', PatternLayout: { pattern: word + (source ? '+file ' : ' ') } } };
      return word === 'declines' ? undefined : fromObject({ appenders, loggers: { Root: { AppenderRef: { ref: 'A' } } } });
    }
  })();
  export default make('named', ['*']);`;

const register = (...args) => `ConfigurationFactory.register(make(...${JSON.stringify(args)}));`;
const SET = `ConfigurationFactory.setConfigurationFactory(make('set', ['*']));`;
const prelude = `const { make } = await import(process.cwd() + '/factory.mjs');`;

test.each([
  ['the variable beats everything', SET, { MILLRACE_CONFIGURATION_FACTORY: './factory.mjs' }, 'named+file '],
  ['the one that is set beats the registered', register('a', ['*'], 99) + SET, {}, 'set+file '],
  [
    'the highest order wins',
    register('a', ['*'], 10) + register('b', ['.xml'], 20) + register('c', ['*'], 15),
    {},
    'b+file ',
  ],
  ['another type is passed over', register('a', ['.json']), {}, 'file '],
  ['one that declines is passed over', register('declines', ['*']), {}, 'file '],
])('%s', async (_, setUp, env, stdout) => {
  const folder = scratch({ 'factory.mjs': FACTORY, 'log4j2.xml': saying('file') });
  expect(await run(folder, `${prelude} ${setUp} getLogger().info('')`, { env })).toMatchObject({ stdout, stderr: '' });
});

test('a factory that comes too late is told so, and works after reconfigure, with no file', async () => {
  const script = `${prelude} LogManager.getContext(); ${SET} Configurator.reconfigure(); getLogger().info('');`;
  expect(await run(scratch({ 'factory.mjs': FACTORY }), script)).toMatchObject({
    stdout: 'set ',
    stderr: expect.stringContaining('too late'),
  });
});

describe.each([
  [
    'XmlConfiguration',
    'log4j2.xml',
    saying('file'),
    '<Configuration><Loggers><Root level="off"/></Loggers></Configuration>',
  ],
  [
    'JsonConfiguration',
    'log4j2.json',
    '{ "configuration": { "appenders": { "Console": { "name": "A", "PatternLayout": { "pattern": "file " } } }, "loggers": { "root": { "AppenderRef": { "ref": "A" } } } } }',
    '{ "configuration": { "loggers": { "root": { "level": "off" } } } }',
  ],
])('a subclass of %s', (base, name, before, after) => {
  test('keeps what it adds through an edit of the file', async () => {
    const folder = scratch({ [name]: before, after });
    const script = `
      class Audited extends ${base} {
        setup() {
          this.getRootNode().children.push({ type: 'Loggers', attributes: {}, children: [{ type: 'Logger', attributes: { name: 'audit.deep', level: 'debug' }, children: [] }] });
        }
        doConfigure() {
          super.doConfigure();
          const audit = new LoggerConfig({ name: 'audit', level: 'info', additivity: false });
          audit.addAppender(new FileAppender({ name: 'Audit', fileName: 'audit.log', append: false }));
          this.addLogger('audit', audit);
        }
      }
      ConfigurationFactory.register({ order: 10, getSupportedTypes: () => ['*'], getConfiguration: (context, source) => new Audited(context, source) });
      for (const round of [1, 2]) {
        getLogger().info('');
        getLogger('audit.deep').debug(round);
        fs.copyFileSync('after', '${name}');
        Configurator.reconfigure();
      }`;
    expect([await run(folder, script), folder.read('audit.log')]).toMatchObject([
      { stdout: 'file ', stderr: '' },
      '1\n2\n',
    ]);
  });
});

test('several files merge: later attributes and appenders win, and references add up', () => {
  const folder = scratch({
    'base.xml': xml(
      '<List name="A"><PatternLayout pattern="${who} %m"/></List><List name="B"><PatternLayout pattern="old"/></List>',
      '<Logger name="a" level="error"/><Root level="error"><AppenderRef ref="A"/></Root>',
    ).replace('<Appenders>', '<Properties><Property name="who">base</Property></Properties><Appenders>'),
    'site.json': JSON.stringify({
      configuration: {
        properties: { property: { name: 'who', value: 'site' } },
        appenders: { List: { name: 'B', PatternLayout: { pattern: 'new' } } },
        loggers: { root: { level: 'info', AppenderRef: { ref: 'B' } } },
      },
    }),
  });
  const config = Configurator.initialize(`${folder.path('base.xml')}, ${folder.path('site.json')}`).getConfiguration();
  getLogger('a').info('hidden');
  getLogger('b').info('m');
  expect([config.getAppender('A').lines, config.getAppender('B').lines]).toEqual([['site m'], ['new']]);
});
