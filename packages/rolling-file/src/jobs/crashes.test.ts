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
} from '@millrace/testing';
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
  watch(fs, 'renameSync unlinkSync rmdirSync writeFileSync openSync write');
  watch(fs.promises, 'open');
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
])('after %s at any step of a roll with %s, the next start finishes the work', async (how, strategy) => {
  const options = { policy: bySize(1), strategy };
  for (let step = 1; ; step++) {
    const folder = scratch({ 'log4j2.xml': rolling('logs', options) });
    const dir = folder.path('logs');
    const { code, stdout } = await run(folder, DYING, { env: { STEP: String(step), HOW: how } });
    // Reading unpacks each archive, so none with a final name is partial.
    tree(dir);

    configure(rolling(dir, options)).log.info('next');
    await LogManager.shutdown();
    const plain = Object.keys(tree(dir)).filter((name) => !name.endsWith('.gz'));
    expect({ step, lines: allLines(dir).sort(), plain: plain.length, leftovers: leftovers(dir) }).toEqual({
      step,
      lines: [...lines(stdout), 'next'],
      plain: 1,
      leftovers: [],
    });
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
