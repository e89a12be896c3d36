import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import {
  bySize,
  eventually,
  lines,
  numbered,
  rollingFile,
  run,
  scratch,
  start,
  tree,
  xml,
} from '@millrace/test-support';
import { expect, onTestFinished, test } from 'vitest';

const BIN = path.resolve(import.meta.dirname, '../../../../bin/millrace.js');

/** Each worker runs whatever line of code the primary reads, and a worker that dies is replaced. */
const APP = `
  import cluster from 'node:cluster';
  import readline from 'node:readline';
  import { Configurator, getLogger, ThreadContext } from 'millrace';
  if (cluster.isPrimary) {
    const fork = () => cluster.fork().on('message', (text) => console.log(text)).on('exit', fork);
    for (let i = 0; i < 4; i++) fork();
    readline.createInterface(process.stdin).on('line', (code) => Object.values(cluster.workers).forEach((worker) => worker.send(code)));
  } else {
    const db = getLogger('db.pg');
    db.debug('starts the logging');
    process.on('message', (code) => (eval(code), process.send('done')));
    process.send('up ' + process.pid);
  }`;
const CONFIGURATION = xml(
  rollingFile('logs', { policy: bySize('1MB') }),
  '<Logger name="http" level="warn"/><Root level="info"><AppenderRef ref="A"/></Root>',
);

