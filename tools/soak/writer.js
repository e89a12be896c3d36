// Logs numbered lines from one or two threads until stdin ends, and does what the lines of stdin ask.
// After each flush it says how many lines it has logged and how many are safe, and now and then what it holds.
import { once } from 'node:events';
import fs from 'node:fs';
import readline from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { ConfigurationSource, Configurator, getLogger, LogManager, XmlConfiguration } from 'millrace';
import { openFiles } from 'millrace/spi';

const { name, home, user, group, isLateUser, hasThread, pause, exits } = workerData ?? JSON.parse(process.argv[2]);
let isWanted = true;
let thread;
let squeezes = 0;

function becomeUser() {
  process.setgroups([]);
  process.setgid(group);
  process.setuid(user);
}

/** Takes every descriptor but `spare` for a while. */
async function squeeze(spare) {
  const taken = [];
  squeezes++;
  try {
    for (;;) taken.push(fs.openSync('/dev/null', 'r'));
  } catch {
    for (const fd of taken.splice(0, spare)) fs.closeSync(fd);
  }
  await sleep(150);
  for (const fd of taken) fs.closeSync(fd);
  squeezes--;
}

function wander() {
  process.chdir(`${home}/elsewhere`);
  Configurator.reconfigure();
}

function usage() {
  globalThis.gc();
  return { heap: process.memoryUsage().heapUsed, descriptors: fs.readdirSync('/dev/fd').length };
}

// Another user may not be able to read the checkout, so the parser is loaded first.
new XmlConfiguration(undefined, ConfigurationSource.fromFile('log4j2.xml')).initialize();
if (isMainThread) {
  if (hasThread) thread = new Worker(import.meta.filename, { workerData: { name: `${name}t`, pause } });
  if (thread) await once(thread, 'message');
  if (user !== undefined && !isLateUser) becomeUser();
  thread?.postMessage('start');
  LogManager.getContext();
  if (thread) await once(thread, 'message');
  if (user !== undefined && isLateUser) becomeUser();
  readline
    .createInterface(process.stdin)
    .on('line', (line) => (line === 'wander' ? wander() : squeeze(Number(line))))
    .on('close', () => (isWanted = false));
} else {
  parentPort.postMessage('loaded');
  await once(parentPort, 'message');
  LogManager.getContext();
  parentPort.once('message', () => (isWanted = false)).postMessage('configured');
}

const log = getLogger('soak');
for (let count = 0, safe = 0; isWanted;) {
  for (let turn = 0; turn < 10; turn++) {
    for (let i = 0; i < (pause ? 10 : 100); i++) log.info('<{} {}>', name, count++);
    await (pause ? sleep(pause) : new Promise(setImmediate));
  }
  await LogManager.flush();
  // Lines that wait for a full disk are in memory alone.
  if (!openFiles().some((file) => file.isBehind)) safe = count;
  const configuration = LogManager.getContext().getConfiguration().getName();
  const sample = count % 100_000 === 0 && isMainThread && squeezes === 0 ? usage() : undefined;
  fs.writeSync(1, `${JSON.stringify({ name, count, safe, usage: sample, configuration })}\n`);
}
if (thread) await Promise.all([once(thread, 'exit'), thread.postMessage('end')]);
if (exits) process.exit();
await LogManager.shutdown();
