// The race of the mix. It goes by CPU time, in all threads, once V8 has compiled every call site.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { inFolder, inTurns, linesIn } from './track.js';

const TURNS = 20;
/** A thousand for each call site. */
const WARM_CALLS = 300_000;

async function runnerOf(lap, folder) {
  fs.mkdirSync(folder);
  const file = path.join(folder, 'out.log');
  const child = fork(path.join(import.meta.dirname, 'mix-lap.js'), [JSON.stringify({ ...lap, file })], { env: {} });
  const exited = once(child, 'exit');
  const hear = async () => (await Promise.race([once(child, 'message'), exited]))[0];
  await hear();
  const runner = {
    /** The calls so far, and their microseconds. */
    used: { calls: 0 },
    lines: 0,
    async turn() {
      child.send('go');
      runner.used = await hear();
      runner.lines += await linesIn(folder);
      fs.truncateSync(file);
    },
    async finish() {
      child.disconnect();
      await exited;
      const found = runner.lines + (await linesIn(folder));
      if (found !== runner.used.calls)
        throw new Error(`${lap.contestant} wrote ${found} lines of "${lap.kind}", for ${runner.used.calls} events.`);
    },
  };
  return runner;
}

/** The events that each entry logs in a second of CPU time. */
export function mixHeat(kind, entries) {
  return inFolder(async (folder) => {
    const runners = [];
    try {
      for (const entry of entries) {
        const lap = { format: 'json', output: 'batched', kind, ...entry };
        runners.push(await runnerOf(lap, path.join(folder, `${runners.length}`)));
      }
      await inTurns(runners, TURNS);
      while (runners.some(({ used }) => used.calls < WARM_CALLS)) await inTurns(runners, 1);
      const warm = runners.map(({ used }) => used);
      await inTurns(runners, TURNS);
      return runners.map(({ used }, at) => (1e6 * (used.calls - warm[at].calls)) / (used.time - warm[at].time));
    } finally {
      await Promise.all(runners.map((runner) => runner.finish()));
    }
  });
}
