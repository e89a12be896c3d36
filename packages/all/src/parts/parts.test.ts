// These run the built package, since only the build has parts.
import fs from 'node:fs';
import path from 'node:path';
import { rolling, bySize, run, scratch, xml } from '@millrace/testing';
import { describe, expect, test } from 'vitest';
import * as source from '../index.js';

const dist = path.resolve(import.meta.dirname, '../../../../dist');
const PRELUDE = `
  const loaded = () => Object.keys(require.cache).flatMap((file) => /parts.(.*)-\\w+\\.cjs$/.exec(file)?.[1] ?? []).sort();
  const say = (value) => process.stdout.write(JSON.stringify(value));`;

describe.each(['esm', 'cjs'])('as %s', (build) => {
  async function said(code, files = {}, options = undefined) {
    const imports = `const m = require('${dist}/${build}/index.js'); const spi = require('${dist}/${build}/spi.js');`;
    const folder = scratch({ ...files, 'main.cjs': imports + PRELUDE + code });
    const { stdout, stderr } = await run(folder, 'main.cjs', options);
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
  ])('logging loads %s', async (_, files, parts) => {
    expect(await said(`Object.assign({}, m); m.getLogger().trace('m'); say(loaded())`, files)).toEqual(parts);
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

  test('the builder is there for a factory', async () => {
    expect(await said(`m.ConfigurationFactory.newConfigurationBuilder().build(); say(loaded())`)).toEqual(['builder']);
  });
});

test('a reload that needs a part which is gone says so, and what was running goes on', async () => {
  const folder = scratch({
    'log4j2.xml': xml('<File name="A" fileName="a.log"><PatternLayout pattern="%m%n"/></File>'),
    'next.xml': rolling('logs', { policy: bySize(9) }),
    'copy/package.json': '{ "type": "module" }',
    'main.mjs': `
      import fs from 'node:fs';
      import { Configurator, getLogger } from './copy/dist/esm/index.js';
      getLogger().info('before');
      fs.rmSync('copy/dist/parts', { recursive: true });
      fs.renameSync('next.xml', 'log4j2.xml');
      try { Configurator.reconfigure(); } catch (error) { console.error(error.message); }
      getLogger().info('after');`,
  });
  fs.cpSync(dist, folder.path('copy/dist'), { recursive: true });
  fs.symlinkSync(path.resolve(dist, '../node_modules'), folder.path('copy/node_modules'));
  const { stderr } = await run(folder, 'main.mjs');
  expect(stderr).toContain('Cannot load the rolling-file part of Millrace');
  expect(folder.read('a.log')).toBe('before\nafter\n');
});
