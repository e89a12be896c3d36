import { as, library, outcomeOf, rowsIn, TABLE } from '../library.js';

const FAILING = { pg: 'SELECT fail(?)', mysql: 'CALL fail(?)', sqlite: "SELECT json_extract('{}', ?)" };
const PAUSING = { pg: 'SELECT pg_sleep(?)', mysql: 'SELECT SLEEP(?)', sqlite: 'SELECT pause(?)' };
const addPause = (sqlite) =>
  sqlite.function('pause', (seconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, seconds * 1000));
const onSqlite = { needsNewerNode: ['current'], lacks: ['outage'] };

function knex(server, more) {
  const client = { pg: 'pg', mysql: 'mysql2', sqlite: 'better-sqlite3' }[server];
  const sleeping = server === 'pg' ? 'SELECT pg_sleep(1)' : 'SELECT SLEEP(1)';
  const timeout = (cancel) => ({
    run: async ({ open }) => outcomeOf(async () => (await open()).client.raw(sleeping).timeout(100, { cancel })),
    lines: [/^ERROR SELECT .*timeout of 100ms/],
  });
  return {
    hook: 'logKnex',
    tracedBy: 'knex',
    logger: 'db.knex',
    chatter: /^DEBUG (?:KILL QUERY|SELECT pg_cancel_backend|select version)/,
    async open(hook, at, { isLate, ...options }) {
      const settings = at[server] ?? { filename: ':memory:' };
      const db = library('knex')({
        client,
        connection: isLate ? () => settings : settings,
        pool: {
          min: 0,
          max: 1,
          ...(server === 'sqlite' && { afterCreate: (made, done) => done(null, addPause(made)) }),
        },
        useNullAsDefault: true,
        log: { warn() {} },
        ...options,
      });
      hook.logKnex(db);
      if (server === 'sqlite') await db.raw(TABLE);
      return {
        client: db,
        insert: async (v) => void (await db('t').insert({ v })),
        fail: async (v) => db.raw(FAILING[server], [v]),
        pause: (seconds) => db.raw(PAUSING[server], [seconds]),
        pauseInTransaction: (work) => db.transaction((trx) => work((seconds) => trx.raw(PAUSING[server], [seconds]))),
        clear: () => db('t').delete(),
        close: () => db.destroy(),
      };
    },
    spare: (hook) => hook.logKnex(library('knex')({ client, useNullAsDefault: true })),
    ...more,
    usages: {
      'transactions, copies, and settings that a function gives': {
        async run({ open }) {
          const { client: db } = await open({ isLate: true });
          const copy = db.withUserParams({ tenant: 1 });
          const done = await copy.transaction(async (trx) => (await trx('t').select(), { trx }));
          return [await copy('t').select(), await outcomeOf(() => done.trx('t').select())];
        },
        lines: [/^DEBUG BEGIN/, /^DEBUG select/, /^DEBUG COMMIT/, /^DEBUG select/, /^ERROR select.*already complete/],
      },
      'a wait for a connection times out': {
        async run({ open }) {
          const { client: db } = await open({ acquireConnectionTimeout: 500 });
          return db.transaction(() => outcomeOf(() => as('bob', () => db('t').select())));
        },
        lines: [/^DEBUG BEGIN/, /^bob: ERROR Connection failed ! Knex: Timeout/, /^DEBUG COMMIT/],
      },
      ...(server !== 'sqlite' && {
        'a statement times out': timeout(false),
        'a statement times out and is cancelled': timeout(true),
        'a stream': {
          run: async ({ open }) => (await open()).client('t').stream().toArray(),
          lines: [/^DEBUG select \* from .t.$/],
        },
      }),
    },
  };
}

const sequelize = (server) => ({
  hook: 'logSequelize',
  tracedBy: 'sequelize',
  logger: 'db.sequelize',
  lacks: ['rows'],
  open(hook, at, pool) {
    const { Sequelize } = library('sequelize');
    // Without this, version 5 loses every asynchronous context.
    Sequelize.Promise?.config({ asyncHooks: true });
    const { user: username, ...settings } = at[server];
    const dialect = server === 'pg' ? 'postgres' : 'mysql';
    const db = new Sequelize({ ...settings, username, dialect, logging: false, pool: { max: 1, ...pool } });
    hook.logSequelize(db);
    const pausing = (transaction) => (seconds) => db.query(PAUSING[server], { replacements: [seconds], transaction });
    return {
      client: db,
      // It writes the values of a bulk insert, and replacements, into the SQL.
      insert: (v) => db.getQueryInterface().bulkInsert('t', [{ v }]),
      fail: async (v) => db.query(FAILING[server], { replacements: [String(v)] }),
      pause: pausing(),
      pauseInTransaction: (work) => db.transaction((transaction) => work(pausing(transaction))),
      clear: () => db.query('DELETE FROM t'),
      close: () => db.close(),
    };
  },
  usages: {
    'a wait for a connection times out': {
      async run({ open }) {
        const { client: db } = await open({ acquire: 500 });
        return db.transaction(() => outcomeOf(() => as('bob', () => db.query('SELECT 1'))));
      },
      lines: [/^DEBUG START/, /^bob: ERROR Connection failed ! .*time/, /^DEBUG COMMIT/],
    },
  },
});

