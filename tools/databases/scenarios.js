// What every hook is put through. Each scenario gets a way to open a client, and returns what the application saw.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Configurator, ThreadContext } from '@millrace/core';
import { outcomeOf } from './library.js';

export const SECRET = `hunter2 'a' "b" \\\nhunter3`;
export const NUMBER = 4111111111111111;
export const REQUESTS = ['ann', 'bob', 'cyd', 'dot'];

export const SCENARIOS = {
  async success({ open }) {
    const db = await open();
    return [await outcomeOf(() => db.insert(SECRET)), await outcomeOf(() => db.insert(NUMBER))];
  },

  async failure({ open }) {
    const db = await open();
    return [await outcomeOf(() => db.fail(SECRET)), await outcomeOf(() => db.fail(NUMBER))];
  },

  async parameters({ open }) {
    const db = await open({ options: { parameters: true, slowMs: 0, logger: 'db.mine' } });
    return outcomeOf(() => db.insert(SECRET));
  },

  async contexts({ open }) {
    const own = new AsyncLocalStorage();
    const db = await own.run('opener', () =>
      ThreadContext.run({ request: 'opener' }, () => open({ options: { parameters: true } })),
    );
    const serve = async (request) => {
      for (const round of [1, 2]) await db.insert(`for-${request}-${round}`);
      return own.getStore();
    };
    return Promise.all(
      REQUESTS.map((request) => own.run(request, () => ThreadContext.run({ request }, () => serve(request)))),
    );
  },

  async silence({ open, unhook }) {
    const [db, other] = [await open(), await open({ isBare: true })];
    const outcomes = [await outcomeOf(() => other.insert('other'))];
    Configurator.setLevel('db', 'off');
    outcomes.push(await outcomeOf(() => db.insert('off')));
    if (unhook()) Configurator.setLevel('db', 'debug');
    outcomes.push(await outcomeOf(() => db.insert('removed')));
    Configurator.setLevel('db', 'debug');
    return outcomes;
  },

  async repetition({ open, rehook, subject, hook }) {
    const db = await open();
    for (let round = 0; round < 9000; round++) rehook();
    for (let round = 0; subject.spare && round < 9000; round++) await subject.spare(hook);
    const other = await open({ isBare: true });
    return [await outcomeOf(() => db.insert('once')), await outcomeOf(() => other.insert('other'))];
  },

  async outage({ open }) {
    const { thrown } = await outcomeOf(async () => (await open({ isRefused: true })).insert(SECRET));
    return thrown;
  },
};
