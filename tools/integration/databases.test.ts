import { once } from 'node:events';
import {
  drizzleLogger,
  kyselyLog,
  logBetterSqlite3,
  logKnex,
  logMysql2,
  logPg,
  logPostgres,
  logSequelize,
  typeormLogger,
} from '@millrace/db';
import { eventually, testHook, watchEvents } from '@millrace/testing';
import Database from 'better-sqlite3';
import { drizzle } from 'drizzle-orm/node-postgres';
import { pgTable, text } from 'drizzle-orm/pg-core';
import knex from 'knex';
import { Kysely, PostgresDialect } from 'kysely';
import mysqlCallbacks from 'mysql2';
import mysql from 'mysql2/promise';
import pg from 'pg';
import postgres from 'postgres';
import { Sequelize } from 'sequelize';
import { DataSource } from 'typeorm';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startMariadb, startPostgres } from './servers.js';

const TABLE = 'CREATE TABLE t (v varchar(99) UNIQUE)';
const PG = { host: '127.0.0.1', user: 'postgres', database: 'postgres' };
const MY = { host: '127.0.0.1', user: 'root', database: 'test' };

beforeAll(async () => {
  const servers = await Promise.all([startPostgres(), startMariadb()]);
  [PG.port, MY.port] = servers.map(({ port }) => port);
  for (const pool of [new pg.Pool(PG), mysql.createPool(MY)]) await pool.query(TABLE).finally(() => pool.end());
  return () => Promise.all(servers.map((server) => server.stop()));
});

/** Has `method` called on `value` when the test ends. */
function closing(value, method = 'end') {
  onTestFinished(() => value[method]());
  return value;
}

const messages = (events) => events.map(({ level, message }) => `${level} ${message}`);

describe('pg', () => {
  testHook('pg', async (options) => {
    const pool = closing(new pg.Pool({ ...PG, max: 1 }));
    return { unhook: logPg(pool, options), insert: (value) => pool.query('INSERT INTO t\nVALUES ($1)', [value]) };
  });

  test("an idle connection's death is logged once", async () => {
    const { events } = watchEvents();
    const [pool, other] = [closing(new pg.Pool(PG)), closing(new pg.Pool(PG))];
    logPg(pool);
    const { rows } = await pool.query('SELECT pg_backend_pid() AS pid');
    await Promise.all([once(pool, 'error'), other.query('SELECT pg_terminate_backend($1)', [rows[0].pid])]);
    expect(events.slice(1)).toMatchObject([{ level: { name: 'ERROR' }, error: { code: '57P01' } }]);
  });
});

describe('postgres', () => {
  testHook('postgres', async (options) => {
    const sql = closing(postgres({ ...PG, max: 1, debug: options?.parameters && (() => {}) }));
    return {
      unhook: closing({ end: logPostgres(sql, options) }).end,
      insert: (value) => sql`INSERT INTO t\nVALUES (${value})`,
    };
  });

  test('notices and transactions are logged', async () => {
    const { events } = watchEvents();
    const sql = closing(postgres({ ...PG, onnotice: false }));
    onTestFinished(logPostgres(sql));
    await sql.begin((sql) => sql`DROP TABLE IF EXISTS nothing`);
    expect(messages(events).join('|')).toMatch(/begin.*INFO table "nothing" does not exist.*DEBUG DROP TABLE.*commit/i);
  });
});

describe.each(['query', 'execute'])('mysql2 by %s', (method) => {
  testHook('mysql2', async (options) => {
    const pool = closing(mysql.createPool({ ...MY, connectionLimit: 1 }));
    return { unhook: logMysql2(pool, options), insert: (value) => pool[method]('INSERT INTO t\nVALUES (?)', [value]) };
  });
});

test('mysql2 with callbacks, events and prepared statements', async () => {
  const { events, lines } = watchEvents();
  const connection = closing(mysqlCallbacks.createConnection(MY));
  logMysql2(connection);
  expect(await new Promise((resolve) => connection.query('SELECT 4111 AS n', (_, rows) => resolve(rows)))).toEqual([
    { n: 4111 },
  ]);
  await connection.query('SELECT "hunter2"').stream().toArray();
  await (await connection.promise().prepare('SELECT ? + 1')).execute([1]);
  await expect(connection.promise().execute("SELEC 'hunter2'")).rejects.toThrow('hunter2');
  await eventually(() =>
    expect(messages(events)).toEqual(['DEBUG SELECT ? AS n', 'DEBUG SELECT ?', 'DEBUG SELECT ? + ?', 'ERROR SELEC ?']),
  );
  expect(lines.join()).not.toContain('hunter2');
});

