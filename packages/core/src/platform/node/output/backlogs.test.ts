import fs from 'node:fs';
import { Level, LogManager } from '@millrace/core';
import { BoundedQueue } from '@millrace/core/spi';
import { configure, freePort, lines, run, scratch, takeStatus, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';

test.each([
  ['a file', () => '<File name="A" fileName="log4j2.xml/app.log"/>', ''],
  ['a stream', () => '<Null name="A"/>', 'attach({ write: () => new Promise(() => {}) });'],
  ['a collector', (port) => `<Socket name="A" host="127.0.0.1" port="${port}"/>`, ''],
])('8 MiB of short lines that wait for %s cost less than twice that', async (_, appender, setUp) => {
  const folder = scratch({ 'log4j2.xml': xml(appender(await freePort())) });
  const script = `${setUp}
    const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
    getLogger().info('first');
    const before = used();
    for (let i = 0; i < 900000; i++) getLogger().info('ok {}', i);
    console.log((used() - before) / 2 ** 20);
    process.exit();`;
  const { stdout, stderr } = await run(folder, script, { flags: ['--expose-gc'] });
  expect(Number(stdout)).toBeGreaterThan(7);
  expect(Number(stdout)).toBeLessThan(16);
  const counts = [...stderr.matchAll(/(?:Dropped|up to) (\d+)/g)].map(([, count]) => Number(count));
  expect(counts.reduce((sum, count) => sum + count)).toBe(900_001);
});

test('a queue gives back what a plain list would, however it packs it', () => {
  const kinds = [String, (n) => `é😀${n}`, (n) => `\ud83d${n}`, (n) => Buffer.from(`${n}`), (n) => ({ n }), () => ''];
  const levels = [Level.ERROR, Level.INFO, Level.DEBUG];
  const step = fc.oneof(
    fc.record({ add: fc.nat(4000), kind: fc.nat(kinds.length - 1), level: fc.nat(2) }),
    fc.record({ take: fc.nat(5000) }),
  );
  const property = fc.property(
    fc.integer({ min: 20_000, max: 90_000 }),
    fc.array(step, { size: 'medium', maxLength: 14 }),
    (limit, steps) => {
      const [queue, lists] = [new BoundedQueue('a test', limit), [[], [], []]];
      let [number, bytes] = [0, 0];
      for (const { add = 0, kind, level, take } of [...steps, { take: Infinity }]) {
        for (let i = 0; i < add; i++) {
          const item = kinds[kind](++number);
          const size = item.n ? 5 : Buffer.byteLength(item);
          queue.add(item, size, levels[level]);
          for (const list of lists.slice(level + 1).reverse())
            while (list.length > 0 && bytes + size > limit) bytes -= list.pop().size;
          if (bytes + size > limit) continue;
          lists[level].push({ item, size, number });
          bytes += size;
        }
        if (take === undefined) continue;
        const due = lists
          .flat()
          .sort((a, b) => a.number - b.number)
          .slice(0, take);
        expect(JSON.stringify(queue.take(take, Infinity)) === JSON.stringify(due.map(({ item }) => item))).toBe(true);
        queue.done();
        for (const { size } of due) bytes -= size;
        lists.forEach((list, at) => (lists[at] = list.filter(({ number }) => number > (due.at(-1)?.number ?? 0))));
      }
    },
  );
  fc.assert(property, { numRuns: 60 });
  takeStatus();
});

/** Logs a batch of three lines to a disk that has room for one and a half. */
async function fillDisk() {
  const folder = scratch();
  const file = folder.path('app.log');
  const { log } = configure(xml(`<File name="A" fileName="${file}" immediateFlush="false"/>`));
  const real = fs.writeSync;
  let room = 6;
  const spy = vi.spyOn(fs, 'writeSync').mockImplementation((fd, bytes, start, length) => {
    if (room === 0) throw Object.assign(new Error('ENOSPC'), { code: 'ENOSPC' });
    const done = real(fd, bytes, start, Math.min(length, room));
    room -= done;
    return done;
  });
  for (const message of ['one', 'two', 'six']) log.info(message);
  await LogManager.flush();
  expect(takeStatus()).toEqual([expect.stringContaining('ENOSPC')]);
  return { folder, file, free: () => spy.mockRestore() };
}

test("a line that a full disk cut is written again whole after another writer's", async () => {
  const { folder, file, free } = await fillDisk();
  free();
  fs.appendFileSync(file, ' other\n');
  await LogManager.shutdown();
  expect(lines(folder.read('app.log'))).toEqual(['one', 'tw other', 'two', 'six']);
});

test('and if the other writer gets in just before its rest', async () => {
  const { folder, file, free } = await fillDisk();
  free();
  const real = fs.writeSync;
  vi.spyOn(fs, 'writeSync').mockImplementationOnce((...args) => (fs.appendFileSync(file, ' other\n'), real(...args)));
  await LogManager.shutdown();
  expect(lines(folder.read('app.log'))).toEqual(['one', 'tw other', 'o', 'two', 'six']);
});

test('alone, it is simply finished', async () => {
  const { folder, free } = await fillDisk();
  free();
  await LogManager.shutdown();
  expect(folder.read('app.log')).toBe('one\ntwo\nsix\n');
});

test('of a batch that was written in part, only the rest is counted', async () => {
  await fillDisk();
  await LogManager.shutdown();
  expect(takeStatus()).toEqual([expect.stringContaining('Dropped 2 lines')]);
});
