// Four processes share one rolling file through all that `site.js` can do to them, until 10,000,000 lines (or as many
// as are given) are acknowledged. Then every line is looked for.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRoot, Site, SPELLINGS, USERS } from './site.js';

const TARGET = Number(process.argv[2] ?? 10_000_000);
const site = new Site(`${16 + Math.ceil(TARGET / 100_000)}m`);
const started = performance.now();
const befell = { kills: 0, 'full disks': 0, 'descriptor shortages': 0, 'changes of folder': 0 };
if (!isRoot) console.warn('No other users are tried, since that needs root.');

/** The cycles differ in length, so that the conditions meet in ever new ways. */
const launch = (turn) =>
  site.launch({
    spelling: SPELLINGS[turn % 3],
    user: [undefined, ...USERS, USERS[0]][turn % 4],
    isLateUser: turn % 4 === 3,
    hasThread: turn % 5 === 1,
    append: turn % 2 === 0,
  });

try {
  site.configure({ size: '1 MB', batches: false });
  // The first is never killed, so that its memory can be followed.
  const first = site.launch({ user: USERS[1], spelling: SPELLINGS[1] });
  await first.started;
  const others = [1, 2, 3].map(launch);
  for (let round = 1; site.acknowledged < TARGET; round++) {
    assert.ok(
      performance.now() - started < 20 * 60_000 && first.child.exitCode === null,
      `The soak is stuck. ${first.stderr}`,
    );
    const victim = [first, ...others][round % 4];
    if (round % 3 === 0) {
      victim.squeeze(round % 2);
      befell['descriptor shortages']++;
    } else if (round % 3 === 1) {
      victim.wander();
      befell['changes of folder']++;
    }
    const isFull = round % 5 === 0 && site.hasSmallDisk;
    if (isFull) befell['full disks']++;
    await (isFull ? site.fill(700) : sleep(700));
    site.configure({ size: `${1 + (round % 3)} MB`, batches: round % 2 === 1 });
    others[round % 3].kill();
    others[round % 3] = launch(round + Math.floor(round / 3));
    befell.kills++;
  }
  const { found, dropped, torn, archives } = await site.audit();

  const range = (key, scale) =>
    [Math.min, Math.max].map((pick) => Number((pick(...first.usages.map((usage) => usage[key])) / scale).toFixed(1)));
  const [heap, descriptors] = [range('heap', 2 ** 20), range('descriptors', 1)];
  console.table({
    'lines acknowledged': site.acknowledged,
    'lines found': found,
    'lines counted as dropped': dropped,
    'writes cut short': torn,
    archives,
    ...befell,
    'reloads of the first writer': first.configurations.size - 1,
    'its heap, MiB': heap.join(' to '),
    'its descriptors': descriptors.join(' to '),
    seconds: Math.round((performance.now() - started) / 1000),
  });
  assert.ok(heap[1] - heap[0] < 4 && descriptors[1] - descriptors[0] <= 4, 'Memory and descriptors are flat.');
} finally {
  await site.close();
}
