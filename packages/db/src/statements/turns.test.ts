import { EventEmitter } from 'node:events';
import { watchEvents } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';
import { logPg, logRedis } from '../index.js';

/** Clients that answer when they are told to, on a clock that moves only then. */
function setUp() {
  let now = 1000;
  vi.spyOn(process, 'uptime').mockImplementation(() => now);
  const { events } = watchEvents();
  const asked = new Map();
  const ask = (name) => new Promise((resolve, reject) => asked.set(name, { resolve, reject }));
  return {
    ask,
    pass: (seconds) => (now += seconds),
    client() {
      const client = Object.assign(new EventEmitter(), { connect() {}, query: ask });
      logPg(client, { slowMs: 3000 });
      return {
        emit: (event) => client.emit(event),
        send: (...all) => all.map((sql) => client.query(sql).catch(String)),
      };
    },
    async answer(name, seconds, how = 'resolve') {
      now += seconds;
      asked.get(name)[how](how === 'resolve' ? [] : new Error('no'));
      await new Promise(setImmediate);
    },
    lines: () => events.map(({ level, message, fields }) => `${level} ${message} ${fields.durationMs}`),
  };
}

test('a statement is timed from the end of the one before it, so only the slow one is slow', async () => {
  const { client, answer, lines } = setUp();
  client().send('a', 'b', 'c', 'd');
  for (const [name, seconds] of Object.entries({ a: 2, b: 2, c: 5, d: 1 })) await answer(name, seconds);
  expect(lines()).toEqual(['DEBUG a 2000', 'DEBUG b 2000', 'WARN c 5000', 'DEBUG d 1000']);
});

test("a connection's idle time, and the time that it takes to open, are no statement's", async () => {
  const { client, answer, pass, lines } = setUp();
  const { send, emit } = client();
  send('a');
  pass(9);
  emit('connect');
  await answer('a', 1);
  pass(9);
  send('b');
  await answer('b', 1);
  expect(lines()).toEqual(['DEBUG a 1000', 'DEBUG b 1000']);
});

test('an answer on another connection takes nothing off', async () => {
  const { client, answer, lines } = setUp();
  client().send('a');
  client().send('b');
  await answer('a', 4);
  await answer('b', 1);
  expect(lines()).toEqual(['WARN a 4000', 'WARN b 5000']);
});

test('a failure frees the connection only if it had its turn', async () => {
  const { client, answer, lines } = setUp();
  client().send('a', 'b', 'c', 'd');
  await answer('d', 2, 'reject');
  await answer('a', 2);
  await answer('b', 4, 'reject');
  await answer('c', 1);
  expect(lines()).toEqual(['ERROR d 2000', 'WARN a 4000', 'ERROR b 4000', 'DEBUG c 1000']);
});

test("a slow batch of node-redis has a line of its own, even if the next command's answer overtakes it", async () => {
  const { ask, answer, lines } = setUp();
  const unused = ['_executeCommand', '_executeScript', '_executeMulti', 'quit'];
  for (const prefix of ['', 'p', 's'])
    for (const verb of ['subscribe', 'unsubscribe'])
      unused.push(prefix ? prefix + verb[0].toUpperCase() + verb.slice(1) : verb);
  const client = Object.assign(
    new EventEmitter(),
    ...unused.map((name) => ({ [name]: ask, [name.toUpperCase()]: ask })),
    { sendCommand: ([name]) => ask(name), _executePipeline: () => ask('batch') },
  );
  logRedis({ _self: client });
  void client._executePipeline([{ args: ['KEYS', '*'] }]);
  void client.sendCommand(['PING']);
  await answer('PING', 4);
  await answer('batch', 0);
  expect(lines()).toEqual(['DEBUG PING 0', 'DEBUG KEYS ? undefined', 'WARN PIPELINE 4000']);
});
