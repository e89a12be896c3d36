import {
  allLines,
  bySize,
  eventually,
  leftovers,
  numbered,
  rolling,
  run,
  scratch,
  start,
  tree,
} from '@millrace/test-support';
import { expect, test } from 'vitest';

const writing = (name, count) => `
  for (let i = 0; i < ${count}; i++) {
    getLogger().info('${name}' + i);
    if (i % 100 === 0) await new Promise(setImmediate);
  }
  await LogManager.shutdown();`;

const NAMES = ['a', 'b', 'c', 'd'];

function expectEveryLine(dir, names, count) {
  const found = allLines(dir);
  expect(found).toHaveLength(names.length * count);
  for (const name of names)
    expect(found.filter((line) => line.startsWith(name)).join()).toBe(numbered(count, name).join());
  expect(leftovers(dir)).toEqual([]);
}

test.each([
  ['nomax', {}],
  ['batches', { attributes: 'immediateFlush="false"' }],
  ['direct writing', { strategy: '<DirectWriteRolloverStrategy/>' }],
  [
    'append="false" and a bounded index',
    { attributes: 'append="false"', strategy: '<DefaultRolloverStrategy max="999"/>' },
  ],
])('four processes share one file with %s, and every line is there once and in order', async (_, options) => {
  const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize('8KB'), ...options }) });
  const children = NAMES.map((name) =>
    start(
      folder,
      `LogManager.getContext(); console.log('ready'); await process.stdin.toArray(); ${writing(name, 10_000)}`,
    ),
  );
  for (const child of children) await child.says('ready');
  for (const child of children) child.process.stdin.end();
  for (const child of children) expect(await child.finished).toMatchObject({ code: 0, stderr: '' });
  expectEveryLine(folder.path('logs'), NAMES, 10_000);
  expect(Object.keys(tree(folder.path('logs'))).filter((name) => !name.endsWith('.gz'))).toHaveLength(1);
});

test('so do four worker threads', async () => {
  const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize('8KB') }) });
  for (const name of NAMES)
    folder.write(`${name}.mjs`, `import { getLogger, LogManager } from 'millrace'; ${writing(name, 5000)}`);
  const result = await run(
    folder,
    `import { Worker } from 'node:worker_threads'; for (const name of 'abcd') new Worker('./' + name + '.mjs');`,
  );
  expect(result).toMatchObject({ code: 0, stderr: '' });
  expectEveryLine(folder.path('logs'), NAMES, 5000);
});

test('a paused writer blocks nobody, and the file that it holds is not compressed until it lets go', async () => {
  const folder = scratch({ 'log4j2.xml': rolling('logs', { attributes: 'immediateFlush="false"' }) });
  const paused = start(
    folder,
    `getLogger().info('p0'); fs.writeSync(1, 'pausing'); process.kill(process.pid, 'SIGSTOP'); await LogManager.shutdown();`,
  );
  await paused.says('pausing');
  expect(await run(folder, writing('a', 2000))).toMatchObject({ code: 0, stderr: '' });
  expect(Object.keys(tree(folder.path('logs'))).slice(0, 2)).toEqual(['app-1.log', 'app-2.log.gz']);
  paused.process.kill('SIGCONT');
  await paused.finished;
  expect(allLines(folder.path('logs')).sort()).toEqual([...numbered(2000, 'a'), 'p0'].sort());
  expect(Object.keys(tree(folder.path('logs')))[0]).toBe('app-1.log.gz');
});

test('a writer that is paused in the middle of a roll loses its lock, and harms nothing when it wakes', async () => {
  const folder = scratch({ 'log4j2.xml': rolling('logs') });
  const script = `
    const rename = fs.renameSync;
    fs.renameSync = (from, to) => {
      if (from.endsWith('app.log')) {
        fs.renameSync = rename;
        fs.writeSync(1, 'pausing');
        process.kill(process.pid, 'SIGSTOP');
      }
      rename(from, to);
    };`;
  const paused = start(folder, script + writing('p', 1000));
  await paused.says('pausing');
  expect(await run(folder, writing('a', 1000))).toMatchObject({ code: 0, stderr: '' });
  paused.process.kill('SIGCONT');
  expect(await paused.finished).toMatchObject({ code: 0, stderr: '' });
  expectEveryLine(folder.path('logs'), ['a', 'p'], 1000);
});

test('a running writer finishes what a killed one held', async () => {
  const folder = scratch({ 'log4j2.xml': rolling('logs') });
  const killed = start(
    folder,
    `getLogger().info('k0'); fs.writeSync(1, 'pausing'); process.kill(process.pid, 'SIGSTOP');`,
  );
  await killed.says('pausing');
  await start(
    folder,
    `for (let i = 0; i < 300; i++) getLogger().info('a' + i); console.log('idle'); setInterval(() => {}, 1000);`,
  ).says('idle');
  killed.process.kill('SIGKILL');
  await eventually(() => expect(Object.keys(tree(folder.path('logs')))).toEqual(['app-1.log.gz', 'app.log']));
  expect(allLines(folder.path('logs'))).toEqual(['k0', ...numbered(300, 'a')]);
});
