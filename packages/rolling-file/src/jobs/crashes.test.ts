import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { LogManager } from '@millrace/core';
import {
  allLines,
  bySize,
  configure,
  leftovers,
  lines,
  numbered,
  rolling,
  run,
  scratch,
  tree,
} from '@millrace/test-support';
import { expect, test } from 'vitest';

/** Logs three lines, rolling between them, and dies just before its `STEP`th change to the disk. */
const DYING = `
  let steps = 0;
  const { writeSync } = fs;
  const watch = (owner, names) => {
    for (const name of names.split(' ')) {
      const real = owner[name];
      owner[name] = (...args) => {
        if (++steps === Number(process.env.STEP)) process.env.HOW === 'kill' ? process.kill(process.pid, 'SIGKILL') : process.exit(9);
        return real(...args);
      };
    }
  };
  getLogger().info(0);
  writeSync(1, '0\\n');
  watch(fs, 'renameSync unlinkSync rmdirSync linkSync writeFileSync openSync write fsync');
  for (let i = 1; i < 3; i++) {
    getLogger().info(i);
    writeSync(1, i + '\\n');
  }
  await LogManager.shutdown();`;

test.each([
  ['kill', '<DefaultRolloverStrategy fileIndex="nomax"/>'],
  ['kill', '<DefaultRolloverStrategy fileIndex="min"/>'],
  ['kill', '<DirectWriteRolloverStrategy/>'],
  ['exit', '<DefaultRolloverStrategy/>'],
])('after %s at any step of a roll with %s, the next start finishes the work, in a copy too', async (how, strategy) => {
  const options = { policy: bySize(1), strategy };
  for (let step = 1; ; step++) {
    const folder = scratch({ 'log4j2.xml': rolling('logs', options) });
    const dir = folder.path('logs');
    const { code, stdout } = await run(folder, DYING, { env: { STEP: String(step), HOW: how } });
    // Reading unpacks each archive, so none with a final name is partial.
    tree(dir);

    // In a copy, every file has another id.
    const copy = folder.path('copy');
    execFileSync('cp', ['-a', dir, copy]);
    for (const place of [copy, dir]) {
      const original = fs.readdirSync(dir, { recursive: true });
      configure(rolling(place, options)).log.info('next');
      await LogManager.shutdown();
      const plain = Object.keys(tree(place)).filter((name) => !name.endsWith('.gz'));
      expect({ step, place, lines: allLines(place).sort(), plain: plain.length, leftovers: leftovers(place) }).toEqual({
        step,
        place,
        lines: [...lines(stdout), 'next'],
        plain: 1,
        leftovers: [],
      });
      if (place === copy) expect(fs.readdirSync(dir, { recursive: true })).toEqual(original);
    }
    if (code === 0) return expect(step).toBeGreaterThan(20);
  }
});

test('after kill -9 in the middle of a long gzip, no partial file has a final name, and a restart finishes it', async () => {
  const folder = scratch({
    'log4j2.xml': rolling('logs', { policy: bySize('4MB'), attributes: 'immediateFlush="false"' }),
  });
  const dir = folder.path('logs');
  const script = `
    for (let i = 0; i < 700000; i++) getLogger().info(i);
    await LogManager.flush();
    const { write } = fs;
    fs.write = (...args) => write(...args.slice(0, -1), () => process.kill(process.pid, 'SIGKILL'));`;
  expect((await run(folder, script)).signal).toBe('SIGKILL');
  expect(Object.keys(tree(dir))).toEqual(['app-1.log', 'app.log']);
  expect(fs.readdirSync(dir).filter((name) => /^\.1\./.test(name))).toHaveLength(1);
  await run(folder, 'LogManager.getContext();');
  expect([Object.keys(tree(dir)), leftovers(dir)]).toEqual([['app-1.log.gz', 'app.log'], []]);
  expect(allLines(dir).join() === numbered(700_000).join()).toBe(true);
});

test.each([1, 2])(
  'a job of format %i is finished after its folder was moved, with the archives beside it',
  async (format) => {
    const options = { policy: bySize(1), pattern: '../old/%i.gz' };
    const folder = scratch({ 'log4j2.xml': rolling('first/logs', options) });
    await run(folder, `getLogger().info('a'); getLogger().info('b'); process.kill(process.pid, 9);`);
    const [job] = leftovers(folder.dir).filter((name) => name.includes('job'));
    const stored = JSON.parse(folder.read(job));
    expect(stored.format).toBe(2);
    if (format === 1) folder.write(job, JSON.stringify({ ...stored, format, home: undefined, index: undefined }));
    fs.renameSync(folder.path('first'), folder.path('second'));
    configure(rolling(folder.path('second/logs'), options));
    await LogManager.shutdown();
    expect([tree(folder.path('second')), fs.readdirSync(folder.dir), leftovers(folder.dir)]).toEqual([
      { 'logs/app.log': 'b\n', 'old/1.gz': 'a\n' },
      ['log4j2.xml', 'second'],
      [],
    ]);
  },
);
