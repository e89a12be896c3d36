import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { as, calledBack, library, outcomeOf } from '../library.js';
import { PAUSE, SLOW_MS } from '../scenarios.js';

const INSERT = 'INSERT INTO t\n  VALUES ($1)';

const using = (client) => ({
  client,
  insert: async (v) => (await client.query(INSERT, [v])).rowCount,
  fail: (v) => client.query('SELECT fail($1)', [v]),
  pause: (seconds) => client.query('SELECT pg_sleep($1)', [seconds]),
  clear: () => client.query('DELETE FROM t'),
  close: () => client.end(),
});

function newPool({ at, closing }, options) {
  const pool = new (library('pg').Pool)({ ...at.pg, max: 1, ...options });
  closing(() => pool.end());
  return pool;
}

const pool = {
  tracedBy: 'pg',
  hook: 'logPg',
  logger: 'db.pg',
  open(hook, at) {
    const client = new (library('pg').Pool)({ ...at.pg, max: 1 });
    hook.logPg(client);
    return using(client);
  },
  usages: {
    'a notice has the context of its statement, not of whoever opened the connection': {
      async run({ open }) {
        const { client } = await as('alice', open);
        await Promise.all(['bob', 'cyd'].map((name) => as(name, () => client.query('SELECT greet($1)', ['hunter2']))));
      },
      lines: ['bob: INFO hello ?', 'bob: DEBUG SELECT greet($1)', 'cyd: INFO hello ?', 'cyd: DEBUG SELECT greet($1)'],
    },
    "the statements of the pool's connect listener": {
      async run(tools) {
        const client = newPool(tools).on('connect', (connection) => connection.query('SELECT 1'));
        tools.hook.logPg(client);
        await client.query('SELECT 2');
      },
      lines: ['DEBUG SELECT 1', 'DEBUG SELECT 2'],
    },
    'the statements of onConnect': {
      only: 'current',
      async run(tools) {
        const client = newPool(tools, { onConnect: (connection) => connection.query('SELECT 1') });
        tools.hook.logPg(client);
        await client.query('SELECT 2');
      },
      lines: ['DEBUG SELECT 1', 'DEBUG SELECT 2'],
    },
    'a busy pool is hooked, and then its client too': {
      async run(tools) {
        const client = newPool(tools);
        const held = await client.connect();
        const keys = Object.keys(held);
        tools.hook.logPg(client);
        await held.query('SELECT 1');
        tools.hook.logPg(held);
        await held.query('SELECT 2');
        const added = Object.keys(held).filter((key) => !keys.includes(key));
        tools.unhook();
        await held.query('SELECT 3');
        held.release();
        return [added, Object.hasOwn(held, 'query'), held.listenerCount('notice')];
      },
      lines: ['DEBUG SELECT 1', 'DEBUG SELECT 2'],
    },
    "callbacks keep their request, and the application's own stores are left alone": {
      async run({ open }) {
        const own = new AsyncLocalStorage();
        const { client } = await own.run('alice', () => as('alice', open));
        const serve = () =>
          new Promise((resolve) =>
            client.query('SELECT 1', () => client.query('SELECT 2', () => resolve(own.getStore()))),
          );
        return own.run('bob', () => as('bob', serve));
      },
      lines: ['bob: DEBUG SELECT 1', 'bob: DEBUG SELECT 2'],
    },
    'a wait for a connection times out': {
      async run(tools) {
        const client = newPool(tools, { connectionTimeoutMillis: 300 });
        tools.hook.logPg(client);
        const held = await client.connect();
        return outcomeOf(() => as('bob', () => client.query('SELECT 1'))).finally(() => held.release());
      },
      lines: [/^bob: ERROR Connection failed ! timeout/],
    },
    "an idle connection's death is nobody's": {
      async run(tools) {
        const { client } = await as('alice', tools.open);
        const { rows } = await client.query('SELECT pg_backend_pid() AS pid');
        await Promise.all([
          once(client, 'error'),
          newPool(tools).query('SELECT pg_terminate_backend($1)', [rows[0].pid]),
        ]);
      },
      lines: [/^DEBUG SELECT pg_backend/, /^ERROR Connection failed ! terminating/],
    },
  },
};

