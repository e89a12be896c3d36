// A command that ends in `process.exit()` has no background in which to compress or delete.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import zlib from 'node:zlib';
import { allLines, bySize, leftovers, numbered, rolling, run, scratch, tree } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const CLEAN = { code: 0, stderr: '' };
const deleting = (count, strategy = 'DefaultRolloverStrategy fileIndex="nomax"') =>
  `<${strategy}><Delete basePath="logs" maxDepth="3"><IfFileName glob="**app-*"/><IfAccumulatedFileCount exceeds="${count}"/></Delete></${strategy.split(' ')[0]}>`;

test.each(['', '.gz', '.br', '.zip', ...(zlib.zstdCompressSync ? ['.zst'] : [])])(
  'each run leaves its archives "%s" complete and pruned',
  async (suffix) => {
    const folder = scratch({
      'log4j2.xml': rolling('logs', { pattern: `app-%i.log${suffix}`, policy: bySize(1), strategy: deleting(3) }),
    });
    const ends = [
      'process.exit()',
      'await null; process.exit()',
      'LogManager.shutdown(); process.exit()',
      `process.on('exit', () => LogManager.shutdown()); process.exit()`,
    ];
    for (const [at, end] of ends.entries())
      expect(await run(folder, `for (const n of [0, 1]) getLogger().info('{}', ${2 * at} + n); ${end}`)).toMatchObject(
        CLEAN,
      );
    const dir = folder.path('logs');
    expect([tree(dir), leftovers(dir)]).toEqual([
      { [`app-5.log${suffix}`]: '4\n', [`app-6.log${suffix}`]: '5\n', [`app-7.log${suffix}`]: '6\n', 'app.log': '7\n' },
      [],
    ]);
    if (suffix === '.zip')
      expect(String(execFileSync('unzip', ['-p', `${dir}/app-7.log.zip`, 'app-7.log']))).toBe('6\n');
  },
);

test('a large file holds up only the exit of a later run', async () => {
  const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize('20MB') }) });
  const dir = folder.path('logs');
  await run(folder, `for (let i = 0; i < 22; i++) getLogger().info(String(i).padEnd(2 ** 20)); process.exit();`);
  expect(Object.keys(tree(dir))).toEqual(['app-1.log', 'app.log']);
  expect(await run(folder, `LogManager.getContext(); await new Promise(setImmediate); process.exit(3);`)).toMatchObject(
    { code: 3, stderr: '' },
  );
  expect([Object.keys(tree(dir)), leftovers(dir)]).toEqual([['app-1.log.gz', 'app.log'], []]);
  expect(allLines(dir).map((line) => line.trim())).toEqual(numbered(22));
});

test('a file that is too large for any exit says so, and holds up no other', async () => {
  const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize(1), pattern: '%i.zip' }) });
  fs.truncateSync(folder.write('logs/app.log', ''), 130 * 2 ** 20);
  const code = `for (const line of 'ab') getLogger().info(line); process.exit();`;
  expect(await run(folder, code)).toMatchObject(CLEAN);
  expect((await run(folder, code)).stderr).toMatch(
    /^millrace WARN .*1 is too large to be compressed during an exit.*\n$/,
  );
  expect(fs.readdirSync(folder.path('logs')).filter((name) => name[0] !== '.')).toEqual([
    '1',
    '2.zip',
    '3.zip',
    '4.zip',
    'app.log',
  ]);
});

test('a worker, which is ended with no exit of its own, finishes what the last one left', async () => {
  const folder = scratch({
    'log4j2.xml': rolling('logs', { policy: bySize(1), strategy: deleting(1) }),
    'main.cjs': `const { Worker, isMainThread, parentPort } = require('node:worker_threads');
      if (isMainThread) new Worker(__filename).on('message', () => process.exit());
      else for (require('millrace').getLogger().info('a'), parentPort.postMessage(0); ; );`,
  });
  for (let count = 0; count < 5; count++) expect(await run(folder, 'main.cjs')).toMatchObject(CLEAN);
  expect(Object.keys(tree(folder.path('logs')))).toEqual(['app-3.log.gz', 'app-4.log', 'app.log']);
});

test('what cannot be done within shutdownTimeout is left whole', async () => {
  const text = rolling('logs', { policy: bySize('12MB') }).replace('<Configuration', '$& shutdownTimeout="1"');
  const folder = scratch({ 'log4j2.xml': text });
  await run(folder, `for (let i = 0; i < 14; i++) getLogger().info(String(i).padEnd(2 ** 20)); process.exit();`);
  expect(Object.keys(tree(folder.path('logs')))).toEqual(['app-1.log', 'app.log']);
  expect(leftovers(folder.dir).filter((name) => !name.includes('.app.log.millrace'))).toEqual([]);
});

