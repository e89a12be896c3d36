// One round of a race. Each contestant logs for the same time, in turns, and is stopped by a signal between them.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inFolder, inTurns, prepare } from './track.js';

/** In milliseconds. */
const TURN = 50;
const TURNS = 36;

async function runnerOf(race, entry, folder) {
  fs.mkdirSync(folder);
  const { child, result, empty, check } = await prepare(race, entry, folder);
  // Two cores can differ in speed too. Only the main thread is tied, so that a write in another runs beside it.
  execFileSync('taskset', ['-pc', '0', `${child.pid}`]);
  let milliseconds = 0;
  async function runUntil(end) {
    const start = performance.now();
    child.kill('SIGCONT');
    await end;
    milliseconds += performance.now() - start;
  }
  child.kill('SIGSTOP');
  child.send('go');
  return {
    async turn() {
      // A virtual machine must fetch unused memory from its host, which can make a write to a growing file five times as slow.
      await empty();
      await runUntil(sleep(TURN));
      child.kill('SIGSTOP');
    },
    /** Its time goes on until its last byte is written. */
    async finish() {
      child.send('stop');
      await runUntil(result);
      await check(await result);
      return ((await result).lines / milliseconds) * 1000;
    },
    kill: () => child.kill('SIGKILL'),
  };
}

/** The lines that each entry writes in a second. */
export function heat(race, entries) {
  return inFolder(async (folder) => {
    const [runners, rates] = [[], []];
    try {
      for (const entry of entries) runners.push(await runnerOf(race, entry, path.join(folder, `${runners.length}`)));
      await inTurns(runners, TURNS);
      for (const runner of runners) rates.push(await runner.finish());
      return rates;
    } finally {
      for (const runner of runners) runner.kill();
    }
  });
}
