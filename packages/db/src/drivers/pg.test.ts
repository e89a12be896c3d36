import { once } from 'node:events';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { freePort, watchEvents } from '@millrace/test-support';
import pg from 'pg';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { logPg } from '../index.js';

const settings = { host: '127.0.0.1', user: 'postgres', password: 'hunter2', max: 1 };

beforeAll(async () => {
  const db = await PGlite.create();
  settings.port = await freePort();
  const server = new PGLiteSocketServer({ db, host: settings.host, port: settings.port, maxConnections: 10 });
  await server.start();
  return () => server.stop().then(() => db.close());
}, 60_000);

test('every calling style gives the same result and one line, a second hook replaces the first, and removal leaves no trace', async () => {
  const { events } = watchEvents();
  const client = new pg.Client(settings);
  await client.connect();
  onTestFinished(() => client.end());
  logPg(client);
  const unhook = logPg(client);
  const results = [
    await client.query({ text: 'SELECT $1::int AS n', values: [1] }),
    await new Promise((resolve) =>
      expect(client.query('SELECT 1 AS n', (_, result) => resolve(result))).toBeUndefined(),
    ),
    await new Promise((resolve) => client.query({ text: 'SELECT 1 AS n', callback: (_, result) => resolve(result) })),
    (await once(client.query(new pg.Query('SELECT 1 AS n')), 'end'))[0],
  ];
  expect([results.map(({ rows }) => rows[0].n), events.length]).toEqual([[1, 1, 1, 1], 4]);
  await client.query(`DO $$ BEGIN RAISE WARNING 'careful'; END $$`);
  expect(events.slice(4)).toMatchObject([{ level: { name: 'WARN' }, message: 'careful' }, { message: 'DO ?' }]);
  unhook();
  expect([Object.hasOwn(client, 'query'), client.listenerCount('notice')]).toEqual([false, 0]);
});

test('a pool that cannot connect logs why, without its password', async () => {
  const { lines } = watchEvents();
  const pool = new pg.Pool({ ...settings, port: await freePort() });
  logPg(pool);
  await expect(pool.query('SELECT 1')).rejects.toThrow('ECONNREFUSED');
  expect([lines, lines.join().includes('hunter2')]).toEqual([
    [expect.stringMatching(/Connection failed\nError: connect ECONNREFUSED/)],
    false,
  ]);
});

test('maxLength bounds the parameters too', async () => {
  const { events } = watchEvents();
  const client = new pg.Client(settings);
  await client.connect();
  onTestFinished(() => client.end());
  logPg(client, { parameters: true, maxLength: 100 });
  const { rows } = await client.query('SELECT length($1::text) AS n, $2::int', ['x'.repeat(50_000), 7]);
  expect([rows[0].n, events[0].fields.parameters]).toEqual([50_000, [expect.stringMatching(/^x{100}\W.*cut/), 7]]);
});