describe('better-sqlite3', () => {
  testHook('better-sqlite3', async (options) => {
    const db = closing(new Database(':memory:').exec(TABLE), 'close');
    const earlier = db.prepare('INSERT INTO t\nVALUES (?)');
    return { unhook: closing({ end: logBetterSqlite3(db, options) }).end, insert: (value) => earlier.run(value) };
  });

  test('every way to run a statement is logged, for this database alone', () => {
    const { events } = watchEvents();
    const db = new Database(':memory:');
    onTestFinished(logBetterSqlite3(db));
    new Database(':memory:').prepare('SELECT 0').get();
    db.transaction(() => expect(db.exec(TABLE)).toBe(db))();
    expect([db.prepare("SELECT 'a'").pluck().get(), [...db.prepare('SELECT 1').raw().iterate()]]).toEqual(['a', [[1]]]);
    expect(() => db.prepare('SELEC 1')).toThrow('syntax');
    expect(messages(events)).toEqual([
      'DEBUG BEGIN',
      'DEBUG CREATE TABLE t (v varchar(?) UNIQUE)',
      'DEBUG COMMIT',
      'DEBUG SELECT ?',
      'DEBUG SELECT ?',
      'ERROR SELEC ?',
    ]);
  });
});

describe.each(['pg', 'mysql2', 'better-sqlite3'])('knex on %s', (client) => {
  async function open(options) {
    const connection = { pg: PG, mysql2: MY }[client] ?? { filename: ':memory:' };
    const db = closing(knex({ client, connection, pool: { min: 1, max: 1 }, useNullAsDefault: true }), 'destroy');
    if (connection.filename) await db.raw(TABLE);
    return { db, unhook: closing({ end: logKnex(db, options) }).end, insert: (v) => db('t').insert({ v }) };
  }

  testHook('knex', open);

  test('a transaction is logged from BEGIN to COMMIT', async () => {
    const { events } = watchEvents();
    await (await open()).db.transaction((trx) => trx('t').count());
    expect(events.map(({ message }) => /^\w+/.exec(message)[0].toUpperCase())).toEqual(['BEGIN', 'SELECT', 'COMMIT']);
  });
});

describe('kysely', () => {
  const open = async (options) => {
    const db = closing(
      new Kysely({ dialect: new PostgresDialect({ pool: new pg.Pool({ ...PG, max: 1 }) }), log: kyselyLog(options) }),
      'destroy',
    );
    return { insert: (v) => db.insertInto('t').values({ v }).execute() };
  };
  testHook('kysely', open, ['rows']);
});

describe('drizzle', () => {
  const open = async (options) => {
    const db = drizzle(closing(new pg.Pool({ ...PG, max: 1 })), { logger: drizzleLogger(options) });
    return { insert: (v) => db.insert(pgTable('t', { v: text() })).values({ v }) };
  };
  testHook('drizzle', open, ['rows', 'duration', 'failures']);
});

describe.each(['postgres', 'mysql'])('sequelize on %s', (dialect) => {
  const open = async (options) => {
    const { user: username, ...rest } = dialect === 'mysql' ? MY : PG;
    const db = closing(new Sequelize({ ...rest, username, dialect, logging: false, pool: { max: 1 } }), 'close');
    // It writes the values of a bulk insert into the SQL.
    return { unhook: logSequelize(db, options), insert: (v) => db.getQueryInterface().bulkInsert('t', [{ v }]) };
  };
  testHook('sequelize', open, ['rows']);
});

describe.each(['postgres', 'mariadb', 'better-sqlite3'])('typeorm on %s', (type) => {
  const open = async (options) => {
    const { user: username, ...rest } = { postgres: PG, mariadb: MY }[type] ?? { database: ':memory:' };
    const db = closing(
      await new DataSource({ ...rest, username, type, poolSize: 1, logger: typeormLogger(options) }).initialize(),
      'destroy',
    );
    if (!username) await db.query(TABLE);
    return { insert: (v) => db.createQueryBuilder().insert().into('t', ['v']).values({ v }).execute() };
  };
  testHook('typeorm', open, type === 'better-sqlite3' ? ['rows'] : []);
});
