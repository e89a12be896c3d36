// Runs laps, each in a new process and a new folder, and checks that every line arrived.
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { text } from 'node:stream/consumers';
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

/** Takes what a lap sends over the network. `lines` is undefined until something comes. */
async function receiver({ output, hasOutage }) {
  const received = { lines: undefined };
  let isDown = hasOutage;
  const answer = async (request, response) => {
    isDown &&= request.url !== '/mend';
    const count = await countLines(request);
    if (!isDown) received.lines = (received.lines ?? 0) + count;
    response.writeHead(isDown ? 503 : 204).end();
  };
  const server =
    output === 'spool'
      ? http.createServer(answer)
      : net.createServer((socket) => (received.lines = countLines(socket)));
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return { server, received };
}

/** Starts a lap's process, which then waits for a message. `check` resolves once all the lines of its result are found. */
export async function prepare(race, entry, folder) {
  const lap = { ...race, ...entry, entries: undefined, file: path.join(folder, 'out.log') };
  const { server, received } = await receiver(lap);
  const child = fork(
    path.join(import.meta.dirname, 'lap.js'),
    [JSON.stringify({ ...lap, port: server.address().port })],
    {
      env: {},
      execArgv: lap.measure === 'memory' ? ['--expose-gc'] : [],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    },
  );
  const exited = Promise.all([text(child.stderr), once(child, 'exit')]).then(([stderr, [code]]) => {
    server.close();
    if (stderr || code !== 0) throw new Error(`${entry.contestant} failed in "${race.title}": ${stderr}`);
  });
  const hear = async () => (await Promise.race([once(child, 'message'), exited]))[0];
  await hear();
  let emptied = 0;
  return {
    child,
    result: hear(),
    /** Counts the lines so far and frees their memory. The process must have been stopped. */
    async empty() {
      emptied += await linesIn(folder);
      if (fs.existsSync(lap.file)) fs.truncateSync(lap.file);
    },
    async check({ lines }) {
      await exited;
      const found = emptied + (await (received.lines ?? linesIn(folder)));
      if (found !== (race.call === 'disabled' || lap.isHeld ? 0 : lines))
        throw new Error(`${entry.contestant} wrote ${found} lines in "${race.title}", for ${lines} events.`);
    },
  };
}

/** Runs a lap of `race.count` events by itself. */
export function runLap(race, entry) {
  return inFolder(async (folder) => {
    const { child, result, check } = await prepare(race, entry, folder);
    child.send('go');
    await check(await result);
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

/** A shared machine changes its speed within a second, so what is to be compared runs in short turns. */
export async function inTurns(runners, turns) {
  for (let turn = 0; turn < turns; turn++) for (const runner of runners) await runner.turn();
}

/** Runs `round` `count` times. Figures compare only within a round, so all are from one: that with the middle `lead`. */
export async function middleRound(entries, count, round, lead) {
  const rounds = [];
  while (rounds.length < count) rounds.push((await round()).map((figure, at) => ({ ...entries[at], best: figure })));
  rounds.sort((a, b) => lead(a) - lead(b));
  return { results: rounds[(count - 1) >> 1], range: [rounds[0], rounds.at(-1)].map(lead) };
}