const typeorm = (server, more) => ({
  logger: 'db.typeorm',
  tracedBy: 'typeorm',
  // Its logger is first called after it has connected.
  lacks: ['outage'],
  async open(hook, at) {
    const type = { pg: 'postgres', mysql: 'mariadb', sqlite: 'better-sqlite3' }[server];
    const { user: username, ...settings } = at[server] ?? { database: ':memory:' };
    const { DataSource } = library('typeorm');
    const db = await new DataSource({
      ...settings,
      username,
      type,
      poolSize: 1,
      prepareDatabase: addPause,
      logger: hook.typeormLogger(),
    }).initialize();
    if (server === 'sqlite') await db.query(TABLE);
    const pausing = (on) => (seconds) => on.query(PAUSING[server].replace('?', seconds));
    return {
      client: db,
      insert: (v) => db.createQueryBuilder().insert().into('t', ['v']).values({ v }).execute(),
      fail: (v) => db.query(FAILING[server].replace('?', server === 'pg' ? '$1' : '?'), [v]),
      pause: pausing(db),
      pauseInTransaction: (work) => db.transaction((manager) => work(pausing(manager))),
      clear: () => db.query('DELETE FROM t'),
      close: () => db.destroy(),
    };
  },
  ...more,
  usages: {
    'SQL that cannot be parsed': {
      run: async ({ open }) => outcomeOf(async () => (await open()).client.query("SELEC 'hunter2'")),
      lines: [/^ERROR SELEC \? ! /],
    },
    ...(server === 'mysql' && {
      'a string in double quotes': {
        run: async ({ open }) => (await open()).client.query('SELECT "hunter2" AS a'),
        lines: ['DEBUG SELECT ? AS a'],
      },
    }),
    ...(server !== 'sqlite' && {
      'a stream, and a pool that has ended': {
        async run({ open }) {
          const { client: db } = await open();
          const runner = db.createQueryRunner();
          const rows = await rowsIn(await runner.stream('SELECT v FROM t'));
          await runner.release();
          await new Promise((resolve) => (db.driver.master ?? db.driver.pool).end(resolve));
          db.destroy = () => {};
          return [rows, await outcomeOf(() => db.query('SELECT 1'))];
        },
        lines: ['DEBUG SELECT v FROM t', /^ERROR Connection failed/],
      },
    }),
  },
});

const newPool = (at) => new (library('pg').Pool)({ ...at.pg, max: 1 });

const kysely = {
  logger: 'db.kysely',
  tracedBy: 'pg',
  lacks: ['rows', 'outage'],
  needsNewerNode: ['current'],
  open(hook, at) {
    const { Kysely, PostgresDialect, sql } = library('kysely');
    const db = new Kysely({ dialect: new PostgresDialect({ pool: newPool(at) }), log: hook.kyselyLog() });
    const pausing = (on) => (seconds) => sql`SELECT pg_sleep(${seconds})`.execute(on);
    return {
      client: db,
      insert: (v) => db.insertInto('t').values({ v }).execute(),
      fail: (v) => sql`SELECT fail(${v})`.execute(db),
      pause: pausing(db),
      pauseInTransaction: (work) => db.transaction().execute((trx) => work(pausing(trx))),
      clear: () => db.deleteFrom('t').execute(),
      close: () => db.destroy(),
    };
  },
};

const drizzle = {
  logger: 'db.drizzle',
  lacks: ['rows', 'duration', 'failure', 'outage', 'waiting'],
  tracedBy: 'pg',
  open(hook, at) {
    const { pgTable, text } = library('drizzle-orm/pg-core');
    const [pool, table] = [newPool(at), pgTable('t', { v: text() })];
    const db = library('drizzle-orm/node-postgres').drizzle(pool, { logger: hook.drizzleLogger() });
    return {
      client: db,
      insert: async (v) => (await db.insert(table).values({ v })).rowCount,
      fail: async (v) => db.execute(library('drizzle-orm').sql`SELECT fail(${v})`),
      clear: () => db.delete(table),
      close: () => pool.end(),
    };
  },
};

export const SUBJECTS = {
  'knex on PostgreSQL': knex('pg'),
  'knex on MariaDB': knex('mysql'),
  'knex on SQLite': knex('sqlite', onSqlite),
  'Sequelize on PostgreSQL': sequelize('pg'),
  'Sequelize on MariaDB': sequelize('mysql'),
  'TypeORM on PostgreSQL': typeorm('pg'),
  'TypeORM on MariaDB': typeorm('mysql'),
  'TypeORM on SQLite': typeorm('sqlite', { ...onSqlite, lacks: ['outage', 'rows'] }),
  Kysely: kysely,
  Drizzle: drizzle,
};
