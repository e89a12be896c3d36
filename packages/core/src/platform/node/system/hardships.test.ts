// Processes that are locked down, or whose stack is full.
import fs from 'node:fs';
import path from 'node:path';
import {
  allLines,
  bySize,
  httpCollector,
  leftovers,
  lines,
  numbered,
  rolling,
  rollingFile,
  run,
  scratch,
  start,
  tree,
  xml,
} from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const ROOT = path.resolve(import.meta.dirname, '../../../../../..');

test.each([
  ['a short line', `getLogger().info('m')`],
  ['a long line', `getLogger().info('m'.repeat(9000))`],
  ['a File that is stdout', `configure({ console: false, file: '/dev/stdout' }); getLogger().info('m')`],
  ['the control socket', `require('millrace/control').startControl()`],
])('after %s, with stdout on a pipe, require still follows links', async (_, call) => {
  const folder = scratch({
    'store/node_modules/web/index.js': `module.exports = require('parser');`,
    'store/node_modules/parser/index.js': `module.exports = 'loaded';`,
    'node_modules/.keep': '',
    'settings.js': '',
    'app.cjs': `require('./settings.js'); const { configure, getLogger } = require('millrace'); ${call}; console.error(require('web'));`,
  });
  fs.symlinkSync('../store/node_modules/web', folder.path('node_modules/web'));
  expect((await run(folder, 'app.cjs', { env: { MILLRACE_CONTROL_DIR: folder.path('c') } })).stderr).toBe('loaded\n');
});

describe("under Node's permission model, with only what the manual lists", () => {
  const allowed = (flag) => process.allowedNodeEnvironmentFlags.has(flag);
  const flagsFor = (folder, ...more) => [
    allowed('--permission') ? '--permission' : '--experimental-permission',
    '--no-warnings',
    ...[ROOT, path.dirname(folder.dir)].map((each) => `--allow-fs-read=${each}`),
    `--allow-fs-write=${folder.path('logs')}`,
    ...more.filter(allowed),
  ];

  test.each(['await LogManager.shutdown()', 'process.exit()'])('files roll, and keep their mode: %s', async (end) => {
    const strategy = `<DefaultRolloverStrategy fileIndex="nomax"><Delete basePath="logs" maxDepth="2"><IfFileName glob="old/*.gz"/>
      <IfAccumulatedFileCount exceeds="2"/></Delete></DefaultRolloverStrategy>`;
    const folder = scratch({
      'log4j2.xml': rolling('logs', {
        pattern: 'old/%i.gz',
        policy: `<Policies>${bySize(1)}<OnStartupTriggeringPolicy/></Policies>`,
        strategy,
      }),
    });
    fs.chmodSync(folder.write('logs/app.log', 'o\n'), 0o640);
    const result = await run(folder, `for (const line of 'abcd') getLogger().info(line); ${end}`, {
      flags: flagsFor(folder),
    });
    const dir = folder.path('logs');
    expect([result.stderr, tree(dir), leftovers(dir)]).toEqual([
      '',
      { 'app.log': 'd\n', 'old/3.gz': 'b\n', 'old/4.gz': 'c\n' },
      [],
    ]);
    for (const name of Object.keys(tree(dir))) expect(fs.statSync(`${dir}/${name}`).mode & 0o777).toBe(0o640);
  });

  test('a spool is kept and sent, and filePermissions are set', async () => {
    const { url, taken } = await httpCollector();
    const appenders = `<Http name="A" url="${url}" spoolDirectory="logs/spool"><PatternLayout pattern="%m%n"/></Http>
      <File name="B" fileName="logs/b.log" filePermissions="rw-rw----"/>`;
    const folder = scratch({ 'log4j2.xml': xml(appenders), 'logs/.keep': '' });
    const { stderr } = await run(folder, `getLogger().info('a');`, { flags: flagsFor(folder, '--allow-net') });
    expect([stderr, taken, fs.statSync(folder.path('logs/b.log')).mode & 0o777]).toEqual(['', ['a'], 0o660]);
  });

  test('the last lines are sent at an exit, and the command reaches it', async () => {
    const { url, taken } = await httpCollector();
    const folder = scratch({
      'log4j2.xml': xml(`<Http name="A" url="${url}"><PatternLayout pattern="%m%n"/></Http>`),
      'logs/.keep': '',
    });
    const env = { MILLRACE_CONTROL: '1', MILLRACE_CONTROL_DIR: folder.path('logs') };
    const code = `console.log('up'); await process.stdin.toArray(); getLogger().info('a'); process.exit();`;
    const child = start(folder, code, { env, flags: flagsFor(folder, '--allow-net', '--allow-worker') });
    await child.says('up');
    expect((await run(folder, `${ROOT}/bin/millrace.js`, { env, args: ['ps'] })).stdout).toContain(
      String(child.process.pid),
    );
    child.process.stdin.end();
    expect([(await child.finished).stderr, taken]).toEqual(['', ['a']]);
  });

  test('a killed writer with the same process id is not taken to live for ever', async () => {
    const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize(1) }), 'logs/.keep': '' });
    const flags = flagsFor(folder);
    await run(folder, `for (const line of 'ab') getLogger().info(line); process.kill(process.pid, 9);`, { flags });
    // As after a container's restart, in which it is 1 again.
    const code = `const state = 'logs/.app.log.millrace/';
      for (const name of fs.readdirSync(state)) {
        const renamed = state + name.replace(/any_\\d+/, 'any_' + process.pid);
        fs.renameSync(state + name, renamed);
        fs.utimesSync(renamed, Date.now() / 1000 - 70, Date.now() / 1000 - 70);
      }
      getLogger().info('c');`;
    expect(await run(folder, code, { flags })).toMatchObject({ stderr: '' });
    const dir = folder.path('logs');
    expect([tree(dir), leftovers(dir)]).toEqual([
      { 'app-1.log.gz': 'a\n', 'app-2.log.gz': 'b\n', 'app.log': 'c\n' },
      [],
    ]);
  });
});