const client = {
  tracedBy: 'pg',
  hook: 'logPg',
  logger: 'db.pg',
  async open(hook, at) {
    const client = new (library('pg').Client)(at.pg);
    hook.logPg(client);
    await client.connect();
    return using(client);
  },
  usages: {
    'a callback in a config with values, and a Query with a callback and without': {
      async run({ open }) {
        const [{ client }, { Query }] = [await open(), library('pg')];
        const rowsBy = async (start) => (await calledBack(start))[2].rows;
        const rows = await as('bob', async () => [
          await rowsBy((callback) => client.query({ text: 'SELECT $1::text AS a', values: ['hunter2'], callback })),
          await rowsBy((callback) => client.query(new Query('SELECT $1::text AS b', ['hunter2'], callback))),
        ]);
        // The tracer's comment turns a Query into a config, whose answer is a promise.
        const asked = client.query(new Query('SELECT 1 AS c'));
        await (asked instanceof Query ? once(asked, 'end') : asked);
        return rows;
      },
      lines: ['bob: DEBUG SELECT $1::text AS a', 'bob: DEBUG SELECT $1::text AS b', 'DEBUG SELECT 1 AS c'],
    },
    'callbacks, cursors and streams': {
      async run({ open }) {
        const { client } = await open();
        const [self, error] = await calledBack((callback) => client.query({ text: 'SELECT 1', callback }));
        // The tracer's comment breaks a cursor, with the hook or without. It leaves what has a name alone.
        const cursor = client.query(Object.assign(new (library('pg-cursor'))('SELECT 2'), { name: 'two' }));
        const read = await calledBack((done) => cursor.read(9, (_, rows) => done(rows)));
        await sleep(20);
        const streamed = await client.query(new (library('pg-query-stream'))('SELECT 3')).toArray();
        await sleep(20);
        return [self, error, read, streamed, await outcomeOf(() => client.query(null))];
      },
      lines: ['DEBUG SELECT 1', 'DEBUG SELECT 2', 'DEBUG SELECT 3', /^ERROR .* null or undefined/],
    },
  },
};

const connect = (options) => (library('postgres').default ?? library('postgres'))(options);

const postgres = {
  hook: 'logPostgres',
  logger: 'db.postgres',
  open(hook, at) {
    const sql = connect({ ...at.pg, max: 1, onnotice() {}, connect_timeout: 1 });
    hook.logPostgres(sql);
    return {
      client: sql,
      insert: async (v) => (await sql`INSERT INTO t\n  VALUES (${v})`).count,
      fail: (v) => sql`SELECT fail(${v})`,
      abandon: (v) => sql`SELECT fail(${v})`.execute(),
      pause: (seconds) => sql`SELECT pg_sleep(${seconds})`,
      pauseInTransaction: (work) => sql.begin((sql) => work((seconds) => sql`SELECT pg_sleep(${seconds})`)),
      clear: () => sql`DELETE FROM t`,
      close: () => sql.end(),
    };
  },
  spare: (hook) => hook.logPostgres(connect({ max: 1 })),
  usages: {
    'transactions, fragments, cursors and reserved connections': {
      async run({ open }) {
        const { client: sql } = await open();
        await as('bob', () => sql.begin((sql) => sql`INSERT INTO ${sql('t')} ${sql({ v: 'hunter2' })}`));
        const rows = [];
        for await (const [row] of sql`SELECT generate_series(1, 3)`.cursor()) rows.push(row);
        const reserved = await sql.reserve();
        await reserved`SELECT ${sql`1`}`;
        reserved.release();
        return rows;
      },
      lines: [
        /^bob: DEBUG begin/,
        /^bob: DEBUG INSERT INTO "t" \("v"\) ?values ?\(\$1\)$/,
        /^bob: DEBUG commit/,
        /^DEBUG SELECT gen/,
        'DEBUG SELECT 1',
      ],
    },
    'a notice has the context of its statement': {
      only: 'current',
      async run({ open }) {
        const { client: sql } = await as('alice', open);
        await Promise.all(['bob', 'cyd'].map((name) => as(name, () => sql`SELECT greet(${'hunter2'})`)));
      },
      lines: ['bob: INFO hello ?', 'bob: DEBUG SELECT greet($1)', 'cyd: INFO hello ?', 'cyd: DEBUG SELECT greet($1)'],
    },
    'a COPY is logged when it ends': {
      only: 'current',
      async run({ open }) {
        const { client: sql } = await open();
        await sql`CREATE TEMP TABLE n (a int)`;
        const copy = async (row) => pipeline([row], await sql`COPY n FROM STDIN`.writable());
        await copy('1\n');
        return [await outcomeOf(() => copy('hunter2\n')), await text(await sql`COPY n TO STDOUT`.readable())];
      },
      lines: [/^DEBUG CREATE/, 'DEBUG COPY n FROM STDIN', /^ERROR COPY n .* ! invalid input/, 'DEBUG COPY n TO STDOUT'],
    },
    'a wait for a reserved connection is not slow': {
      async run({ open }) {
        const { client: sql } = await open({ options: { slowMs: SLOW_MS } });
        const reserved = await sql.reserve();
        await Promise.all([sql`SELECT 1`, sleep(PAUSE * 1000).then(() => reserved.release())]);
      },
      lines: ['DEBUG SELECT 1'],
    },
    'a batch': {
      only: 'current',
      async run({ open }) {
        const { client: sql } = await open();
        await sql.batch([sql`SELECT 1`, sql`SELECT ${'hunter2'}::text`]);
        return outcomeOf(() => sql.batch([sql`SELECT fail(${'hunter2'})`, sql`SELECT 2`]));
      },
      lines: [
        'DEBUG SELECT 1',
        'DEBUG SELECT $1::text',
        'ERROR SELECT 2 ! no user ?',
        'ERROR SELECT fail($1) ! no user ?',
      ],
    },
  },
};

export const SUBJECTS = { 'pg.Pool': pool, 'pg.Client': client, 'postgres.js': postgres };
