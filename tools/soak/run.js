// Four processes share one rolling file through reloads and kills, until 10,000,000 lines (or as many as are given)
// are acknowledged. Then every line is looked for.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import zlib from 'node:zlib';

const TARGET = Number(process.argv[2] ?? 10_000_000);
const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-soak-'));
const lives = new Map();

/** Each version has another size, and every other one batches. */
function save(version) {
  const text = `<Configuration name="v${version}" monitorInterval="0.1"><Appenders>
    <RollingFile name="A" fileName="logs/app.log" filePattern="logs/app-%i.log.gz" immediateFlush="${version % 2 === 0}">
      <PatternLayout pattern="%d %p %m%n"/><SizeBasedTriggeringPolicy size="${1 + (version % 3)} MB"/>
      <DefaultRolloverStrategy fileIndex="nomax"/>
    </RollingFile></Appenders><Loggers><Root level="info"><AppenderRef ref="A"/></Root></Loggers></Configuration>`;
  fs.writeFileSync(`${dir}/next`, text);
  fs.renameSync(`${dir}/next`, `${dir}/log4j2.xml`);
}

function launch() {
  const name = `w${lives.size}`;
  const child = spawn(process.execPath, ['--expose-gc', `${import.meta.dirname}/writer.js`, name], {
    cwd: dir,
    env: {},
  });
  const life = {
    child,
    acknowledged: 0,
    found: 0,
    usages: [],
    configurations: new Set(),
    stderr: '',
    closed: once(child, 'close'),
  };
  child.stderr.on('data', (text) => (life.stderr += text));
  readline.createInterface(child.stdout).on('line', (line) => {
    const { count, usage, configuration } = JSON.parse(line);
    life.acknowledged = count;
    life.configurations.add(configuration);
    if (usage) life.usages.push(usage);
  });
  lives.set(name, life);
  return life;
}

const total = (key) => [...lives.values()].reduce((sum, life) => sum + life[key], 0);
const started = performance.now();
save(0);
// The first is never killed, so that its memory can be followed.
const running = [launch(), launch(), launch(), launch()];
for (let round = 1; total('acknowledged') < TARGET; round++) {
  assert.ok(
    performance.now() - started < 20 * 60_000 && running[0].child.exitCode === null,
    `The soak is stuck. ${running[0].stderr}`,
  );
  await sleep(700);
  save(round);
  running[1 + (round % 3)].child.kill('SIGKILL');
  running[1 + (round % 3)] = launch();
}
for (const { child } of running) child.stdin.end();
await Promise.all([...lives.values()].map(({ closed }) => closed));

const names = fs.readdirSync(`${dir}/logs`);
const archives = Array.from({ length: names.length - 1 }, (_, index) => `app-${index + 1}.log.gz`);
assert.deepEqual(names.toSorted(), [...archives, 'app.log'].sort(), 'Only whole archives and the live file are left.');
let torn = 0;
for (const name of [...archives, 'app.log']) {
  const bytes = fs.readFileSync(`${dir}/logs/${name}`);
  const text = String(name.endsWith('.gz') ? zlib.gunzipSync(bytes) : bytes);
  // A kill can cut a write short, and what it leaves of an unacknowledged line then stands before the next.
  for (const [, stump, writer, number] of text.matchAll(/(.*?)\d{4}-\d\d-\d\d [\d:,]{12} INFO <(w\d+) (\d+)>\n/g)) {
    assert.equal(Number(number), lives.get(writer).found++, `The lines of ${writer} are in order, each once.`);
    if (stump) torn++;
  }
}
for (const [name, { found, acknowledged, stderr }] of lives)
  assert.ok(found >= acknowledged && !stderr, `${name}: ${found} of ${acknowledged} lines. ${stderr}`);

const { usages, configurations } = running[0];
const range = (key, scale) =>
  [Math.min, Math.max].map((pick) => Number((pick(...usages.map((usage) => usage[key])) / scale).toFixed(1)));
const [heap, descriptors] = [range('heap', 2 ** 20), range('descriptors', 1)];
console.table({
  'lines acknowledged': total('acknowledged'),
  'lines found': total('found'),
  'writes cut short by a kill': torn,
  archives: archives.length,
  kills: lives.size - 4,
  'reloads of the first writer': configurations.size - 1,
  'its heap, MiB': heap.join(' to '),
  'its descriptors': descriptors.join(' to '),
  seconds: Math.round((performance.now() - started) / 1000),
});
assert.ok(heap[1] - heap[0] < 4 && descriptors[1] - descriptors[0] <= 4, 'Memory and descriptors are flat.');
fs.rmSync(dir, { recursive: true });
