// One contestant's part in one race, in a process of its own. It logs `count` events, or else until it is told to stop.

import { once } from 'node:events';
import fs from 'node:fs';

const lap = JSON.parse(process.argv[2]);
if (lap.isSparse) {
  let time = Date.now();
  Date.now = () => time++;
}
const { open } = await import(`./contestants/${lap.contestant}.js`);
const logger = await open(lap);
const call = logger[lap.call];
const result = {};
let count = lap.count ?? Infinity;

function burst(from, count) {
  for (let i = from; i < from + count; i++) call(i);
}

function timedBurst(from, count) {
  for (let i = from; i < from + count; i++) {
    const before = performance.now();
    call(i);
    result.pause = Math.max(result.pause ?? 0, performance.now() - before);
  }
}

async function work() {
  // A disabled call writes nothing, so turns of the event loop would be all that was measured.
  const size = lap.call === 'disabled' ? 100_000 : 100;
  let done = 0;
  process.once('message', () => (count = done + size));
  for (; done < count; done += size) {
    (lap.measure === 'pause' ? timedBurst : burst)(done, size);
    await new Promise(setImmediate);
    if (lap.measure !== 'memory' || (done + size) % 1_000_000 !== 0) continue;
    globalThis.gc();
    (result.memory ??= []).push(process.memoryUsage());
  }
}

/** Nanoseconds of CPU for each event: the main thread's, and that of all others, which is where gzip runs. */
function cpu() {
  // Linux counts in hundredths of a second.
  const [user, system] = fs.readFileSync('/proc/thread-self/stat', 'utf8').split(') ')[1].split(' ').slice(11, 13);
  const main = (Number(user) + Number(system)) * 1e7;
  const all = Object.values(process.cpuUsage()).reduce((a, b) => a + b) * 1000;
  return { main: main / count, others: Math.max(all - main, 0) / count };
}

process.send('ready');
await once(process, 'message');
const start = performance.now();
await (logger.around ?? ((run) => run()))(work);
const called = performance.now();
await logger.close();
const end = lap.measure === 'calls' ? called : performance.now();
if (lap.measure === 'cpu') result.cpu = cpu();
const lines = count * (lap.linesEach ?? 1);
process.send({ ...result, lines, rate: (lines / (end - start)) * 1000 }, () => process.disconnect());
