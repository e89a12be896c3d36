// Races of servers. All run at once and get their load in short turns, so that the machine's moods reach each alike.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { fullLoad, steadyLoad } from './loads.js';
import { inFolder, inTurns, linesIn } from './track.js';

const TURNS_IN_ROUND = 50;

/** A real pipe, which a spawned process's is not. `cat` reads it on the other core, as a container's runtime would. */
function pipeTo(file) {
  const fifo = path.join(path.dirname(file), 'stdout');
  execFileSync('mkfifo', [fifo]);
  const reader = spawn('taskset', ['-c', '1', 'sh', '-c', 'exec cat "$0" >> "$1"', fifo, file], { stdio: 'ignore' });
  return { descriptor: fs.openSync(fifo, 'w'), done: once(reader, 'exit') };
}

async function start(race, entry, folder) {
  fs.mkdirSync(folder);
  const lap = { ...race, ...entry, entries: undefined, file: path.join(folder, 'out.log') };
  const pipe = race.output === 'stdout' ? pipeTo(lap.file) : undefined;
  const args = ['-c', '0', process.execPath, path.join(import.meta.dirname, 'server-lap.js'), JSON.stringify(lap)];
  const child = spawn('taskset', args, {
    env: { PATH: process.env.PATH },
    stdio: ['ignore', pipe?.descriptor ?? 'inherit', 'inherit', 'ipc'],
  });
  if (pipe) fs.closeSync(pipe.descriptor);
  await once(child, 'message');
  const ask = async () => (child.send('tell'), (await once(child, 'message'))[0]);
  const { port } = await ask();
  let load = await fullLoad(port, race.wrkCore);
  let lines = 0;
  return {
    ask,
    async turn() {
      // A virtual machine must fetch unused memory from its host, which can cost a growing file more than the logger does.
      lines += await linesIn(folder);
      if (fs.existsSync(lap.file)) fs.truncateSync(lap.file);
      await load.turn();
    },
    async steady() {
      load.stop();
      load = await steadyLoad(port, race.rate);
    },
    async stop() {
      const { requests } = await ask();
      load.stop();
      child.disconnect();
      await Promise.all([once(child, 'exit'), pipe?.done]);
      const share = (lines + (await linesIn(folder))) / (requests * race.linesEach);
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
      if (race.rate) {
        await Promise.all(servers.map((server) => server.steady()));
        await inTurns(servers, 5);
      }
      return await measure(servers);
    } finally {
      await Promise.all(servers.map((server) => server.stop()));
    }
  });
}
