import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { as, calledBack, library, outcomeOf, rowsIn } from '../library.js';
import { PAUSE, SLOW_MS } from '../scenarios.js';
import { tracing } from '../tracing.js';

const common = { hook: 'logMysql2', logger: 'db.mysql2', tracedBy: 'mysql2' };

const using = (client, run, close) => ({
  client,
  insert: (v) => run('INSERT INTO t\n  VALUES (?)', [v]),
  fail: (v) => run('CALL fail(?)', [v]),
  pause: (seconds) => run('SELECT SLEEP(?)', [seconds]),
  clear: () => run('DELETE FROM t', []),
  close,
});

const pool = (method, usages) => ({
  ...common,
  open(hook, at) {
    const client = library('mysql2/promise').createPool({ ...at.mysql, connectionLimit: 1 });
    hook.logMysql2(client);
    return using(
      client,
      (...args) => client[method](...args),
      () => client.end(),
    );
  },
  usages,
});

function connect({ at, closing }) {
  const client = library('mysql2').createConnection(at.mysql);
  closing(() => client.destroy());
  return client;
}

const POOL_USAGES = {
  "the statements of the pool's connection listener, and of a connection that was held before the hook": {
    async run({ at, hook, closing }) {
      const client = library('mysql2')
        .createPool({ ...at.mysql, connectionLimit: 2 })
        .promise();
      closing(() => client.end());
      const held = await client.getConnection();
      client.pool.on('connection', (connection) => connection.query('SELECT 1 AS b'));
      hook.logMysql2(client);
      await held.query('SELECT 1 AS a');
      await client.query('SELECT 1 AS c');
      hook.logMysql2(held);
      await held.query('SELECT 1 AS d');
      held.release();
    },
    lines: [...'abcd'].map((name) => `DEBUG SELECT ? AS ${name}`),
  },
};

const connection = {
  ...common,
  open(hook, at) {
    const client = library('mysql2').createConnection(at.mysql);
    // What is kept here is traced only if it is patched by now. The usages below have both orders.
    tracing?.enable();
    client.query = promisify(client.query);
    hook.logMysql2(client);
    return using(
      client,
      (...args) => client.query(...args),
      () => client.destroy(),
    );
  },
  usages: {
    'a method and a statement that were kept from before the hook': {
      async run(tools) {
        const client = connect(tools);
        const query = promisify(client.query).bind(client);
        const prepared = await client.promise().prepare('SELECT ? AS b');
        tools.hook.logMysql2(client);
        return [await query('SELECT ? AS a', ['hunter2']), (await prepared.execute(['hunter2']))[0]];
      },
      lines: ['DEBUG SELECT ? AS a', 'DEBUG SELECT ? AS b'],
    },
    'callbacks keep their this, and streams their rows': {
      async run(tools) {
        const client = connect(tools);
        tools.hook.logMysql2(client);
        const [ofPrepare, , prepared] = await calledBack((done) => client.prepare('SELECT ? + 1', done));
        const [ofExecute] = await calledBack((done) => prepared.execute([1], done));
        const [ofQuery] = await calledBack((done) => client.query('SELECT "hunter2"', done));
        return [ofPrepare, ofExecute, ofQuery, await rowsIn(client.query('SELECT 4111111111111111 AS n').stream())];
      },
      lines: ['DEBUG SELECT ? + ?', 'DEBUG SELECT ?', 'DEBUG SELECT ? AS n'],
    },
    'prepared statements behind a slow one are not slow': {
      isUntraced: true,
      async run(tools) {
        const client = connect(tools).promise();
        tools.hook.logMysql2(client, { slowMs: SLOW_MS });
        await client.prepare('SELECT 1 AS a');
        await Promise.all([client.execute(`SELECT SLEEP(${PAUSE})`), client.execute('SELECT 1 AS b')]);
      },
      lines: ['WARN SELECT SLEEP(?)', 'DEBUG SELECT ? AS b'],
    },
    'what cannot be bound, prepared or sent': {
      async run(tools) {
        const client = connect(tools);
        tools.hook.logMysql2(client);
        return [
          await outcomeOf(() => client.execute('SELECT ? AS a', [undefined], () => {})),
          await outcomeOf(() => client.promise().execute("SELEC 'hunter2'")),
          await outcomeOf(() => client.promise().prepare('SELEC b')),
          (await once(client.execute('SELEC c'), 'error'))[0].code,
          await client.promise().end(),
          await outcomeOf(() => client.promise().query('SELECT d')),
        ];
      },
      lines: [
        /^ERROR SELECT \? AS a ! Bind/,
        /^ERROR SELEC \? ! You/,
        /^ERROR SELEC b/,
        /^ERROR SELEC c/,
        /^ERROR SELECT d .* closed/,
      ],
    },
    'a killed query with no callback': {
      async run(tools) {
        const [client, killer] = [connect(tools), connect(tools)];
        await once(client, 'connect');
        tools.hook.logMysql2(client);
        const failed = new Promise((resolve) => client.on('error', resolve));
        await as('bob', () => void client.query('SELECT SLEEP(9)').on('error', () => {}));
        await sleep(100);
        await killer.promise().query(`KILL ${client.threadId}`);
        return (await failed).code;
      },
      lines: [/^bob: ERROR SELECT SLEEP\(\?\) ! Connection lost/],
    },
  },
};

const cluster = {
  ...common,
  open(hook, at) {
    const client = library('mysql2').createPoolCluster({ canRetry: false });
    hook.logMysql2(client);
    client.add('main', { ...at.mysql, connectionLimit: 1 });
    const pools = client.of('*');
    return using(client, promisify(pools.query).bind(pools), promisify(client.end).bind(client));
  },
  usages: {
    'a cluster with promises, whose pool was added before the hook': {
      async run({ at, hook, closing }) {
        const client = library('mysql2/promise').createPoolCluster();
        closing(() => client.end());
        client.add('main', at.mysql);
        hook.logMysql2(client);
        const held = await client.getConnection();
        await held.query('SELECT 1');
        held.release();
      },
      lines: ['DEBUG SELECT ?'],
    },
  },
};

export const SUBJECTS = {
  'mysql2 pool by query': pool('query', POOL_USAGES),
  'mysql2 pool by execute': pool('execute'),
  'mysql2 connection, promisified': connection,
  'mysql2 PoolCluster': cluster,
};
