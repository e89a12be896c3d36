import { setTimeout as sleep } from 'node:timers/promises';
import { configure as usual, fromObject, getLogger, Level, LoggerContext, ThreadContext } from 'millrace';
import { configure, run, scratch, xml } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';
import { captureLogs } from './index.js';

const log = getLogger('shop');
const messages = (events) => events.map(({ message }) => message);
const start = () => configure(xml('<List name="A"/>', '<Root level="warn"><AppenderRef ref="A"/></Root>'));

test('it gives the events of every level, and no appender gets them', async () => {
  const { list } = start();
  const order = { id: 7 };
  const events = await captureLogs(async () => {
    log.child({ user: 'ann' }).trace({ order }, 'paying {}', 5);
    order.id = 8;
    await sleep(1);
    if (log.isEnabled('debug')) ThreadContext.run({ request: 'r1' }, () => log.error('declined'));
  });
  log.warn('after');
  expect(events).toMatchObject([
    { level: Level.TRACE, loggerName: 'shop', message: 'paying 5', fields: { user: 'ann', order: { id: 7 } } },
    { level: Level.ERROR, context: { request: 'r1' } },
  ]);
  expect([list(), log.isEnabled('debug')]).toEqual([['after'], false]);
});

test('captures that overlap get only their own, and other code is left alone', async () => {
  const { list } = start();
  const work = async (name, level = 'debug') => {
    for (const step of [1, 2]) log[level](name + (await sleep(step, step)));
  };
  const [a, b] = await Promise.all([
    captureLogs(() => work('a')),
    captureLogs(() => work('b')),
    work('c', 'warn'),
    work('d'),
  ]);
  expect([messages(a), messages(b), list()]).toEqual([
    ['a1', 'a2'],
    ['b1', 'b2'],
    ['c1', 'c2'],
  ]);
});

test('an outer capture also gets what an inner one does, and neither what comes after its end', async () => {
  const { list } = start();
  let inner, late;
  const outer = await captureLogs(async () => {
    inner = await captureLogs(() => log.info('inner'));
    late = sleep(5).then(() => log.warn('late'));
  });
  await captureLogs(() => late);
  expect([messages(inner), messages(outer), list()]).toEqual([['inner'], ['inner'], ['late']]);
});

test('it needs no real timer', async () => {
  start();
  vi.useFakeTimers({ now: 1000, toFake: ['Date', 'setTimeout', 'setImmediate', 'queueMicrotask'] });
  const events = await captureLogs(() => {
    setTimeout(() => log.info('later'), 60_000);
    vi.runAllTimers();
  });
  expect(events).toMatchObject([{ message: 'later', time: 61_000 }]);
});

test('a fake timer logs to the capture that set it, whoever advances the clock', async () => {
  start();
  const { setTimeout: real } = globalThis;
  vi.useFakeTimers();
  const { setTimeout: fake } = globalThis;
  const work = (name) => () => new Promise((done) => setTimeout(() => done(log.info(name)), 1000));
  const captures = [captureLogs(work('a')), captureLogs(work('b'))];
  await vi.advanceTimersByTimeAsync(1000);
  expect((await Promise.all(captures)).map(messages)).toEqual([['a'], ['b']]);
  expect(setTimeout).toBe(fake);
  await captureLogs(() => vi.useRealTimers());
  expect(setTimeout).toBe(real);
});

test('what the work throws is thrown, and logging is as before', async () => {
  const { list } = start();
  await expect(captureLogs(() => JSON.parse(''))).rejects.toThrow(SyntaxError);
  await expect(captureLogs(Promise.resolve())).rejects.toThrow('takes a function');
  log.warn('after');
  expect(list()).toEqual(['after']);
});

test('it sees what redaction leaves, also if the work configures, and what a private context logs', async () => {
  const own = new LoggerContext();
  own.setConfiguration(fromObject({ loggers: { Root: { level: 'off' } } }));
  const events = await captureLogs(() => {
    usual({ redact: ['password'] });
    log.info({ password: 'x' }, 'login');
    own.getLogger('driver').debug('private');
  });
  await own.stop();
  expect(events).toMatchObject([{ fields: { password: '[REDACTED]' } }, { message: 'private' }]);
});

test('under node:test, concurrent tests with mock timers pass, and a failed match shows a diff', async () => {
  const folder = scratch({
    'pay.mjs': `import assert from 'node:assert/strict';
      import { describe, it } from 'node:test';
      import { getLogger } from 'millrace';
      import { captureLogs } from 'millrace/testing';
      const pay = async (id) => { await new Promise(setImmediate); getLogger('shop').warn({ id }, 'unprinted'); };
      const fieldsOf = async (work) => (await captureLogs(work)).map(({ fields }) => fields);
      describe('together', { concurrency: true }, () => {
        for (const id of [1, 2]) it('pays', async () => assert.deepEqual(await fieldsOf(() => pay(id)), [{ id }]));
      });
      it('ticks', async ({ mock }) => {
        mock.timers.enable({ apis: ['setTimeout'] });
        const work = () => (setTimeout(() => getLogger().info({ id: 3 }, 'm'), 9999), mock.timers.tick(9999));
        assert.deepEqual(await fieldsOf(work), [{ id: 3 }]);
      });
      it('fails', async () => {
        const [event] = await captureLogs(() => getLogger().info({ id: 7 }, 'm'));
        assert.deepEqual(event, { ...event, fields: { id: 8 } });
      });`,
  });
  const { stdout } = await run(folder, 'pay.mjs', { flags: ['--test-reporter=tap', '--no-warnings'] });
  expect(stdout).toMatch(/\+\s+id: 7\s+-\s+id: 8.*# pass 3\n# fail 1/s);
  expect(stdout).not.toContain('unprinted');
});
