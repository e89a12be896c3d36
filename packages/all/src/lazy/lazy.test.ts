// These run the built package, since only the build loads packages late.
import fs from 'node:fs';
import path from 'node:path';
import { rolling, bySize, run, scratch, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';
import * as source from '../generated/index.js';

const dist = path.resolve(import.meta.dirname, '../../../../dist');
const PRELUDE = `
  const { prototype } = require('node:module');
  const [compile, compiled] = [prototype._compile, []];
  prototype._compile = function (...args) { compiled.push(args[1]); return compile.apply(this, args); };
  const loaded = () => compiled.flatMap((file) => /dist.lazy.(.*).cjs$/.exec(file)?.[1] ?? []).sort();
  const say = (value) => process.stdout.write(JSON.stringify(value));`;

describe.each(['esm', 'cjs'])('as %s', (build) => {
  async function said(code, files = {}) {
    const imports = `const m = require('${dist}/${build}/index.js'); const spi = require('${dist}/${build}/spi.js');`;
    const folder = scratch({ ...files, 'main.cjs': PRELUDE + imports + code });
    const { stdout, stderr } = await run(folder, 'main.cjs');
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  }

  test('it exports what its source does, each of the same type', async () => {
    const types = await said(`say(Object.fromEntries(Object.keys(m).map((name) => [name, typeof m[name]])))`);
    delete types.__esModule;
    expect(types).toEqual(Object.fromEntries(Object.entries(source).map(([name, value]) => [name, typeof value])));
  });

  test.each([
    ['nothing, with no file', {}, []],
    ['one format', { 'log4j2.xml': xml('<File name="A" fileName="a"/>') }, ['config-xml']],
    ['what the file names', { 'log4j2.xml': rolling('logs', { policy: bySize(9) }) }, ['config-xml', 'rolling-file']],
  ])('logging loads %s', async (_, files, folders) => {
    expect(await said(`Object.assign({}, m); m.getLogger().trace('m'); say(loaded())`, files)).toEqual(folders);
  });

  test('a class is a class, whatever is asked of it first', async () => {
    const answers = await said(`
      const first = [{} instanceof m.FailoverAppender, m.Configuration.isPrototypeOf(m.XmlConfiguration)];
      class Mine extends m.JsonTemplateLayout { format() { return 'mine'; } }
      const mine = new Mine();
      const policy = new m.SizeBasedTriggeringPolicy({ size: 1 });
      Object.freeze(m.SyslogLayout);
      say([
        ...first, mine instanceof Mine && mine instanceof m.JsonTemplateLayout, mine.format(),
        policy.constructor === m.SizeBasedTriggeringPolicy, require('node:util').inspect(policy).split(' ')[0],
        new m.SyslogLayout().constructor.name, Object.keys(m.ConfigurationBuilderFactory),
      ]);`);
    expect(answers).toEqual([
      false,
      true,
      true,
      'mine',
      true,
      'SizeBasedTriggeringPolicy',
      'SyslogLayout',
      ['newConfigurationBuilder'],
    ]);
  });

  test('a class that a file has made is the exported one', async () => {
    const code = `const configuration = m.LogManager.getContext().getConfiguration();
      say([configuration.constructor === m.XmlConfiguration, configuration.getAppender('A') instanceof m.RollingFileAppender])`;
    const file = xml('<RollingFile name="A" fileName="a" filePattern="a%i"><SizeBasedTriggeringPolicy/></RollingFile>');
    expect(await said(code, { 'log4j2.xml': file })).toEqual([true, true]);
  });

  test("an application's plugin keeps the place of one whose package is loaded later", async () => {
    const code = `
      const mine = spi.definePlugin({ name: 'JsonLayout', kind: 'layout', attributes: {}, create: () => ({ format: () => '' }) });
      spi.registerPlugins(mine);
      new m.JsonTemplateLayout();
      say([loaded(), spi.findPlugin('JsonLayout') === mine])`;
    expect(await said(code)).toEqual([['layout-json'], true]);
  });

  test.each([
    [`{ levels: { db: 'warn' }, redact: [], file: { path: 'a', format: 'text' } }`, ['builder']],
    [`{ console: 'json', redact: ['pin'] }`, ['builder', 'layout-json', 'routing']],
    [`{ file: { path: 'a', roll: 'daily' } }`, ['builder', 'layout-json', 'rolling-file']],
  ])('configure(%s) loads only what it uses', async (options, folders) => {
    expect(await said(`m.configure(${options}); say(loaded())`)).toEqual(folders);
  });

  test('the builder is there for a factory', async () => {
    expect(await said(`m.ConfigurationFactory.newConfigurationBuilder().build(); say(loaded())`)).toEqual(['builder']);
  });
});

test.each([
  ['its files are gone', `fs.rmSync('copy/dist', { recursive: true });`],
  ['fs is mocked', `fs.readFileSync = () => '{}';`],
  ['no descriptor is left', `try { for (;;) fs.openSync('/dev/null'); } catch {}`],
])('a package can be used after the import, though %s', async (_, trouble) => {
  const folder = scratch({
    'copy/package.json': '{ "type": "module" }',
    'main.mjs': `
      import fs from 'node:fs';
      import { attach, Configurator, fromObject, getLogger } from './copy/dist/esm/index.js';
      const { stdout } = process;
      ${trouble}
      Configurator.initialize(fromObject({ loggers: { root: { level: 'info' } } }));
      attach(stdout, { pattern: '%m' });
      getLogger().info('written');`,
  });
  fs.cpSync(dist, folder.path('copy/dist'), { recursive: true });
  fs.symlinkSync(path.resolve(dist, '../node_modules'), folder.path('copy/node_modules'));
  expect(await run(folder, 'main.mjs')).toMatchObject({ code: 0, stdout: 'written', stderr: '' });
});
