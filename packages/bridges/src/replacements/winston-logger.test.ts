import { getLogger } from '@millrace/core';
import { configure, takeStatus, watchEvents, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { winstonLogger } from './winston-logger.js';

test("its level is that of its name, and verbose lies between winston's http and debug", () => {
  const { list } = configure(xml('<List name="A"><PatternLayout pattern="%F %m"/></List>'));
  const log = winstonLogger('shop', { level: 'verbose' });
  for (const name of Object.keys(log.levels)) log[name](name);
  expect(list()).toEqual(['error', 'warn', 'info', 'http', 'verbose'].map((name) => `winston-logger.test.ts ${name}`));
  expect([log.child({}).level, log.isVerboseEnabled(), log.isLevelEnabled('debug')]).toEqual(['verbose', true, false]);
  log.level = 'warn';
  expect([log.level, getLogger('shop').getLevel().name]).toEqual(['warn', 'WARN']);
});

test('defaultMeta, silent, timers and levels of its own work', () => {
  const { events } = watchEvents();
  const log = winstonLogger('shop', { levels: { crit: 0, error: 1, info: 3 }, defaultMeta: { a: 1 } });
  log.defaultMeta.b = 2;
  log.crit('%s of', 'one', [1], new Date(0), { c: 3 });
  log.profile('job').profile('job', { level: 'error' });
  log.startTimer().done({ message: 'timed' });
  log.silent = true;
  log.child({}).error('no');
  const durationMs = expect.any(Number);
  expect(events).toMatchObject([
    {
      level: { name: 'CRIT', intLevel: 100 },
      message: 'one of [ 1 ] 1970-01-01T00:00:00.000Z',
      fields: { a: 1, b: 2, c: 3 },
    },
    { level: { name: 'ERROR' }, message: 'job', fields: { durationMs } },
    { level: { name: 'INFO' }, message: 'timed', fields: { durationMs } },
  ]);
});

test('end flushes and emits finish, and what needs a transport says that it has no effect', async () => {
  const { events } = watchEvents();
  const log = winstonLogger();
  await new Promise((resolve) => log.on('finish', resolve).on('error', resolve).end());
  log
    .add({})
    .on('data', () => {})
    .log('loud', 'kept')
    .exceptions.handle();
  expect(takeStatus().join()).toMatch(
    /add\(\) has no effect.*never emits "data".*"loud" is not a level.*logUncaughtErrors/,
  );
  expect(events).toMatchObject([{ level: { name: 'INFO' }, message: 'kept' }]);
  expect(() => winstonLogger('shop', { transports: [] })).toThrow('no option "transports"');
});