function watch(child) {
  const seen = { ...child, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child.process[name].on('data', (text) => (seen[name] += text));
  return seen;
}

async function startCluster(configuration = CONFIGURATION.replace('<Appenders>', '<Control/>$&')) {
  const folder = scratch({ 'app.mjs': APP, 'log4j2.xml': configuration });
  const env = { MILLRACE_CONTROL_DIR: folder.path('c') };
  const app = watch(start(folder, 'app.mjs', { env }));
  const said = (word) => lines(app.stdout).filter((line) => line.startsWith(word));
  await eventually(() => expect(said('up').length, app.stderr).toBe(4));
  // As in a container, the command's shell has the variable too.
  const options = (args) => ({ args, env: { ...env, MILLRACE_CONTROL: '1' } });
  const millrace = (...args) => run(folder, BIN, options(args));
  const statuses = async () => JSON.parse((await millrace('ps', '--json')).stdout).processes;
  return {
    folder,
    app,
    pids: said('up')
      .map((line) => Number(line.slice(3)))
      .sort((a, b) => a - b),
    millrace,
    launch: (...args) => watch(start(folder, BIN, options(args))),
    statuses,
    untilTails: (...counts) =>
      eventually(async () => expect((await statuses()).map(({ tails }) => tails)).toEqual(counts), 50),
    logged: () => lines(folder.read('logs/app.log')).filter((line) => !line.startsWith('The ')),
    async each(code) {
      const before = said('done').length;
      app.process.stdin.write(`${code}\n`);
      await eventually(() => expect(said('done').length).toBe(before + 4));
    },
  };
}

test('ps lists the four workers with their configuration and health, and not itself', async () => {
  const { millrace, pids, statuses, each } = await startCluster(
    xml('<File name="A" fileName="/dev/full"/>', '', 'status="off"').replace('<Appenders>', '<Control/>$&'),
  );
  await each(`db.info('x')`);
  const { stdout, code } = await millrace('ps');
  expect([code, ...lines(stdout)]).toEqual([
    0,
    expect.stringMatching(/^PID +UP +SCRIPT +CONFIGURATION +LEVELS +HEALTH$/),
    ...pids.map((pid) => expect.stringMatching(`^${pid} +\\d+s +app.mjs +log4j2.xml +ALL +A: failing, 2 waiting$`)),
    '',
    ...pids.map((pid) => expect.stringMatching(`^${pid} A: ENOSPC`)),
  ]);
  expect((await statuses()).map(({ pid }) => pid)).toEqual(pids);
  expect(JSON.parse((await millrace('ps', '--json', '--pid', `${pids[2]}`)).stdout).processes).toMatchObject([
    { pid: pids[2] },
  ]);
});

test('level sets a level in all or in one, through reloads, and for a while', async () => {
  const { millrace, pids, each, logged, statuses } = await startCluster();
  expect(await millrace('level', 'db', 'debug')).toMatchObject({ code: 0, stdout: 'db is DEBUG in 4 processes.\n' });
  await each(`Configurator.reconfigure(); db.debug('all')`);
  await millrace('level', 'db', 'reset');
  await millrace('level', 'db', 'debug', '--pid', `${pids[0]}`, '--for', '1h');
  await each(`db.debug('{}', process.pid)`);
  expect(logged()).toEqual([...Array(4).fill('all'), `${pids[0]}`]);

  const { stdout } = await millrace('level');
  expect(stdout).toMatch(
    new RegExp(
      `^Process ${pids[0]}\nROOT +INFO\n├─ db +DEBUG +for (59m\\d+s|1h0m) more\n│  └─ db.pg +DEBUG +inherited\n├─ http +WARN\n`,
    ),
  );
  expect(stdout).toContain(`\nProcesses ${pids.slice(1).join(', ')}\n`);

  await millrace('level', 'db', 'trace', '--for', '200ms');
  await eventually(async () => expect((await statuses()).flatMap(({ overrides }) => overrides)).toEqual([]), 50);
  await each(`db.debug('none')`);
  expect(logged().length).toBe(5);
});

test('tail merges the workers at its own level, filters by field, takes in a new worker, and detaches', async () => {
  const { launch, each, pids, logged, untilTails } = await startCluster();
  const tail = launch('tail', 'db', '--level', 'debug', '--where', 'requestId=r1');
  await untilTails(1, 1, 1, 1);
  const work = `for (const requestId of ['r1', 'r2']) ThreadContext.run({ requestId }, () => db.debug({ rows: 1 }, 'SELECT'))`;
  await each(work);
  await eventually(() =>
    expect(lines(tail.stdout).sort()).toEqual(
      pids
        .map(String)
        .sort()
        .map((pid) => expect.stringMatching(`^\\[${pid}] [\\d:.]{12} DEBUG db.pg SELECT requestId=r1 rows=1$`)),
    ),
  );
  process.kill(pids[0], 'SIGKILL');
  await eventually(() =>
    expect(tail.stderr).toMatch(new RegExp(`^millrace: ${pids[0]} has left.\nmillrace: \\d+ has joined.\n$`)),
  );
  await each(work);
  await eventually(() => expect(lines(tail.stdout).length).toBe(8));
  expect(logged()).toEqual([]);
  // As `head` does.
  tail.process.stdout.destroy();
  await each(work);
  expect((await tail.finished).code).toBe(0);
  await untilTails(0, 0, 0, 0);
});

test("tail takes a query, puts the workers' lines in the order of time, and has a new worker's first line", async () => {
  const { launch, each, pids, untilTails } = await startCluster(
    CONFIGURATION.replace('<Appenders>', '<Control/>$&').replace('Root level="info"', 'Root level="debug"'),
  );
  const [ticks, firsts] = [launch('tail', 'odd=true', 'a tick', '--json'), launch('tail', 'db', 'starts')];
  await untilTails(2, 2, 2, 2);
  await each(`for (let n = 0; n < 100; n++) setTimeout(() => db.info({ odd: n % 2 === 1 }, 'a tick'), n * 3)`);
  await eventually(() => expect(lines(ticks.stdout).length).toBe(200));
  const times = lines(ticks.stdout).map((line) => JSON.parse(line).time);
  expect(times).toEqual(times.toSorted());
  process.kill(pids[0], 'SIGKILL');
  await firsts.says('starts the logging');
});

test('a tail that is read slowly loses no line unsaid, and keeps each worker in order', async () => {
  const { launch, each, pids, untilTails } = await startCluster();
  const tail = launch('tail', '--level', 'debug', '--json');
  await untilTails(1, 1, 1, 1);
  tail.process.stdout.pause();
  await each(`for (let i = 0; i < 10000; i++) db.debug({ pad: 'x'.repeat(1000) }, '{}', i)`);
  tail.process.stdout.resume();
  await eventually(() => expect(tail.stdout.match(/"missed":.*\n/g)?.length).toBeGreaterThanOrEqual(4));
  await eventually(() => {
    for (const pid of pids) {
      const own = lines(tail.stdout)
        .filter((line) => line.includes(`"pid":${pid}`))
        .map((line) => JSON.parse(line));
      const numbers = own.flatMap(({ missed, message }) => (missed ? Array(missed).fill('missed') : message));
      expect(numbers.map((number, at) => (number === 'missed' ? String(at) : number))).toEqual(numbered(10_000));
    }
  }, 20);
});

test.each([[[]], [['--json']]])('log text cannot drive the terminal or forge a line: tail %j', async (flags) => {
  const { launch, each, pids, untilTails, millrace } = await startCluster();
  const tail = launch('tail', '--pid', `${pids[0]}`, ...flags);
  await untilTails(1, 0, 0, 0);
  await each(
    String.raw`const evil = 'a\x1b[2J\x9b\r\u202e\nforged'; getLogger(evil).info({ [evil]: evil }, evil); db.info('end')`,
  );
  await tail.says('end');
  expect(lines(tail.stdout).filter((line) => !line.startsWith(' ')).length).toBe(2);
  expect(tail.stdout + (await millrace('level', ...flags)).stdout).not.toMatch(/(?!\n)\p{Cc}|\u202e/u);
});

test('roll rolls a file that all four share once', async () => {
  const { millrace, each, folder } = await startCluster();
  await each(`db.info('before')`);
  expect(await millrace('roll')).toMatchObject({ code: 0, stdout: 'Rolled logs/app.log\n', stderr: '' });
  expect(Object.values(tree(folder.path('logs')))).toEqual([
    'before\n'.repeat(4),
    expect.stringMatching(/^The appender "A" was rolled by the millrace command.\n$/),
  ]);
  expect(await millrace('roll', 'B')).toMatchObject({
    code: 1,
    stderr: 'millrace: No process has a rolling file named B.\n',
  });
});

test('a worker that is stopped is reported and holds up no other, and the sockets of dead ones are cleared', async () => {
  const { millrace, pids, app, folder } = await startCluster();
  process.kill(pids[0], 'SIGSTOP');
  onTestFinished(() => void (fs.existsSync(`/proc/${pids[0]}`) && process.kill(pids[0], 'SIGKILL')));
  expect(await millrace('level', 'db', 'debug')).toMatchObject({
    code: 1,
    stdout: 'db is DEBUG in 3 processes.\n',
    stderr: expect.stringContaining(`${pids[0]}: It gave no answer`),
  });
  for (const pid of [app.process.pid, ...pids]) process.kill(pid, 'SIGKILL');
  await app.finished;
  expect(await millrace('ps')).toMatchObject({ code: 0, stdout: expect.stringMatching(/^No process listens/) });
  expect(fs.readdirSync(folder.path('c'))).toEqual([]);
  for (const args of [['tail'], ['roll'], ['level'], ['ps', '--pid', '1']])
    expect(await millrace(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining('MILLRACE_CONTROL=1') });
});

test('a bad command line exits with 2, and says what is wrong', async () => {
  const { millrace } = await startCluster();
  for (const [line, reason] of [
    ['level db degub', 'is not a level'],
    ['level db debug --for 10', 'not a duration'],
    ['level db --for 10m', '--for goes with'],
    ['tail --level degub', 'is not a level'],
    ['tail --where r1', 'field=value'],
    ['ps --pid me', 'not a pid'],
    ['roll --level debug', '--level is for search, tail'],
    ['ui --port 70000', 'not a port'],
  ])
    expect(await millrace(...line.split(' ')), line).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(reason),
    });
});