describe('with no fileName', () => {
  const DIRECT = 'DirectWriteRolloverStrategy';

  /** Runs a command once at each of these times of 2024, and gives what is then on the disk. */
  async function runAt(options, times, files = {}) {
    const folder = scratch({ ...files, 'log4j2.xml': rolling('logs', { strategy: `<${DIRECT}/>`, ...options }) });
    for (const time of times) {
      const code = `const now = Date.parse('2024-${time}:00Z');
        globalThis.Date = Object.assign(class extends Date {}, { now: () => now });
        getLogger().info('${time}');
        for (const { path } of (await import('millrace/spi')).openFiles()) fs.utimesSync(path, now / 1000, now / 1000);
        process.exit();`;
      expect(await run(folder, code)).toMatchObject(CLEAN);
    }
    expect(leftovers(folder.dir)).toEqual([]);
    return Object.assign(tree(folder.path('logs')), {
      folders: fs.readdirSync(folder.path('logs')).filter((name) => !name.includes('.')),
    });
  }

  test('restarts go on in the file of their period, and one that ended meanwhile is compressed', async () => {
    const weekly = { pattern: 'app-%d{MMdd-HHmm}.log.gz', policy: '<CronTriggeringPolicy schedule="0 0 0 ? * MON"/>' };
    const others = { 'logs/app-1.log': 'other', 'logs/app-x-0101-0000.log': 'other' };
    expect(await runAt(weekly, ['05-07T12:00', '05-10T09:00', '05-14T08:00'], others)).toEqual({
      'app-0507-1200.log.gz': '05-07T12:00\n05-10T09:00\n',
      'app-0514-0800.log': '05-14T08:00\n',
      'app-1.log': 'other',
      'app-x-0101-0000.log': 'other',
      folders: [],
    });
    const hours = {
      pattern: 'app-%d{dd-HH}-%i.log.gz',
      policy: '<TimeBasedTriggeringPolicy interval="4" modulate="true"/>',
    };
    expect(await runAt(hours, ['05-07T05:00', '05-07T07:00', '05-07T08:00'])).toEqual({
      'app-07-05-1.log.gz': '05-07T05:00\n05-07T07:00\n',
      'app-07-08-1.log': '05-07T08:00\n',
      folders: [],
    });
  });

  test.each([
    ['app-%d{EEE}.log.gz', ['app-audit.log'], 'app-Tue.log.gz'],
    ['app-%d{HH}.log.gz', ['app-1.log', 'app-77.log'], 'app-05.log.gz'],
    ['app-%d-%i.log.gz', ['app-2024-05-06-07.log', 'app-2024-13-40-1.log'], 'app-2024-05-07-1.log.gz'],
    ['%d{d.M.yy}/%d{hmma}_%2i.gz', ['7.5.24/1399AM_ 1'], '7.5.24/500AM_ 1.gz'],
  ])('%s leaves files alone that only look like its own', async (pattern, others, archive) => {
    const files = Object.fromEntries(others.map((name) => [`logs/${name}`, 'other']));
    const found = await runAt({ pattern, policy: '<CronTriggeringPolicy/>' }, ['05-07T05:00', '05-08T06:00'], files);
    expect(found).toMatchObject({
      ...Object.fromEntries(others.map((name) => [name, 'other'])),
      [archive]: '05-07T05:00\n',
    });
  });

  test('a daily command gets retention, which takes the dated folders that it empties and no others', async () => {
    const daily = {
      pattern: '%d{yyyy}/$${date:MM-dd}/app-%d{dd}.log',
      policy: '<TimeBasedTriggeringPolicy/>',
      strategy: deleting(2, DIRECT),
    };
    const folder = { 'logs/mine/x/app-1.log': '', 'logs/7777/88-99/app-1.log': '' };
    const found = await runAt(daily, ['05-07T05:00', '05-08T05:00', '05-09T05:00'], {});
    expect(Object.keys(found)).toEqual(['2024/05-08/app-08.log', '2024/05-09/app-09.log', 'folders']);
    const none = { ...daily, strategy: deleting(0, DIRECT) };
    expect((await runAt(none, ['05-07T05:00'], folder)).folders).toEqual(['2024', '7777', 'mine']);
  });
});
