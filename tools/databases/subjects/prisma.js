import { setImmediate as nextTurn } from 'node:timers/promises';
import { as, library, outcomeOf } from '../library.js';
import { PAUSE, SLOW_MS } from '../scenarios.js';

function connect(at) {
  const adapter = new (library('@prisma/adapter-pg').PrismaPg)({ ...at.pg, max: 1 });
  return new (library('@prisma/client').PrismaClient)({ adapter });
}

export const SUBJECTS = {
  Prisma: {
    hook: 'logPrisma',
    logger: 'db.prisma',
    tracedBy: 'prisma',
    outage: [/^ERROR INSERT .* ! Can't reach/],
    open(hook, at) {
      const client = connect(at);
      hook.logPrisma(client);
      return {
        client,
        insert: async (v) => client.t.create({ data: { v: String(v) } }),
        fail: async (v) => client.$queryRaw`SELECT fail(${String(v)})`,
        // Each in a tick of its own, or Prisma sends them one by one, in the context of the first.
        pauseInTransaction: (work) =>
          client.$transaction((tx) =>
            work((seconds) => nextTurn().then(() => tx.$executeRaw`SELECT pg_sleep(${seconds})`)),
          ),
        clear: () => client.t.deleteMany(),
        close: () => client.$disconnect(),
      };
    },
    usages: {
      'an extended client that has already connected': {
        async run({ at, hook, closing }) {
          const client = connect(at).$extends({});
          closing(() => client.$disconnect());
          await client.t.deleteMany();
          hook.logPrisma(client);
          return client.t.findMany({ where: { v: 'hunter2' } });
        },
        lines: [/^DEBUG SELECT .* WHERE .*\$1/],
      },
      'what Prisma itself refuses': {
        async run({ open }) {
          const { client } = await open();
          return [
            await outcomeOf(() => client.t.create({ data: { v: 'hunter2', card: 4111111111111111 } })),
            await outcomeOf(() => client.t.findUniqueOrThrow({ where: { v: 'hunter2' } })),
          ];
        },
        lines: [
          /^ERROR t.create ! Unknown argument card\./,
          /^DEBUG SELECT/,
          /^ERROR t.findUniqueOrThrow ! .*not found/,
        ],
      },
      'transactions, each in its own context': {
        async run({ open }) {
          const { client } = await as('alice', open);
          const data = { v: 'hunter2' };
          await as('bob', () => client.$transaction((tx) => tx.t.create({ data })));
          return as('cyd', () => outcomeOf(() => client.$transaction([client.t.count(), client.t.create({ data })])));
        },
        lines: [
          /^bob: DEBUG INSERT/,
          'bob: DEBUG COMMIT',
          /^cyd: DEBUG SELECT COUNT/,
          /^cyd: ERROR INSERT .* ! duplicate key .* constraint "t_\w+"/,
          'cyd: DEBUG ROLLBACK',
        ],
      },
      'a transaction that times out': {
        async run({ open }) {
          const { client } = await open();
          const work = () => new Promise((wake) => setTimeout(wake, 500));
          return client.$transaction(work, { timeout: 100 }).catch(({ code }) => code);
        },
        lines: ['DEBUG ROLLBACK', /^ERROR COMMIT ! .*expired/],
      },
      'a ROLLBACK that waits for a slow statement is not slow': {
        isUntraced: true,
        async run({ open }) {
          const { client } = await open({ options: { slowMs: SLOW_MS } });
          const work = (tx) => tx.$executeRaw`SELECT pg_sleep(${PAUSE + 0.1})`;
          await outcomeOf(() => client.$transaction(work, { timeout: 100 }));
        },
        lines: [/^WARN SELECT pg_sleep/, 'DEBUG ROLLBACK', /^ERROR COMMIT/],
      },
      'requests of one tick that Prisma sends together': {
        async run({ open }) {
          const { client } = await open();
          const where = { v: 'hunter2' };
          await Promise.all([
            as('bob', () => client.t.findUnique({ where })),
            as('cyd', () => client.t.findUnique({ where, select: { v: true } })),
          ]);
        },
        lines: [/^bob: DEBUG SELECT/, /^cyd: DEBUG SELECT/],
      },
    },
  },
};
