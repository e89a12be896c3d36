import { pathToFileURL } from 'node:url';
import { Configuration, ConfigurationError, Configurator, getLogger, LoggerContext, LogManager } from '@millrace/core';
import { configure, recorder, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const saying = (word) => xml(`<Console name="A"><PatternLayout pattern="${word}"/></Console>`);
const HELLO = `getLogger('shop').info({ id: 7 }, 'hello'); getLogger().debug('hidden');`;
const ONCE = `getLogger().info('')`;

test('with no file, INFO and above go to the console, with their fields and no colours in a pipe', async () => {
  const { stdout, stderr } = await run(scratch(), HELLO);
  expect(stdout + stderr).toMatch(/^\d\d:\d\d:\d\d\.\d{3} INFO {2}shop hello id=7\n$/);
});

test.each([
  [{}, 'millrace'],
  [{ NODE_ENV: 'test' }, 'test'],
  [{ LOG4J_CONFIGURATION_FILE: 'log4j2.xml' }, 'log4j2'],
  [{ LOG4J_CONFIGURATION_FILE: 'log4j2.xml', MILLRACE_CONFIGURATION_FILE: 'other.xml' }, 'other'],
])('with %o the file is: %s', async (env, expected) => {
  const folder = scratch({
    'log4j2.xml': saying('log4j2'),
    'millrace.xml': saying('millrace'),
    'log4j2-test.xml': saying('test'),
    'other.xml': saying('other'),
  });
  expect((await run(folder, ONCE, { env })).stdout).toBe(expected);
});

test('automatic start-up reports a broken file and uses the default', async () => {
  const { code, stdout, stderr } = await run(scratch({ 'log4j2.xml': '<Configuration>\n  <Appenders>' }), HELLO);
  expect([code, stdout]).toEqual([0, expect.stringContaining('hello')]);
  expect(stderr).toMatch(/^millrace ERROR .*log4j2.xml:2:\d+: This is not well-formed XML/);
});

test('initialize takes a URL, and throws for a file that it cannot read without changing anything', () => {
  const folder = scratch({ 'a.xml': xml('<List name="A"/>') });
  const context = Configurator.initialize(pathToFileURL(folder.path('a.xml')));
  expect(() => Configurator.initialize(folder.path('none.xml'))).toThrow(ConfigurationError);
  getLogger().info('kept');
  expect(context.getConfiguration().getAppender('A').lines).toEqual(['kept']);
});

describe('with only core imported', () => {
  const app = (dependencies, config = saying('found')) =>
    scratch({
      'package.json': JSON.stringify({ dependencies }),
      'log4j2.xml': config,
      'app.mjs': `import { getLogger } from '@millrace/core'; ${ONCE}`,
      'node_modules/millrace-plugin-shout/index.js': `
        const { registerPlugins } = require('@millrace/core/spi');
        registerPlugins({ name: 'Shout', kind: 'layout', attributes: {}, create: () => ({ format: () => 'HEY' }) });`,
    });

  test("the application's own plugin packages are loaded when they are needed", async () => {
    const folder = app(
      { '@millrace/config-xml': '*', 'millrace-plugin-shout': '*' },
      xml('<Console name="A"><Shout/></Console>'),
    );
    expect(await run(folder, 'app.mjs')).toMatchObject({ stdout: 'HEY', stderr: '' });
  });

  test('a missing package is named', async () => {
    expect((await run(app({}), 'app.mjs')).stderr).toContain('Install @millrace/config-xml');
    const rolling = xml('<RollingFile name="A" fileName="a" filePattern="b"/>');
    expect((await run(app({ '@millrace/config-xml': '*' }, rolling), 'app.mjs')).stderr).toContain(
      'needs the package @millrace/rolling-file',
    );
  });

  test('a file cannot name code to load', async () => {
    const config = xml('<Console name="A"><Shout/></Console>', '', 'packages="millrace-plugin-shout"');
    expect((await run(app({ '@millrace/config-xml': '*' }, config), 'app.mjs')).stderr).toContain(
      'Unknown element "Shout"',
    );
  });
});

test("a second copy of core follows the application's configuration and context", async () => {
  const folder = scratch({ 'log4j2.xml': saying('%c %X %marker %m%n') });
  const script = `
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    fs.cpSync(require.resolve('@millrace/core/package.json').replace('package.json', 'dist/cjs'), 'copy', { recursive: true });
    const copy = require(process.cwd() + '/copy/index.js');
    if (copy.getLogger === getLogger) throw new Error('not a copy');
    ThreadContext.run({ a: 1 }, () => copy.getLogger('dependency').log(copy.Level.WARN, copy.getMarker('M'), 'hi'));
    copy.ThreadContext.run({ b: 2 }, () => getLogger('app').info('ho'));`;
  expect(await run(folder, script)).toMatchObject({ stdout: 'dependency {a=1} M hi\napp {b=2}  ho\n', stderr: '' });
});

test("a private context leaves the application's alone", async () => {
  const { list } = configure(xml('<List name="A"/>'));
  const [own, configuration, kept] = [new LoggerContext(), new Configuration(), recorder()];
  configuration.getRootLogger().addAppender(kept);
  own.setConfiguration(configuration);
  own.getLogger('shop').info('private');
  await own.stop();
  expect([kept.lines, list()]).toEqual([['private'], []]);
});

test('shutdown is safe twice, and a later event is reported', async () => {
  const { log } = configure(xml('<List name="A"/>'));
  await Promise.all([LogManager.shutdown(), LogManager.shutdown()]);
  log.error('late');
  expect(takeStatus()).toEqual([expect.stringContaining('after shutdown')]);
});

test("with no file in the working folder, the one in the main script's package is used", async () => {
  const folder = scratch({
    'app/package.json': '{ "name": "app" }',
    'app/dist/package.json': '{ "type": "module" }',
    'app/dist/main.js': `import { getLogger } from 'millrace'; getLogger().info('m');`,
    'app/log4j2.xml': xml('<Console name="A"><PatternLayout pattern="package"/></Console>'),
  });
  expect((await run(folder, 'app/dist/main.js')).stdout).toBe('package');
  folder.write('log4j2.xml', xml('<Console name="A"><PatternLayout pattern="working"/></Console>'));
  expect((await run(folder, 'app/dist/main.js')).stdout).toBe('working');
});
