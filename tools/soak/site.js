// A log folder that several writers share, the things that can befall them, and the count of their lines.
// The soak and a property test both use it.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import zlib from 'node:zlib';

const LINE = /(.*?)\d{4}-\d\d-\d\d [\d:,]{12} INFO <(w\d+t?) (\d+)>\n/g;
const GROUP = 65534;
const DESCRIPTOR_LIMIT = 128;

export const USERS = [1, 65534];

/** The real path, a link to the file, and a path through a link to its folder. */
export const SPELLINGS = ['data/app.log', 'logs/app.log', 'volume/app.log'];

/** Other users and a small disk need root, and a container may refuse the disk even then. */
export const isRoot = process.getuid() === 0;

export class Site {
  dir = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-soak-')));
  writers = [];
  hasSmallDisk = false;
  #data = `${this.dir}/data`;
  #version = 0;

  /** `disk` is the size of a tmpfs for the logs, such as `4m`. */
  constructor(disk) {
    fs.chmodSync(this.dir, 0o755);
    for (const name of ['data', 'logs', 'elsewhere']) fs.mkdirSync(`${this.dir}/${name}`);
    try {
      if (disk) execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${disk}`, 'tmpfs', this.#data], { stdio: 'pipe' });
      this.hasSmallDisk = Boolean(disk);
    } catch (error) {
      console.warn(`No full disk is tried, since no tmpfs can be mounted: ${error.stderr}`);
    }
    if (isRoot) fs.chownSync(this.#data, 0, GROUP);
    fs.chmodSync(this.#data, 0o775);
    fs.writeFileSync(`${this.#data}/app.log`, '');
    if (isRoot) fs.chownSync(`${this.#data}/app.log`, 0, GROUP);
    fs.chmodSync(`${this.#data}/app.log`, 0o660);
    fs.symlinkSync('../data/app.log', `${this.dir}/logs/app.log`);
    fs.symlinkSync('data', `${this.dir}/volume`);
  }

  /** Saves a new version of the configuration. While a writer lives, no later one may empty the file. */
  configure({ size, batches }) {
    const text = `<Configuration name="v${this.#version++}" monitorInterval="0.1"><Appenders>
      <RollingFile name="A" fileName="\${env:LOG}" filePattern="data/app-%i.log.gz" append="\${env:APPEND}" immediateFlush="${!batches}">
        <PatternLayout pattern="%d %p %m%n"/><SizeBasedTriggeringPolicy size="${size}"/>
        <DefaultRolloverStrategy fileIndex="nomax"/>
      </RollingFile></Appenders><Loggers><Root level="info"><AppenderRef ref="A"/></Root></Loggers></Configuration>`;
    fs.writeFileSync(`${this.dir}/next`, text);
    fs.renameSync(`${this.dir}/next`, `${this.dir}/log4j2.xml`);
  }

  launch({ spelling = SPELLINGS[0], user, append = true, ...options } = {}) {
    const name = `w${this.writers.length}`;
    const given = JSON.stringify({ ...options, name, home: this.dir, group: GROUP, user: isRoot ? user : undefined });
    const command = [process.execPath, '--expose-gc', `${import.meta.dirname}/writer.js`, given];
    const child = spawn('/bin/sh', ['-c', `ulimit -n ${DESCRIPTOR_LIMIT} && exec "$@"`, 'sh', ...command], {
      cwd: this.dir,
      env: { LOG: spelling, APPEND: String(append) },
    });
    const lines = readline.createInterface(child.stdout);
    const closed = once(child, 'close');
    const writer = {
      name,
      child,
      closed,
      started: Promise.race([once(lines, 'line'), closed]),
      threads: new Map(),
      usages: [],
      configurations: new Set(),
      stderr: '',
      kill: () => child.kill('SIGKILL'),
      end: () => child.stdin.end(),
      /** Changes its working folder, and reloads. */
      wander: () => child.stdin.write('wander\n'),
      /** Leaves it only `spare` descriptors for a while. */
      squeeze: (spare) => child.stdin.write(`${spare}\n`),
    };
    child.stdin.on('error', () => {});
    child.stderr.on('data', (text) => (writer.stderr += text));
    lines.on('line', (line) => {
      const { name: thread, count, safe, usage, configuration } = JSON.parse(line);
      writer.threads.set(thread, { count, safe });
      writer.configurations.add(configuration);
      if (usage) writer.usages.push(usage);
    });
    this.writers.push(writer);
    return writer;
  }

  /** Fills the disk to its last byte, and keeps it so for a while. */
  async fill(milliseconds) {
    if (!this.hasSmallDisk) return;
    const fd = fs.openSync(`${this.#data}/filler`, 'a');
    const block = Buffer.alloc(1 << 20);
    for (const until = performance.now() + milliseconds; performance.now() < until; await sleep(10)) {
      try {
        for (;;) fs.writeSync(fd, block);
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error;
      }
    }
    fs.closeSync(fd);
    fs.rmSync(`${this.#data}/filler`);
  }

  get acknowledged() {
    return this.writers.flatMap(({ threads }) => [...threads.values()]).reduce((sum, { safe }) => sum + safe, 0);
  }

  /** Ends every writer, has a last one finish what the others left, and looks for every line. */
  async audit() {
    // One that started after the others had ended would be a new run, and might empty the file.
    await Promise.all(this.writers.map(({ started }) => started));
    for (const writer of this.writers) writer.end();
    await Promise.all(this.writers.map(({ closed }) => closed));
    const last = this.launch({ user: USERS[0], pause: 1 });
    await last.started;
    last.end();
    await last.closed;

    const names = fs.readdirSync(this.#data);
    const archives = Array.from({ length: names.length - 1 }, (_, index) => `app-${index + 1}.log.gz`);
    const said = this.writers.map(({ stderr }) => stderr).join('');
    assert.deepEqual(names.toSorted(), [...archives, 'app.log'].sort(), `Only logs are left: ${names}\n${said}`);
    assert.ok(fs.lstatSync(`${this.dir}/logs/app.log`).isSymbolicLink(), 'The link is still one.');
    assert.deepEqual([fs.readdirSync(`${this.dir}/logs`), fs.readdirSync(`${this.dir}/elsewhere`)], [['app.log'], []]);

    const { threads, torn } = this.#read([...archives, 'app.log']);
    const totals = { found: 0, dropped: 0, torn, archives: archives.length };
    for (const writer of this.writers) {
      const { found, dropped } = account(writer, threads);
      totals.found += found;
      totals.dropped += dropped;
    }
    return totals;
  }

  async close() {
    for (const writer of this.writers) writer.kill();
    await Promise.all(this.writers.map(({ closed }) => closed));
    if (this.hasSmallDisk) execFileSync('umount', ['-l', this.#data]);
    fs.rmSync(this.dir, { recursive: true });
    // A process with a worker leaves its mark behind when it is killed, or has become another user.
    const isMark = (name) => this.writers.some(({ child }) => name.startsWith(`millrace-${child.pid}-`));
    for (const name of fs.readdirSync('/tmp').filter(isMark))
      fs.rmSync(`/tmp/${name}`, { recursive: true, force: true });
  }

  #read(names) {
    const threads = new Map();
    let torn = 0;
    for (const name of names) {
      const bytes = fs.readFileSync(`${this.#data}/${name}`);
      const text = String(name.endsWith('.gz') ? zlib.gunzipSync(bytes) : bytes);
      // A kill or a full disk can cut a write short, and what it leaves of a line then stands before the next.
      for (const { 1: stump, 2: id, 3: number, index } of text.matchAll(LINE)) {
        if (!threads.has(id)) threads.set(id, { next: 0, found: 0, gaps: [] });
        const thread = threads.get(id);
        assert.ok(Number(number) >= thread.next, `The lines of ${id} are in order, each once: ${number} in ${name}.`);
        if (Number(number) > thread.next) thread.gaps.push(`${id} ${thread.next} to ${number} in ${name} at ${index}`);
        thread.next = Number(number) + 1;
        thread.found++;
        if (stump) torn++;
      }
    }
    return { threads, torn };
  }
}

/** Each line was written or counted. A kill may cost only the lines since the last acknowledged one. */
function account({ name, child, stderr, threads }, read) {
  const isKilled = child.signalCode === 'SIGKILL';
  const dropped = [...stderr.matchAll(/Dropped (\d+) lines/g)].reduce((sum, [, count]) => sum + Number(count), 0);
  let [found, due] = [0, 0];
  for (const id of [name, `${name}t`]) {
    const { count = 0, safe = 0 } = threads.get(id) ?? {};
    found += read.get(id)?.found ?? 0;
    due += isKilled ? Math.max(safe, read.get(id)?.next ?? 0) : count;
  }
  const gaps = [name, `${name}t`].flatMap((id) => read.get(id)?.gaps.slice(0, 5) ?? []);
  const story = `${name} logged ${due} lines; ${found} were found and ${dropped} counted. Gaps: ${gaps}\n${stderr}`;
  assert.ok(isKilled || child.exitCode === 0, story);
  assert.ok(isKilled ? found + dropped >= due : found + dropped === due, story);
  const expected = /ENOSPC|EMFILE|Dropp(?:ed \d+|ing) lines|The last good configuration stays|^$/;
  assert.deepEqual(
    stderr.split('\n').filter((line) => !expected.test(line)),
    [],
  );
  return { found, dropped };
}
