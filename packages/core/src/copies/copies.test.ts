// The built `millrace` carries its own code, so beside the built packages it is a second copy.
import fs from 'node:fs';
import path from 'node:path';
import { run, scratch, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const root = path.resolve(import.meta.dirname, '../../../..');
const PACKAGES = 'core bridges config-xml kafka layout-json network rolling-file routing stream'.split(' ');
const IMPORTS = {
  app: `const app = Object.assign({}, ...(await Promise.all(${JSON.stringify(PACKAGES)}.map((name) => import('@millrace/' + name)))));`,
  other: `const other = { ...(await import('millrace')), ...(await import('millrace/bridges')) };`,
};

/** What `code` hands to `say`. */
async function said(code, files = {}, folder = scratch(files)) {
  folder.write('main.mjs', `const say = (value) => console.log(JSON.stringify(value)); ${code}`);
  const { stdout, stderr } = await run(folder, 'main.mjs');
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

describe.each([
  ['before', IMPORTS.other + IMPORTS.app],
  ['after', IMPORTS.app + IMPORTS.other],
])("with another copy loaded %s the application's", (_, imports) => {
  test('instanceof accepts the objects of either, for every exported class', async () => {
    const code = `${imports}
      const names = Object.keys(app).filter((name) => /^class\\b/.test(app[name].toString?.()));
      const holds = (name, a, b) => Object.create(a[name].prototype) instanceof b[name] && !({} instanceof b[name]);
      class Mine extends app.PatternLayout {}
      say({
        count: names.length,
        failing: names.filter((name) => app[name] === other[name] || !holds(name, app, other) || !holds(name, other, app)),
        subclass: [new Mine() instanceof other.PatternLayout, new other.PatternLayout() instanceof Mine, null instanceof Mine],
      });`;
    expect(await said(code)).toEqual({
      count: expect.toSatisfy((count) => count > 50),
      failing: [],
      subclass: [true, false, false],
    });
  });

  test.each(['app', 'other'])("%s's redaction keeps out what an earlier policy took out", async (copy) => {
    const code = `${imports}
      const lines = [];
      const configuration = new app.Configuration();
      const layout = new app.PatternLayout({ pattern: '%m|%X|%ex{short.message}' });
      configuration.getRootLogger().addAppender({ name: 'A', append: (event) => lines.push(layout.format(event)) });
      configuration.addRewritePolicy({ rewrite: (event) => event.with({ message: event.message.replace(/sk_\\w+/, '***') }) });
      configuration.addRewritePolicy(new ${copy}.RedactRewritePolicy({ keys: 'pin', regex: /\\d{16}/ }));
      configuration.addRewritePolicy({ rewrite: (event) => event.with({ fields: {} }) });
      app.Configurator.initialize(configuration);
      app.getLogger().info('sk_SECRET 4111111111111111');
      app.getLogger().info('{} {}', 'sk_SECRET', { pin: 1234 });
      app.getLogger().info({ err: new Error('sk_SECRET 4111111111111111') }, 'failed');
      other.fastifyLogger('web').info('%o', { pin: 1234 });
      say(lines);`;
    expect(await said(code)).toEqual([
      '*** [REDACTED]|{}|',
      '*** { pin: [REDACTED] }|{}|',
      'failed|{}|',
      '{"pin":"[REDACTED]"}|{}|',
    ]);
  });

  test('a mistake is reported once, whichever copy has the plugin that lacks something by it', async () => {
    const text = xml('<Async name="A"><AppenderRef ref="B"/></Async><File name="B"/>');
    const code = `${imports}
      say([app, other].map((copy) => new copy.XmlConfiguration(undefined, new copy.ConfigurationSource('${text}')).initialize().length));`;
    expect(await said(code)).toEqual([1, 1]);
  });

  test('the limit on what a file expands to holds for the plugins of either', async () => {
    const text = xml(`<Console name="A"><PatternLayout pattern="${'%repeat{x}{100000}'.repeat(400)}"/></Console>`);
    const code = `${imports}
      say([app, other].map((copy) => {
        try {
          new copy.XmlConfiguration(undefined, copy.ConfigurationSource.fromFile('big.xml')).initialize();
        } catch (error) {
          return error instanceof app.ConfigurationError && /32 MiB/.test(error.message);
        }
      }));`;
    expect(await said(code, { 'big.xml': text })).toEqual([true, true]);
  });
});

test("TypeScript takes one copy's loggers, layouts, appenders and plugins for the other's", async () => {
  const folder = scratch({
    'mix.mts': `
      import * as core from '@millrace/core';
      import { appenderSlots, definePlugin } from '@millrace/core/spi';
      import * as all from 'millrace';
      import { registerPlugins } from 'millrace/spi';

      export const log: core.Logger = all.getLogger();
      export const appender: core.Appender = new all.ConsoleAppender({ name: 'A', layout: new core.PatternLayout() });
      registerPlugins(definePlugin({ name: 'A', kind: 'appender', description: '', attributes: {}, children: appenderSlots, create() {} }));
      // @ts-expect-error: not just anything is a marker
      log.isEnabled('info', { name: 'A' });`,
  });
  const options = '--noEmit --strict --module nodenext --target es2023 --types node --typeRoots';
  const args = [...options.split(' '), `${root}/node_modules/@types`, 'mix.mts'];
  expect(await run(folder, `${root}/node_modules/typescript/lib/tsc.js`, { args })).toMatchObject({
    code: 0,
    stdout: '',
  });
});

describe('of the plugins with one name', () => {
  test("the application's is used, whenever the built-in ones are loaded", async () => {
    const code = `
      const spi = await import('@millrace/core/spi');
      const mine = ['Kafka', 'Console', 'RollingFile'].map((name) => ({ name, kind: 'appender', attributes: {}, create() {} }));
      spi.registerPlugins(...mine);
      ${IMPORTS.other}${IMPORTS.app}
      say(mine.map((each) => spi.findPlugin(each.name) === each));`;
    expect(await said(code)).toEqual([true, true, true]);
  });

  test("that of a plugin package in the application's manifest is, though nothing imports that", async () => {
    const files = {
      'package.json': '{ "dependencies": { "millrace-plugin-kafka": "*", "millrace-plugin-not-installed": "*" } }',
      'node_modules/millrace-plugin-kafka/index.js': `require('millrace/spi').registerPlugins({
        name: 'Kafka', kind: 'appender', description: '', attributes: { name: { type: 'name' } },
        create: ({ name }) => ({ name, append: ({ message }) => console.log(JSON.stringify(message)) }) });`,
      'log4j2.xml': xml('<Kafka name="A"/>'),
    };
    expect(await said(`${IMPORTS.other} other.getLogger().info('ours');`, files)).toBe('ours');
  });

  test.each([
    ['1.2.3', '1.2.3', 'first'],
    ['1.9.0', '1.10.0', 'second'],
    ['2.0.0', '1.10.0', 'first'],
    ['1.0.0-rc.1', '1.0.0', 'second'],
    ['1.0.0', '1.0.0-rc.1', 'first'],
    ['1.0.0-rc.2', '1.0.0-rc.10', 'second'],
  ])('with version %s loaded and then %s, it is that of the %s', async (first, second, winner) => {
    const folder = scratch({ 'package.json': '{ "type": "module" }' });
    const code = fs.readFileSync(`${root}/packages/core/dist/esm/core.js`, 'utf8');
    for (const [name, version] of Object.entries({ first, second })) {
      fs.cpSync(`${root}/packages/core/dist/esm`, folder.path(name), { recursive: true });
      folder.write(`${name}/core.js`, code.replace(/const VERSION = .*/, `const VERSION = '${version}';`));
    }
    const main = `
      const { findPlugin } = await import('./first/spi.js');
      const before = findPlugin('File');
      await import('./second/index.js');
      say(findPlugin('File') === before ? 'first' : 'second');`;
    expect(await said(main, {}, folder)).toBe(winner);
  });
});
