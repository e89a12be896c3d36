// Races of servers. All run at once and get their load in short turns, so that the machine's moods reach each alike.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inFolder, inTurns, linesIn } from './track.js';

/** wrk and the server share a core. On two, each response would pay for waking the other, and more so in a slower server. */
const ONE_CORE = ['-c', '0'];
/** In milliseconds. */
const TURN = 50;
const TURNS_IN_ROUND = 50;

async function start(race, entry, folder) {
  fs.mkdirSync(folder);
  const lap = { ...race, ...entry, entries: undefined, file: path.join(folder, 'out.log') };
  const args = [...ONE_CORE, process.execPath, path.join(import.meta.dirname, 'server-lap.js'), JSON.stringify(lap)];
  const child = spawn('taskset', args, {
    env: { PATH: process.env.PATH },
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  });
  await once(child, 'message');
  const ask = async () => (child.send('tell'), (await once(child, 'message'))[0]);
  const url = `http://127.0.0.1:${(await ask()).port}/orders/42`;
  const wrk = spawn('taskset', [...ONE_CORE, 'wrk', '-t1', '-c32', '-d1h', url], { stdio: 'ignore' });
  await sleep(TURN);
  wrk.kill('SIGSTOP');
  return {
    ask,
    async turn() {
      wrk.kill('SIGCONT');
      await sleep(TURN);
      wrk.kill('SIGSTOP');
    },
    async stop() {
      const { requests } = await ask();
      wrk.kill('SIGKILL');
      child.disconnect();
      await once(child, 'exit');
      const share = (await linesIn(folder)) / (requests * race.linesEach);
      // The requests that are under way when wrk stops lack a line.
      if (entry.contestant !== 'none' && !(Math.abs(share - 1) < 0.01))
        throw new Error(`${entry.contestant} wrote ${share * 100}% of its lines in "${race.title}".`);
    },
  };
}

/** The microseconds of CPU that a request took in each server. */
async function measure(servers) {
  const before = await Promise.all(servers.map((server) => server.ask()));
  await inTurns(servers, TURNS_IN_ROUND);
  const after = await Promise.all(servers.map((server) => server.ask()));
  return after.map(
    ({ microseconds, requests }, at) => (microseconds - before[at].microseconds) / (requests - before[at].requests),
  );
}

/** Each round has new processes, since V8 compiles the same code better in some than in others. */
export function serve(race) {
  return inFolder(async (folder) => {
    const servers = [];
    try {
      for (const entry of race.entries) servers.push(await start(race, entry, path.join(folder, `${servers.length}`)));
      // They warm up in turns too. In one that then sat idle, V8 would collect what its fast code depends on.
      await measure(servers);
      return await measure(servers);
    } finally {
      await Promise.all(servers.map((server) => server.stop()));
    }
  });
}
