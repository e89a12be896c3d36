import { EventEmitter } from 'node:events';
import { watchEvents } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { logPg } from '../index.js';

/** A client of pg's shape, of a class that the test may patch. It answers with what it was asked. */
function newClient() {
  class Client extends EventEmitter {
    connect() {}
    query(config, callback = config.callback) {
      const result = { rowCount: 1, config, callback };
      return callback ? void callback(null, result) : Promise.resolve(result);
    }
  }
  return [new Client(), Client.prototype];
}

/** Patches `query` as a tracer does, and gives what takes the patch off. */
function patch(prototype, change) {
  const { query } = prototype;
  prototype.query = function (config, ...rest) {
    return query.call(this, change(config), ...rest);
  };
  return () => (prototype.query = query);
}

test.each(['before', 'after'])('a patch on the prototype from %s the hook runs until it is taken off', async (when) => {
  const { events } = watchEvents();
  const [client, prototype] = newClient();
  if (when === 'after') logPg(client);
  const unpatch = patch(prototype, (text) => `${text} -- traced`);
  if (when === 'before') logPg(client);
  expect((await client.query('SELECT 1')).config).toBe('SELECT 1 -- traced');
  unpatch();
  expect((await client.query('SELECT 2')).config).toBe('SELECT 2');
  expect(events.map(({ message }) => message)).toEqual(['SELECT 1', 'SELECT 2']);
});

test("a config can be spread by the next wrapper, and the application's own is not changed", () => {
  const { events } = watchEvents();
  const [client, prototype] = newClient();
  patch(prototype, (config) => ({ ...config }));
  logPg(client);
  const results = [];
  client.query(Object.freeze({ text: 'SELECT $1', values: [7], callback: (_, { config }) => results.push(config) }));
  expect([results, events.length]).toMatchObject([[{ text: 'SELECT $1', values: [7] }], 1]);
});

test('a callback reaches the next wrapper with its name, length and properties', () => {
  watchEvents();
  const [client] = newClient();
  logPg(client);
  let seen;
  function done(error, { callback }) {
    seen = [callback.name, callback.length, callback.isTraced];
  }
  client.query('SELECT 1', Object.assign(done, { isTraced: true }));
  expect(seen).toEqual(['done', 2, true]);
});