test('ui listens on loopback with a fresh token, checks Host and Origin, and speaks for all', async () => {
  const { launch, pids, each, logged } = await startCluster();
  const [url, other] = await Promise.all(
    [launch('ui'), launch('ui')].map(async (ui) => (await ui.says('Ctrl'), new URL(/http\S+/.exec(ui.stdout)[0]))),
  );
  const token = url.searchParams.get('token');
  expect([token.length, token === other.searchParams.get('token')]).toEqual([32, false]);
  const port = Number(url.port).toString(16).toUpperCase().padStart(4, '0');
  expect(fs.readFileSync('/proc/net/tcp', 'utf8')).toContain(`0100007F:${port} 00000000:0000 0A`);

  const ask = async (path, headers = {}, body = undefined) => {
    const options = {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${token}`, ...headers },
      agent: false,
    };
    return (await once(http.request(url.origin + path, options).end(body && JSON.stringify(body)), 'response'))[0];
  };
  const statusOf = async (...call) => (await ask(...call)).resume().statusCode;
  expect((await fetch(url)).status).toBe(200);
  expect((await fetch(`${url.origin}/status${url.search}`)).status).toBe(401);
  expect(await statusOf('/status', { authorization: `Bearer ${other.searchParams.get('token')}` })).toBe(401);
  for (const path of ['/', '/status'])
    for (const headers of [
      { host: `evil.example:${url.port}` },
      { host: '127.0.0.1.evil.example' },
      { origin: 'http://evil.example' },
      { origin: other.origin },
    ])
      expect(await statusOf(path, headers), JSON.stringify(headers)).toBe(403);

  expect((await json(await ask('/status', { origin: url.origin }))).processes.map(({ pid }) => pid)).toEqual(pids);
  expect(await statusOf(`/loggers/db?pid=${pids[1]}`, {}, { configuredLevel: 'debug' })).toBe(204);
  expect(await json(await ask('/loggers/db'))).toMatchObject({ differs: true });
  await each(`db.debug('{}', process.pid)`);
  expect(logged()).toEqual([`${pids[1]}`]);
});

test('a worker thread is listed and reached beside its process', async () => {
  const folder = scratch({
    'app.mjs': `import { Worker, isMainThread } from 'node:worker_threads'; import { getLogger } from 'millrace';
    if (isMainThread) new Worker(new URL(import.meta.url));
    else (console.log('up'), setInterval(() => getLogger('job').debug('in the thread'), 10));`,
  });
  const env = { MILLRACE_CONTROL_DIR: folder.path('c'), MILLRACE_CONTROL: '1' };
  const app = start(folder, 'app.mjs', { env });
  await app.says('up');
  await eventually(
    async () => expect((await run(folder, BIN, { env, args: ['ps'] })).stdout).toContain(`${app.process.pid}/1 `),
    20,
  );
  expect((await run(folder, BIN, { env, args: ['level', 'job', 'debug'] })).stdout).toBe(
    'job is DEBUG in 1 process.\n',
  );
  await app.says('in the thread');
});
