// Races of servers. All run at once and get their load in turns of a second, so that the machine's moods reach each alike.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { bestOf, inFolder, linesIn } from './track.js';

/** wrk and the server share a core. On two, each response would pay for waking the other, and more so in a slower server. */
const ONE_CORE = ['-c', '0'];
const WARM_UP = 3;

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
  return {
    /** The microseconds of CPU that a request took. */
    async load(seconds) {
      const before = await ask();
      await promisify(execFile)('taskset', [
        ...ONE_CORE,
        'wrk',
        '-t1',
        '-c32',
        `-d${seconds}s`,
        `http://127.0.0.1:${before.port}/orders/42`,
      ]);
      const after = await ask();
      return (after.microseconds - before.microseconds) / (after.requests - before.requests);
    },
    async stop() {
      const { requests } = await ask();
      child.disconnect();
      await once(child, 'exit');
      const share = (await linesIn(folder)) / (requests * race.linesEach);
      // The requests that are under way when wrk stops lack a line.
      if (entry.contestant !== 'none' && !(Math.abs(share - 1) < 0.01))
        throw new Error(`${entry.contestant} wrote ${share * 100}% of its lines in "${race.title}".`);
    },
  };
}

export function serve(race, rounds) {
  return inFolder(async (folder) => {
    const servers = new Map();
    try {
      for (const entry of race.entries)
        servers.set(entry, await start(race, entry, path.join(folder, `${servers.size}`)));
      for (const server of servers.values()) await server.load(WARM_UP);
      return await bestOf(race.entries, rounds, (entry) => servers.get(entry).load(1));
    } finally {
      await Promise.all([...servers.values()].map((server) => server.stop()));
    }
  });
}