describe.each([
  [
    'on the way up from an overflow',
    `const walk = () => { try { walk(); } catch (error) { if (calls < 3000) say(); throw error; } };`,
  ],
  [
    'all the way into one',
    `let depth = 0, from = Infinity; const probe = () => (depth++, probe()); try { probe(); } catch {}
    from = depth / 2; const walk = (at = 0) => { if (at > from) say(); walk(at + 1); };`,
  ],
])('after logging %s', (_, walking) => {
  const LAYOUT = '<PatternLayout pattern="%m%n"/>';
  const program = (setUp = '') => `${setUp};
    const log = getLogger(); let calls = 0;
    const say = () => { log.info('deep {}', calls); calls++; };
    const pause = (ms) => new Promise((wake) => setTimeout(wake, ms));
    log.info('before');
    for (let round = 0; round < 3; round++) {
      await pause(110);
      ${walking}
      try { walk(); } catch {}
    }
    await pause(10);
    for (let i = 0; i < 300; i++) log.info('later {}', String(i).padEnd(100));
    await pause(700);
    fs.writeFileSync('calls', String(calls));
    fs.cpSync('logs', 'seen', { recursive: true });`;
  const later = (all) => all.filter((line) => line.startsWith('later')).map((line) => line.slice(6).trim());

  /** Each call that returned is written or counted. */
  function expectAccounted(folder, all, stderr) {
    const dropped = [...stderr.matchAll(/Dropped (\d+) event/g)].reduce((sum, [, count]) => sum + Number(count), 0);
    const deep = all.filter((line) => !/^(?:later|before)/.test(line));
    expect(deep.filter((line) => !/^deep \d+$/.test(line))).toEqual([]);
    expect(deep.length + dropped, stderr).toBeGreaterThanOrEqual(Number(folder.read('calls')));
  }

  test.each([
    ['a rolling file', rollingFile('logs', { policy: bySize('10KB') })],
    ['one that batches', rollingFile('logs', { policy: bySize('10KB'), attributes: 'immediateFlush="false"' })],
    [
      'a route',
      `<Routing name="A"><Routes pattern="$\${ctx:a}"><Route>${rollingFile('logs', { policy: bySize('10KB') })}</Route></Routes></Routing>`,
    ],
  ])('%s goes on rolling and writing', async (_, appender) => {
    const folder = scratch({ 'log4j2.xml': xml(appender) });
    const { code, stderr } = await run(folder, program());
    const seen = folder.path('seen');
    expect([code, later(allLines(seen)), tree(seen)['app.log'].length < 11_000]).toEqual([0, numbered(300), true]);
    expect(leftovers(folder.path('logs'))).toEqual([]);
    expectAccounted(folder, allLines(seen), stderr);
  });

  test.each([
    ['the console', `<Console name="A">${LAYOUT}</Console>`, ''],
    ['a stream', '<Null name="A"/>', `attach({ write: (line) => fs.writeSync(1, line) })`],
    [
      'Failover',
      `<Failover name="A" primary="B"><Failovers><AppenderRef ref="C"/></Failovers></Failover><Null name="C"/><Console name="B" ignoreExceptions="false">${LAYOUT}</Console>`,
      '',
    ],
    ['a stream from a function', '<Null name="A"/>', `attach(() => ({ write: (line) => fs.writeSync(1, line) }))`],
    ["one of Node's", '<Null name="A"/>', `attach(fs.createWriteStream('', { fd: 1, autoClose: false }))`],
    [
      'FingersCrossed',
      `<FingersCrossed name="A"><AppenderRef ref="B"/></FingersCrossed><Console name="B" immediateFlush="false">${LAYOUT}</Console>`,
      '',
    ],
  ])('%s goes on', async (_, appender, setUp) => {
    const folder = scratch({ 'log4j2.xml': xml(appender), 'logs/.keep': '' });
    const { code, stdout, stderr } = await run(folder, program(setUp));
    expect([code, later(lines(stdout))], stderr).toEqual([0, numbered(300)]);
    expectAccounted(folder, lines(stdout), stderr);
  });

  test.each(['', 'spoolDirectory="spool"'])('a collector goes on getting lines %s', async (more) => {
    const { url, taken } = await httpCollector();
    const folder = scratch({
      'log4j2.xml': xml(`<Http name="A" url="${url}" batchSize="500" ${more}>${LAYOUT}</Http>`),
      'logs/.keep': '',
    });
    const { code, stderr } = await run(folder, program());
    expect([code, later(taken)], stderr).toEqual([0, numbered(300)]);
    expectAccounted(folder, taken, stderr);
  });
});

test('a first event from a full stack does not cost the configuration', async () => {
  const route = '<File name="r" fileName="${ctx:depth}.log"/>';
  const folder = scratch({
    'log4j2.xml': xml(`<Routing name="A"><Routes pattern="$\${ctx:depth}"><Route>${route}</Route></Routes></Routing>`),
  });
  const code = `const log = getLogger(); let calls = 0;
    const walk = () => { try { walk(); } catch (error) { if (calls++ < 3000) log.info({ depth: calls % 5 }, 'deep'); throw error; } };
    try { walk(); } catch {}
    for (let depth = 0; depth < 5; depth++) log.info({ depth }, 'last');`;
  const { stdout, stderr } = await run(folder, code);
  expect([stdout, stderr]).toEqual([
    '',
    expect.stringMatching(/Dropped \d+ events that were logged while the stack was full/),
  ]);
  expect(numbered(5).map((depth) => lines(folder.read(`${depth}.log`)).at(-1))).toEqual(Array(5).fill('last'));
});
