// What every hook is put through. Each scenario gets a way to open a client, and returns what the application saw.
import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Configurator } from '@millrace/core';
import { as, outcomeOf } from './library.js';
import { tracing } from './tracing.js';

export const SECRET = `hunter2 'a' "b" \\\nhunter3`;
export const NUMBER = 4111111111111111;
export const REQUESTS = ['ann', 'bob', 'cyd', 'dot'];
export const SLOW_MS = 400;
/** In seconds. */
export const PAUSE = 0.45;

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
    const db = await own.run('opener', () => as('opener', () => open({ options: { parameters: true } })));
    const serve = async (request) => {
      for (const round of [1, 2]) await db.insert(`for-${request}-${round}`);
      return own.getStore();
    };
    return Promise.all(REQUESTS.map((request) => own.run(request, () => as(request, () => serve(request)))));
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

  async outage({ open }) {
    const { thrown } = await outcomeOf(async () => (await open({ isRefused: true })).insert(SECRET));
    return thrown;
  },
};

/** These take long, and are run without a tracer only. */
export const UNTRACED = {
  async repetition({ open, rehook, subject, hook }) {
    const db = await open();
    for (let round = 0; round < 9000; round++) rehook();
    for (let round = 0; subject.spare && round < 9000; round++) await subject.spare(hook);
    const other = await open({ isBare: true });
    return [await outcomeOf(() => db.insert('once')), await outcomeOf(() => other.insert('other'))];
  },

  /** Four requests ask at once, and only bob's statement takes time. With no hook there is nothing to wait for. */
  async waiting({ open, subject, isHooked }) {
    const db = await open({ options: { slowMs: SLOW_MS } });
    const requests = REQUESTS.slice(subject.answersTogether ? 1 : 0);
    const askAll = (pause) =>
      Promise.all(requests.map((request) => as(request, () => pause(request === 'bob' && isHooked ? PAUSE : 0))));
    if (db.pause) await askAll(db.pause);
    await db.pauseInTransaction?.(askAll);
    return [db.pause, db.pauseInTransaction].filter(Boolean).length;
  },
};

export const TRACED = {
  async removal({ open, unhook }) {
    const db = await open();
    const serve = (request) =>
      as(request, async () => [await db.insert(request), await outcomeOf(() => db.fail(request))]);
    await serve('both');
    tracing.disable();
    await serve('hook');
    tracing.enable();
    unhook();
    await serve('tracer');
  },

  async abandonment({ open }) {
    const db = await open();
    let count = 0;
    const listener = () => count++;
    process.on('unhandledRejection', listener);
    void (db.abandon ?? db.fail)(SECRET);
    await outcomeOf(() => db.fail(SECRET));
    await sleep(20);
    process.off('unhandledRejection', listener);
    return count;
  },
};
