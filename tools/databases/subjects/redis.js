import assert from 'node:assert';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { logRedis } from '@millrace/db';
import { as, library, outcomeOf } from '../library.js';
import { PAUSE, SLOW_MS } from '../scenarios.js';

const common = {
  hook: 'logRedis',
  logger: 'db.redis',
  insertion: 'SET cart \\?',
  lacks: ['rows'],
  answersTogether: true,
};
const FAILING = "return redis.error_reply('no user ' .. ARGV[1])";
const PAUSING = `local function now() local time = redis.call('TIME') return time[1] + time[2] / 1e6 end
  local ends = now() + ARGV[1] while now() < ends do end return 1`;

const using = (client, send, close) => ({
  client,
  send,
  insert: (v) => client.set('cart', String(v)),
  fail: (v) => send('EVAL', FAILING, '1', 'cart', String(v)),
  pause: (seconds) => send('EVAL', PAUSING, '1', 'cart', String(seconds)),
  clear: () => client.del('cart'),
  close,
});

const transaction = {
  async run({ open }) {
    const { client } = await as('alice', open);
    return as('bob', () => outcomeOf(() => client.multi().set('cart', 'hunter2').get('cart').exec()));
  },
  lines: ['MULTI', 'SET cart ?', 'GET cart', 'EXEC'].map((line) => `bob: DEBUG ${line}`),
};

const ON_ONE_SERVER = {
  'a transaction': transaction,
  'what waits behind a blocking command, or behind a slow transaction, is not slow': {
    isUntraced: true,
    async run({ open, isHooked }) {
      const { client, send } = await open({ options: { slowMs: SLOW_MS } });
      const seconds = String(isHooked ? PAUSE : 0.01);
      await Promise.all([send('BLPOP', 'jobs', seconds), client.get('a')]);
      const script = client.status ? [1, 'cart', seconds] : [{ keys: ['cart'], arguments: [seconds] }];
      await Promise.all([
        client
          .multi()
          .eval(PAUSING, ...script)
          .exec(),
        sleep(10).then(() => send('PING')),
      ]);
    },
    // The answer to PING may overtake the transaction's.
    skipping: /^DEBUG PING/,
    lines: ['DEBUG BLPOP jobs ?', 'DEBUG GET a', 'DEBUG MULTI', 'DEBUG EVAL cart ?', 'WARN EXEC'],
  },
  'credentials never show, whatever the options': {
    async run({ open }) {
      const { send } = await open({ options: { parameters: true } });
      for (const command of [
        'auth hunter2',
        'HELLO 2 AUTH me hunter2',
        'CONFIG SET masterauth hunter2',
        'ACL SETUSER me >hunter2',
      ])
        await outcomeOf(() => send(...command.split(' ')));
    },
    lines: [/^ERROR AUTH \? ! /, /^ERROR HELLO \? ! WRONGPASS/, 'DEBUG CONFIG SET ?', 'DEBUG ACL SETUSER ?'],
  },
  'a member of a JSON argument, in the error of a script': {
    async run({ open }) {
      const { send } = await open();
      const script = "return redis.error_reply('no user ' .. cjson.decode(ARGV[1]).name)";
      return outcomeOf(() => send('EVAL', script, '0', '{"name":"hunter2@example.com"}'));
    },
    lines: ['ERROR EVAL ? ! no user ?'],
  },
  'what is no key does not show, and a wait is not slow': {
    isUntraced: true,
    async run({ open }) {
      const { send } = await open({ options: { slowMs: 400 } });
      for (const command of [
        'AUHT hunter2',
        'ECHO hunter2',
        'EVAL return\t1 0 hunter2',
        'MSET a hunter2 b 1',
        'BLPOP jobs 0.5',
      ])
        await outcomeOf(() => send(...command.split(' ')));
    },
    lines: [/^ERROR AUHT \? ! ERR unknown/, 'DEBUG ECHO ?', 'DEBUG EVAL ?', 'DEBUG MSET a ?', 'DEBUG BLPOP jobs ?'],
  },
};

const ioredis = (create, more) => ({
  ...common,
  tracedBy: 'ioredis',
  outage: [/^ERROR Connection failed ! .*ECONNREFUSED/, /^ERROR SET cart \? ! Connection is closed/],
  open(hook, at) {
    const client = create(library('ioredis'), at).on('error', () => {});
    hook.logRedis(client);
    return using(
      client,
      (...args) => client.call(...args),
      () => client.disconnect(),
    );
  },
  ...more,
});

const nodeRedis = (create, more) => ({
  ...common,
  tracedBy: 'redis',
  async open(hook, at) {
    const socket = { ...at.redis, reconnectStrategy: false };
    const client = create(library('redis'), socket, at).on('error', () => {});
    hook.logRedis(client);
    await client.connect();
    const send = (...args) => (client.nodeClient ? client.sendCommand('cart', false, args) : client.sendCommand(args));
    return using(client, send, () => client.destroy());
  },
  ...more,
});

const noRetry = { retryStrategy: () => null };

