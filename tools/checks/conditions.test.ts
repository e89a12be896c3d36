import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isRoot, Site, SPELLINGS, USERS } from '../soak/site.js';

const writer = fc.record({
  spelling: fc.constantFrom(...SPELLINGS),
  user: fc.constantFrom(undefined, ...USERS),
  isLateUser: fc.boolean(),
  hasThread: fc.boolean(),
  append: fc.boolean(),
  exits: fc.boolean(),
  pause: fc.constant(1),
});
const settings = fc.record({ size: fc.constantFrom('2KB', '8KB', '40KB'), batches: fc.boolean() });
const step = fc.record({
  what: fc.constantFrom('kill', 'end', 'wander', 'squeeze', 'reload', 'nothing'),
  who: fc.nat(2),
  spare: fc.nat(2),
  isDiskFull: fc.constantFrom(false, false, true),
  wait: fc.integer({ min: 10, max: 250 }),
  writer,
  settings,
});

test('whatever mix of conditions the writers of a file meet, each line is written or counted', async ({ annotate }) => {
  if (!isRoot) await annotate('Other users and a full disk are left out, since they need root.');
  const property = fc.asyncProperty(
    settings,
    fc.tuple(writer, writer, writer),
    fc.array(step, { minLength: 6, maxLength: 10 }),
    async (first, writers, steps) => {
      const site = new Site(isRoot && '8m');
      try {
        site.configure(first);
        // One writer stays throughout, so all belong to one run.
        const running = [site.launch(writers[0])];
        await running[0].started;
        running.push(...writers.slice(1).map((options) => site.launch(options)));
        for (const { what, who, spare, isDiskFull, wait, writer, settings } of steps) {
          await running[who].started;
          const waited = isDiskFull ? site.fill(wait + 150) : sleep(wait);
          await sleep(wait / 2);
          if (what === 'reload') site.configure(settings);
          else if (what === 'wander' || what === 'squeeze') running[who][what](spare);
          else if (what !== 'nothing' && who > 0) {
            running[who][what]();
            running[who] = site.launch(writer);
          }
          await waited;
        }
        expect((await site.audit()).archives).toBeGreaterThan(0);
      } finally {
        await site.close();
      }
    },
  );
  await fc.assert(property, { numRuns: Number(process.env.SITES ?? 6), endOnFailure: true });
}, 3_600_000);
