import assert from 'node:assert';
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { MessageChannel } from 'node:worker_threads';
import { getMarker, Level, PatternLayout, ThreadContext } from '@millrace/core';
import { configure, xml } from '@millrace/test-support';
import { Writable as OldWritable } from 'readable-stream-3';
import { expect, test } from 'vitest';
import { attach } from './index.js';

function eventsOf(work) {
  const { log } = configure(xml('<Null name="A"/>'));
  const events = [];
  attach({ writableObjectMode: true, write: (event) => events.push(event) });
  work(log);
  return events;
}

test('an event can be spread, compared and cloned', () => {
  const [event] = eventsOf((log) => ThreadContext.run({ request: 'r1' }, () => log.warn({ id: 7 }, 'paid {}', 5)));
  const data = { level: Level.WARN, loggerName: 'shop', message: 'paid 5', template: 'paid {}', args: [5] };
  expect({ ...event }).toMatchObject({ ...data, fields: { id: 7 }, context: { request: 'r1' } });
  assert.deepStrictEqual(event, { ...event });
  expect(structuredClone(event)).toEqual({ ...event, level: { name: 'WARN', intLevel: 300 } });
  expect(() => expect(event).toMatchObject({ fields: { id: 8 } })).toThrow(/to match object/);
});

test('it is still an event for a layout, and for JSON', () => {
  const [event] = eventsOf((log) => log.info(getMarker('SQL'), { id: 7 }, 'paid'));
  expect(new PatternLayout({ pattern: '%p %marker %X{id} %m' }).format(event)).toBe('INFO SQL 7 paid');
  expect([event.get('id'), event.with({ message: 'other' }).message]).toEqual([7, 'other']);
  expect(JSON.parse(JSON.stringify(event))).toMatchObject({ level: 'INFO', marker: 'SQL', fields: { id: 7 } });
});

test.each([
  ['a function', { pay() {} }, { pay: '[Function: pay]' }],
  ['a class', [class Order {}], ['[class Order]']],
  ['a symbol', Symbol('a'), 'Symbol(a)'],
  ['a Map of functions', new Map([[1, Math.abs]]), new Map([[1, '[Function: abs]']])],
  ['a WeakMap', new WeakMap(), '[WeakMap]'],
  ['a URL', new URL('http://shop.test/a?b=1'), 'http://shop.test/a?b=1'],
  ['headers', new Headers({ accept: 'text/plain' }), { accept: 'text/plain' }],
  ['a query', new URLSearchParams('a=1'), { a: '1' }],
  ['a Proxy', new Proxy({ a: 1 }, {}), { a: 1 }],
  ['an error', new TypeError('declined'), new TypeError('declined')],
])('with %s in it, it crosses a MessagePort', async (_, value, arrived) => {
  const { port1, port2 } = new MessageChannel();
  port1.postMessage(eventsOf((log) => log.info({ value }, 'saw {}', value))[0]);
  const [event] = await once(port2, 'message');
  port1.close();
  expect([event.fields.value, event.message]).toEqual([arrived, expect.stringMatching(/^saw /)]);
});

test('a stream built on readable-stream 3 gets events', async () => {
  const { log } = configure(xml('<Null name="A"/>'));
  const got = [];
  const stream = new OldWritable({ objectMode: true, write: (event, _, done) => done(void got.push(event.message)) });
  expect(stream.writableObjectMode).toBeUndefined();
  const attachment = attach(stream);
  log.info('declined');
  await attachment.detach();
  expect(got).toEqual(['declined']);
});

test('a loop that reads events may leave, which is no error', async () => {
  const { log } = configure(xml('<Null name="A"/>', '<Root level="off"/>'));
  const events = new PassThrough({ objectMode: true });
  attach(events, { level: 'info' });
  for (const message of 'abc') log.info(message);
  const seen = [];
  for await (const { message } of events) if (seen.push(message) === 2) break;
  await new Promise((resolve) => setTimeout(resolve, 10));
  expect([seen, log.isEnabled('info')]).toEqual([['a', 'b'], false]);
});