export const SUBJECTS = {
  ioredis: ioredis(({ Redis }, at) => new Redis({ ...at.redis, ...noRetry }), {
    spare: (hook) => hook.logRedis(new (library('ioredis').Redis)({ lazyConnect: true })),
    usages: {
      ...ON_ONE_SERVER,
      'a script that the server has forgotten': {
        async run({ open }) {
          const { client } = await open();
          client.defineCommand('one', { numberOfKeys: 0, lua: 'return 1' });
          return [await client.one(), await client.script('FLUSH'), await client.one()];
        },
        lines: ['DEBUG EVALSHA ?', 'DEBUG SCRIPT FLUSH', 'DEBUG EVALSHA ?'],
      },
      'commands from before it has connected, with callbacks, scripts and a failure in a transaction': {
        async run({ at, hook, closing }) {
          const client = new (library('ioredis').Redis)({ ...at.redis, keyPrefix: 'shop:' });
          closing(() => client.disconnect());
          hook.logRedis(client);
          client.defineCommand('look', { numberOfKeys: 1, lua: 'return ARGV[1]' });
          return [
            await as('bob', () => new Promise((resolve) => client.set('cart', 'hunter2', (...args) => resolve(args)))),
            await client.look('cart', 'hunter2'),
            (await client.multi().eval(FAILING, 1, 'cart', 'hunter2').exec())[0][0].message,
          ];
        },
        lines: [
          'bob: DEBUG SET shop:cart ?',
          'DEBUG EVALSHA shop:cart ?',
          'DEBUG MULTI',
          'DEBUG EVAL shop:cart ?',
          'ERROR EXEC ! no user ?',
        ],
      },
    },
  }),
  'ioredis with automatic pipelining': ioredis(
    ({ Redis }, at) => new Redis({ ...at.redis, ...noRetry, enableAutoPipelining: true }),
  ),
  'ioredis Cluster': ioredis(
    ({ Cluster }, at) => new Cluster([at.redisCluster], { clusterRetryStrategy: () => null }),
    {
      outage: [/^ERROR Connection failed ! Failed to refresh/, /^ERROR SET cart \? ! None of startup/],
      usages: {
        'a transaction': transaction,
        'what waits behind a blocking command on its node is not slow': {
          isUntraced: true,
          async run({ open }) {
            const { client } = await open({ options: { slowMs: SLOW_MS } });
            await Promise.all([client.blpop('jobs', PAUSE), client.get('a')]);
          },
          lines: ['DEBUG BLPOP jobs ?', 'DEBUG GET a'],
        },
        'automatic pipelines before it is ready, and a pipeline that it refuses': {
          async run({ at, hook, closing }) {
            const client = new (library('ioredis').Cluster)([at.redisCluster], { enableAutoPipelining: true });
            closing(() => client.disconnect());
            hook.logRedis(client);
            await Promise.all(['bob', 'cyd'].map((name) => as(name, () => client.get(name))));
            return outcomeOf(() => client.pipeline().mset('a', 'hunter2', 'b', 1).exec());
          },
          lines: ['bob: DEBUG GET bob', 'cyd: DEBUG GET cyd', /^ERROR PIPELINE ! All the keys/],
        },
      },
    },
  ),
  'node-redis': nodeRedis(({ createClient }, socket) => createClient({ socket }), {
    // The tracer alone handles the rejection of sendCommand(). With the hook it is unhandled, as it is with neither.
    lacks: ['rows', 'abandonment'],
    usages: {
      ...ON_ONE_SERVER,
      'copies with options, pipelines, scripts and subscriptions': {
        async run({ at, hook, closing }) {
          const { createClient, defineScript } = library('redis');
          const look = defineScript({
            SCRIPT: `return ARGV[1] -- ${randomUUID()}`,
            NUMBER_OF_KEYS: 1,
            parseCommand: (parser, ...args) => parser.push(...args),
          });
          const client = await createClient({ socket: at.redis, scripts: { look } }).connect();
          closing(() => client.destroy());
          hook.logRedis(client);
          return [
            await client.withCommandOptions({}).set('cart', 'hunter2'),
            await client.look('cart', 'hunter2'),
            await outcomeOf(() =>
              client
                .multi()
                .eval(FAILING, { keys: ['cart'], arguments: ['hunter2'] })
                .execAsPipeline(),
            ),
            await outcomeOf(() => client.multi().incr('cart').exec()),
            await client.subscribe('news', () => {}),
          ];
        },
        lines: [
          'DEBUG SET cart ?',
          'DEBUG EVALSHA cart ?',
          'DEBUG EVAL cart ?',
          'ERROR PIPELINE ! no user ?',
          'DEBUG MULTI',
          /^ERROR INCR cart/,
          'DEBUG EXEC',
          'DEBUG SUBSCRIBE news',
        ],
      },
      'version 4 and a sentinel are refused': {
        only: 'previous',
        // The tracer would lose track of version 5 on loading version 4.
        isUntraced: true,
        run({ at }) {
          const sentinel = library('redis').createSentinel({ name: 'main', sentinelRootNodes: [at.redis] });
          for (const client of [library('redis4').createClient(), sentinel])
            assert.throws(() => logRedis(client), /pool or cluster of node-redis 5 or later/);
        },
        lines: [],
      },
    },
  }),
  'node-redis pool': nodeRedis(({ createClientPool }, socket) => createClientPool({ socket }, { maximum: 1 }), {
    usages: { 'a transaction': transaction },
  }),
  'node-redis cluster': nodeRedis(
    ({ createCluster }, _, at) =>
      createCluster({ rootNodes: [{ socket: { ...at.redisCluster, reconnectStrategy: false } }] }),
    {
      usages: {
        'a transaction': transaction,
        'a subscription': {
          run: async ({ open }) => (await open()).client.subscribe('news', () => {}),
          lines: ['DEBUG SUBSCRIBE news'],
        },
      },
    },
  ),
};
