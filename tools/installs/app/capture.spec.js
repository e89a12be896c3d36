/* global expect, jest, test */
/* eslint-disable @typescript-eslint/no-require-imports */
const { getLogger } = require('millrace');
const { captureLogs } = require('millrace/testing');

const { setTimeout: realTimeout } = globalThis;
const log = getLogger('shop');

test.concurrent.each([1, 2])('gets the events of order %i alone', async (id) => {
  const events = await captureLogs(async () => {
    log.debug({ id }, 'paying');
    await new Promise((resolve) => realTimeout(resolve, 5));
    log.warn({ order: { id } }, 'declined', new Error('no funds'));
  });
  expect(events.map(({ fields }) => fields)).toStrictEqual([{ id }, { order: { id } }]);
  expect(events[1]).toMatchObject({ level: { name: 'WARN' }, error: new Error('no funds') });
});

test('works under fake timers, and a failed match shows a diff', async () => {
  jest.useFakeTimers({ now: 0 });
  const captured = captureLogs(() => new Promise((done) => setTimeout(() => done(log.info({ id: 7 }, 'later')), 1000)));
  jest.runAllTimers();
  const events = await captured;
  expect(events).toMatchObject([{ time: 1000 }]);
  expect(() => expect(events).toMatchObject([{ fields: { id: 8 } }])).toThrow(/"id": 8[^]*"id": 7/);
});
