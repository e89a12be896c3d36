// Runs laps, each in a new process and a new folder, and checks that every line arrived.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import zlib from 'node:zlib';

/** The environment is left out, since a variable such as NODE_EXTRA_CA_CERTS can double the time to start. */
export async function node(args, options) {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { ...options, env: {} });
  if (stderr) throw new Error(stderr);
  return JSON.parse(stdout);
}

export async function inFolder(work) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'bench-'));
  try {
    return await work(folder);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

async function countLines(stream) {
  let count = 0;
  for await (const chunk of stream) for (let at = -1; (at = chunk.indexOf(10, at + 1)) >= 0;) count++;
  return count;
}

export async function linesIn(folder) {
  let count = 0;
  for (const name of fs.readdirSync(folder).filter((file) => file.startsWith('out.log'))) {
    const stream = fs.createReadStream(path.join(folder, name), { highWaterMark: 1 << 20 });
    count += await countLines(name.endsWith('.gz') ? stream.pipe(zlib.createGunzip()) : stream);
  }
  return count;
}

export function runLap(race, entry) {
  return inFolder(async (folder) => {
    const lap = {
      ...race,
      ...entry,
      entries: undefined,
      file: path.join(folder, 'out.log'),
      count: race.count * (entry.share ?? 1),
    };
    let received;
    let isDown = lap.hasOutage;
    const answer = async (request, response) => {
      isDown &&= request.url !== '/mend';
      const count = await countLines(request);
      if (!isDown) received = (received ?? 0) + count;
      response.writeHead(isDown ? 503 : 204).end();
    };
    const server =
      lap.output === 'spool'
        ? http.createServer(answer)
        : net.createServer((socket) => (received = countLines(socket)));
    lap.port = (await once(server.listen(0, '127.0.0.1'), 'listening').then(() => server.address())).port;
    const flags = lap.measure === 'memory' ? ['--expose-gc'] : [];
    const result = await node([...flags, path.join(import.meta.dirname, 'lap.js'), JSON.stringify(lap)]).finally(() =>
      server.close(),
    );
    const lines = await (received ?? linesIn(folder));
    if (lines !== (race.call === 'disabled' || lap.isHeld ? 0 : lap.count * (race.linesEach ?? 1)))
      throw new Error(`${entry.contestant} wrote ${lines} lines in "${race.title}", for ${lap.count} events.`);
    return result;
  });
}

/** Measures each entry once a round, in an order that alternates, and gives each its best: the least, or with `Math.max` the most. */
export async function bestOf(entries, rounds, measure, pick = Math.min) {
  const samples = entries.map(() => []);
  for (let round = 0; round < rounds; round++) {
    const order = [...entries.keys()];
    for (const index of round % 2 === 0 ? order : order.reverse()) samples[index].push(await measure(entries[index]));
  }
  return entries.map((entry, index) => ({ ...entry, best: pick(...samples[index]) }));
}
