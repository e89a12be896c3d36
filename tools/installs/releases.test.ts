// Holds today's build to the two promises against each release.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {
  allLines,
  become,
  bySize,
  freePort,
  httpCollector,
  leftovers,
  lines,
  needsRoot,
  numbered,
  PAGES_WITH_LIBRARIES,
  rolling,
  run,
  scratch,
  start,
  testSamples,
  tree,
  xml,
} from '@millrace/test-support';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { core, ROOT as root } from '../build/workspace.js';
import { homeOf, releases } from './install-releases.js';
import { sh } from './npm.js';

const CLEAN = { code: 0, stderr: '' };

describe.each(releases)('release %s', (commit) => {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-release-'));
  const installed = `${home}/node_modules/millrace`;

  const isFirst = commit === releases[0];

  beforeAll(() => fs.symlinkSync(`${homeOf(commit)}/node_modules`, `${home}/node_modules`));
  afterAll(() => fs.rmSync(home, { recursive: true }));

  /** A file that runs `code` with the release's exports in scope. */
  function released(code) {
    const prelude = `import * as millrace from 'millrace'; import fs from 'node:fs'; Object.assign(globalThis, millrace);`;
    const file = `${home}/script-${fs.readdirSync(home).length}.mjs`;
    fs.writeFileSync(file, prelude + code);
    return file;
  }

  test("today's version is later, or its plugins would not rank above the release's", () => {
    const { version } = JSON.parse(fs.readFileSync(`${installed}/package.json`, 'utf8'));
    expect(core.manifest.version.localeCompare(version, 'en', { numeric: true })).toBe(1);
  });

  describe("its manual's programs, on today's build", () => {
    const pages = lines(sh(root, 'git', 'ls-tree', '-r', '--name-only', commit));
    testSamples(
      // What `shipping` exports promises nothing.
      pages.filter((page) => /(?<!shipping.README)\.md$/.test(page) && !PAGES_WITH_LIBRARIES.includes(page)),
      { commit },
    );
  });

  /** Logs three lines, rolling between them, and dies just before its `STEP`th change to the disk. */
  const DYING = `
    let steps = 0;
    getLogger().info(0);
    fs.writeSync(1, '0\\n');
    for (const name of 'renameSync unlinkSync rmdirSync writeFileSync openSync write'.split(' ')) {
      const real = fs[name];
      fs[name] = (...args) => (++steps === Number(process.env.STEP) ? process.kill(process.pid, 'SIGKILL') : real(...args));
    }
    for (let i = 1; i < 3; i++) getLogger().info(i), fs.writeSync(1, i + '\\n');
    await LogManager.shutdown();`;
  const NEXT = `getLogger().info('next'); await LogManager.shutdown();`;

  test.each([
    ["its half-done rolls are finished by today's build", '<DefaultRolloverStrategy/>', true],
    ['and those of direct writing', '<DirectWriteRolloverStrategy/>', true],
    ["it finishes those of today's build, as it must while they share a file", '<DefaultRolloverStrategy/>', false],
  ])('%s', async (_, strategy, isReleaseFirst) => {
    const [dying, next] = isReleaseFirst ? [released(DYING), NEXT] : [DYING, released(NEXT)];
    for (let step = 1; ; step++) {
      const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize(1), strategy }) });
      const { code, stdout } = await run(folder, dying, { env: { STEP: String(step) } });
      expect(await run(folder, next)).toMatchObject(CLEAN);
      const dir = folder.path('logs');
      const plain = Object.keys(tree(dir)).filter((name) => !name.endsWith('.gz'));
      expect({ step, lines: allLines(dir), plain: plain.length, leftovers: leftovers(dir) }).toEqual({
        step,
        lines: [...lines(stdout), 'next'],
        plain: 1,
        leftovers: [],
      });
      if (code === 0) return expect(step).toBeGreaterThan(20);
    }
  });

  test("what it left as root is finished by the folder's owner", async (context) => {
    const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize(1) }) });
    needsRoot(context, folder);
    await run(folder, released(`for (const message of 'ab') getLogger().info(message); process.kill(process.pid, 9);`));
    for (const name of ['logs', 'logs/app.log']) fs.chownSync(folder.path(name), 2001, 2001);
    expect(await run(folder, become(2001) + NEXT)).toMatchObject(CLEAN);
    expect(tree(folder.path('logs'))).toEqual({ 'app-1.log.gz': 'a\n', 'app-2.log.gz': 'b\n', 'app.log': 'next\n' });
  });

  test.each([
    '<DefaultRolloverStrategy fileIndex="nomax"/>',
    '<DefaultRolloverStrategy max="999"/>',
    '<DirectWriteRolloverStrategy/>',
  ])("it shares a rolling file with today's build, with %s", async (strategy) => {
    const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize('8KB'), strategy }) });
    const writing = (name) => `
      LogManager.getContext(); console.log('ready'); await process.stdin.toArray();
      for (let i = 0; i < 20000; i++) {
        getLogger().info('${name}' + i);
        if (i % 100 === 0) await new Promise(setImmediate);
      }
      await LogManager.shutdown();`;
    const scripts = [released(writing('a')), writing('b'), released(writing('c')), writing('d')];
    const children = scripts.map((script) => start(folder, script));
    for (const child of children) await child.says('ready');
    for (const child of children) child.process.stdin.end();
    for (const child of children) expect(await child.finished).toMatchObject(CLEAN);
    const found = allLines(folder.path('logs'));
    for (const name of 'abcd')
      expect(found.filter((line) => line[0] === name).join()).toBe(numbered(20_000, name).join());
    expect(leftovers(folder.dir)).toEqual([]);
  });

  test.each([
    ['before', `import * as old from 'dependency'; import * as today from 'millrace';`],
    ['after', `import * as today from 'millrace'; import * as old from 'dependency';`],
  ])("a copy of it in a dependency that loads %s today's follows today's configuration", async (_, imports) => {
    const text = rolling('logs', { policy: bySize(1) }).replace('<Size', '<PatternLayout pattern="%c %X %m%n"/><Size');
    const folder = scratch({
      'app.xml': text,
      'node_modules/dependency/package.json': '{ "type": "module", "main": "index.js" }',
      'node_modules/dependency/index.js': `export * from 'millrace'; import { getLogger } from 'millrace'; export const log = getLogger('dependency');`,
      'node_modules/dependency/node_modules/.keep': '',
      'logs/.keep': '',
      'main.mjs': `${imports}
        if (old.getLogger === today.getLogger) throw new Error('not a copy');
        today.Configurator.initialize('app.xml');
        today.ThreadContext.run({ a: 1 }, () => old.log.info('one'));
        today.Configurator.setLevel('dependency', 'warn');
        old.log.info('hidden');
        today.Configurator.reconfigure();
        old.ThreadContext.run({ b: 2 }, () => today.getLogger('app').info('two'));
        old.log.info('three');
        for (const copy of [old, today]) {
          today.Configurator.initialize(new copy.XmlConfiguration(undefined, copy.ConfigurationSource.fromFile('app.xml')));
          const undo = old.LogManager.getContext().customize(() => old.Configurator.setLevel('dependency', 'off'));
          old.log.info('hidden');
          undo();
          old.log.info('undone');
        }
        await today.LogManager.shutdown();`,
    });
    fs.symlinkSync(installed, folder.path('node_modules/dependency/node_modules/millrace'));
    // The release's own RollingFile would put a file in the place of this link.
    fs.symlinkSync('../real.log', folder.path('logs/app.log'));
    expect(await run(folder, 'main.mjs')).toMatchObject({ ...CLEAN, stdout: '' });
    expect([allLines(folder.path('logs')), folder.read('real.log')]).toEqual([
      ['dependency {a=1} one', 'app {b=2} two', 'dependency {} three', 'dependency {} undone', 'dependency {} undone'],
      'dependency {} undone\n',
    ]);
  });

  test.each([
    ['before', `import * as old from '${installed}/dist/esm/index.js'; import * as today from 'millrace';`],
    ['after', `import * as today from 'millrace'; import * as old from '${installed}/dist/esm/index.js';`],
  ])(
    "if it loads %s today's build, a policy of the whole configuration works or says that it does not",
    async (order, imports) => {
      const folder = scratch({
        'app.xml': xml('<Console name="A"><PatternLayout pattern="%X%n"/></Console>').replace(
          '>',
          '><RedactRewritePolicy keys="pin"/>',
        ),
        'main.mjs': `${imports}
        today.Configurator.initialize(new today.XmlConfiguration(undefined, today.ConfigurationSource.fromFile('app.xml')));
        today.ThreadContext.run({}, () => {
          for (let i = 0; i < 100; i++) (i === 50 ? old : today).ThreadContext.put('k' + i, i);
          old.getLogger().info({ pin: 1234 }, 'm');
        });`,
      });
      const { stdout, stderr } = await run(folder, 'main.mjs');
      expect(stdout.match(/k\d+=/g)).toHaveLength(100);
      if (order === 'after' || !isFirst) expect([stdout.includes('pin=[REDACTED]'), stderr]).toEqual([true, '']);
      else expect(stderr).toContain('rewrite policies of the configuration have no effect');
    },
  );

  const ORDERS = [
    ['before', `import * as old from 'old'; import * as today from 'millrace';`],
    ['after', `import * as today from 'millrace'; import * as old from 'old';`],
  ];

  /** Runs `code`, in which the release is the package `old`, and gives what it prints as JSON. */
  async function withBoth(code, files = {}) {
    const folder = scratch({ ...files, 'main.mjs': code, 'node_modules/.keep': '' });
    fs.symlinkSync(installed, folder.path('node_modules/old'));
    const { stdout, ...rest } = await run(folder, 'main.mjs');
    expect(rest).toMatchObject(CLEAN);
    return JSON.parse(stdout);
  }

  test.each([
    [
      'before',
      `const old = await import('old'), api = await import('@millrace/api'); const log = api.getLogger('driver');`,
    ],
    [
      'after',
      `const api = await import('@millrace/api'), log = api.getLogger('driver'); log.info('early'); const old = await import('old');`,
    ],
  ])('if it loads %s a library that has @millrace/api, it gets the events of that', async (_, imports) => {
    const code = `${imports} const [written, got] = [[], []];
      old.Configurator.initialize(old.fromObject({ loggers: { Root: { level: 'info' } } }));
      old.attach({ write: (line) => got.push(line) }, { pattern: '%p %c %m %X' });
      log.debug('hidden'), log.child({ id: 7 }).warn('slow {}', 1);
      await api.logWriter('driver', { level: 'debug' })({ write: (line) => written.push(line) });
      log.debug('asked for');
      old.Configurator.setLevel('driver', 'trace');
      log.trace('deep');
      console.log(JSON.stringify([got, written]));`;
    expect(await withBoth(code)).toEqual([['WARN driver slow 1 {id=7}', 'TRACE driver deep {}'], ['asked for\n']]);
  });

  test.each(ORDERS)("if it loads %s today's build, both use today's plugins", async (_, imports) => {
    const code = `${imports} import * as oldSpi from 'old/spi'; import * as spi from 'millrace/spi';
      const names = oldSpi.allPlugins().map(({ name }) => name);
      const ranked = spi.shared('ranked plugins');
      const isTodays = (plugin) => [...ranked.values()].some((each) => each.plugin === plugin);
      console.log(JSON.stringify([names.length, names.filter((name) => !isTodays(oldSpi.findPlugin(name)))]));`;
    expect(await withBoth(code)).toEqual([expect.toSatisfy((count) => count > 70), []]);
  });

  test.each([
    ['old', 'millrace'],
    ['millrace', 'old'],
  ])('plugins that an application registers through %s outlast the loading of %s', async (own, other) => {
    const code = `import '${own}'; import { definePlugin, registerPlugins } from '${own}/spi';
      const mine = ['Kafka', 'Console', 'Pager'].map((name) =>
        definePlugin({ name, kind: 'appender', description: 'Ours.', attributes: {}, create() {} }));
      registerPlugins(...mine);
      await import('${other}');
      const finders = [await import('old/spi'), await import('millrace/spi')];
      console.log(JSON.stringify(finders.flatMap(({ findPlugin }) => mine.map((each) => findPlugin(each.name) === each))));`;
    expect(await withBoth(code)).toEqual(Array(6).fill(true));
  });

  test.each(ORDERS)(
    "if it loads %s today's build, a plugin package takes the place of a built-in",
    async (_, imports) => {
      const files = {
        'package.json': '{ "dependencies": { "millrace-plugin-layout": "*" } }',
        'node_modules/millrace-plugin-layout/index.js': `require('millrace/spi').registerPlugins({
        name: 'JsonLayout', kind: 'layout', description: '', attributes: {}, create: () => ({ format: () => '"ours"' }) });`,
        'log4j2.xml': xml('<Console name="A"><JsonLayout/></Console>'),
      };
      expect(await withBoth(`${imports} today.getLogger().info('m');`, files)).toBe('ours');
    },
  );

  test.each(ORDERS)("if it loads %s today's build, the bridges name their loggers", async (_, imports) => {
    const code = `${imports} const { nestLogger, pinoDestination } = await import('millrace/bridges');
      nestLogger().log('["', 'Orders');
      pinoDestination().write({ level: 40, name: 'shop', msg: '","' });
      today.getLogger(' ').info('"]');`;
    const text = xml(`<Console name="A"><PatternLayout pattern="%m%c"/></Console>`);
    expect(await withBoth(code, { 'log4j2.xml': text })).toEqual(['nest.Orders', 'shop']);
  });

  test.each(ORDERS)(
    "if it loads %s today's build, redaction does not bring back a reworded message",
    async (_, imports) => {
      const text = xml(`<Console name="out"><PatternLayout pattern='"%m"'/></Console>
      <Rewrite name="B"><RedactRewritePolicy regex="\\d{16}"/><AppenderRef ref="out"/></Rewrite>
      <Rewrite name="A"><HideKeys/><AppenderRef ref="B"/></Rewrite>`);
      const code = `${imports} import { definePlugin, registerPlugins } from 'millrace/spi';
      const create = () => ({ rewrite: (event) => event.with({ message: event.message.replace(/sk_\\w+/, '***') }) });
      registerPlugins(definePlugin({ name: 'HideKeys', kind: 'rewritePolicy', description: '', attributes: {}, create }));
      today.getLogger().info('key {}, card 4111111111111111', 'sk_SECRET');`;
      expect(await withBoth(code, { 'log4j2.xml': text })).toBe('key ***, card [REDACTED]');
    },
  );

  test.skipIf(isFirst).each([
    ["its spool is sent by today's build, though its writer was killed", true],
    ["it sends the spool of today's build, as it must after a rollback", false],
  ])('%s', async (_, isReleaseFirst) => {
    const port = await freePort();
    const http = `<Http name="A" url="http://127.0.0.1:${port}/" spoolDirectory="spool" maxSpooled="1MB" batchSize="100">
      <Property name="X-Tenant" value="$\${ctx:tenant}"/><PatternLayout pattern="%m%n"/></Http>`;
    const folder = scratch({ 'log4j2.xml': xml(http) });
    const killed = `for (let i = 0; i < 2000; i++) getLogger().info({ tenant: 'é' + (i < 1000) }, 'é' + i); process.kill(process.pid, 9);`;
    await run(folder, isReleaseFirst ? released(killed) : killed);
    const collector = await httpCollector(undefined, { port });
    expect(await run(folder, isReleaseFirst ? NEXT : released(NEXT))).toMatchObject(CLEAN);
    expect(collector.taken).toEqual([...numbered(2000, 'é'), 'next']);
    expect(new Set(collector.requests.map(({ headers }) => headers['x-tenant'])).size).toBe(3);
    expect(fs.readdirSync(folder.path('spool'))).toEqual([]);
  });

  // Later ones use core's internal names, and accept only their own version of it.
  test.runIf(isFirst)("its RollingFile, as a plugin written against its spi, runs on today's core", async () => {
    const folder = scratch({
      'package.json': '{ "dependencies": { "@millrace/config-xml": "*", "@millrace/rolling-file": "*" } }',
      'log4j2.xml': rolling('logs', { policy: `${bySize(2)}<OnStartupTriggeringPolicy/>` }),
      'logs/app.log': 'o\n',
      'main.mjs': `import { getLogger } from '@millrace/core'; for (const message of 'abc') getLogger().info(message);`,
    });
    const name = 'node_modules/@millrace/rolling-file';
    fs.cpSync(`${installed}/dist/${name}`, folder.path(name), { recursive: true });
    expect(await run(folder, 'main.mjs')).toMatchObject(CLEAN);
    expect(tree(folder.path('logs'))).toEqual({ 'app-1.log.gz': 'o\n', 'app-2.log.gz': 'a\nb\n', 'app.log': 'c\n' });
  });
});
