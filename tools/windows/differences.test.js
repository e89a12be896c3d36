// What Windows does in its own way.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { COMMAND, eventually, EXCLUSIVE, lines, numbered, ON_WINDOWS, project, rolling, xml } from './support.js';

const routed = (route) =>
  xml(`<Routing name="A"><Routes pattern="$\${ctx:t}"><Route>${route}</Route></Routes></Routing>`);

for (const more of ['', 'createOnDemand="true"']) {
  test(`tenants that differ in letter case share a file, and lose no line ${more}`, ON_WINDOWS, async (t) => {
    const route = rolling({ file: 'logs/${ctx:t}/app.log', pattern: 'logs/${ctx:t}/${ctx:t}-%i.gz' }).replace(
      'name="A"',
      `name="r" ${more}`,
    );
    const { run, logs } = project(t, routed(route));
    await run(`for (let i = 0; i < 8; i++) log.info({ t: i % 2 ? 'acme' : 'Acme' }, '{}', i), await sleep(20);`);
    const { 'Acme/app.log': last, ...archives } = logs();
    assert.deepEqual([...Object.values(archives), last], numbered(8));
  });
}

test('two spellings of a file that does not exist yet are one file', ON_WINDOWS, async (t) => {
  const both = ['A', 'a'].map(
    (name) => `<File name="${name}" fileName="logs/${name}.log" createOnDemand="true" immediateFlush="false"/>`,
  );
  const { run, logs } = project(t, xml(both.join('')).replace('</Root>', '<AppenderRef ref="a"/>$&'));
  await run(`for (const line of 'xy') log.info(line);`);
  assert.deepEqual(logs(), { 'A.log': 'x,x,y,y' });
});

test(
  "when a pattern's letter case changes, no archive is overwritten, and Delete finds both",
  ON_WINDOWS,
  async (t) => {
    const inside =
      '<Delete basePath="logs"><IfFileName regex="app-\\d+\\.gz"/><IfAccumulatedFileCount exceeds="3"/></Delete>';
    const { run, write, logs } = project(t, xml(rolling({ pattern: 'logs/APP-%i.GZ' })));
    await run(`for (const line of 'abc') log.info(line);`);
    write('log4j2.xml', xml(rolling({ pattern: 'logs/app-%i.gz', inside })));
    await run(`for (const line of 'de') log.info(line);`);
    assert.deepEqual(Object.keys(logs()), ['APP-2.GZ', 'app-3.gz', 'app-4.gz', 'app.log']);
  },
);

test("a live file whose name differs from its archive's only in case still rolls", ON_WINDOWS, async (t) => {
  const { run, logs } = project(t, xml(rolling({ file: 'logs/App.log', pattern: 'logs/app.log.gz', strategy: '' })));
  await run(`for (const line of 'abc') log.info(line);`);
  assert.deepEqual(logs(), { 'App.log': 'c', 'app.log.gz': 'b' });
});

test("a moment's lock on an entry of the state folder costs nothing", ON_WINDOWS, async (t) => {
  const { start, logs } = project(t, xml(rolling()));
  await start(`log.info('a');
    const state = 'logs/.app.log.millrace/', scanner = fs.openSync(state + fs.readdirSync(state)[0], ${EXCLUSIVE});
    log.info('b'); await sleep(100); fs.closeSync(scanner);
    await LogManager.shutdown();`).finished;
  assert.deepEqual(logs(), { 'app-1.log.gz': 'a', 'app.log': 'b' });
});

test('a killed writer whose process id is used again is known to be dead at once', ON_WINDOWS, async (t) => {
  const { at, start, run, logs } = project(t, xml(rolling()));
  await start(`log.info('a'); fs.renameSync = () => process.kill(process.pid, 9); log.info('lost');`).finished;
  const state = at('logs/.app.log.millrace');
  assert.ok(fs.readdirSync(state).some((name) => name.startsWith('lock')));
  for (const name of fs.readdirSync(state))
    fs.renameSync(`${state}/${name}`, `${state}/${name.replace(/any_\d+/, `any_${process.pid}`)}`);
  await run(`log.info('b');`);
  assert.deepEqual(logs(), { 'app-1.log.gz': 'a', 'app.log': 'b' });
});

test("a living writer's lock is never taken, and holds up the log calls only once", ON_WINDOWS, async (t) => {
  const { start, logs } = project(t, xml(rolling()));
  const paused = start(`log.info('a'); const real = fs.renameSync;
    fs.renameSync = (...args) => (fs.writeSync(1, 'locked'), fs.readSync(0, Buffer.alloc(1)), (fs.renameSync = real)(...args));
    log.info('z');`);
  await paused.says('locked');
  const { stdout, stderr } = await start(`let waits = 0; const { wait } = Atomics; log.info('b');
    Atomics.wait = (...args) => (waits++, wait(...args));
    for (const line of 'cde') await sleep(120), log.info(line);
    console.log(waits < 50);`).finished;
  assert.deepEqual([lines(stdout), /keep .* locked/.test(stderr)], [['true'], true]);
  paused.process.stdin.end('\n');
  await paused.finished;
  assert.deepEqual(logs(), { 'app-1.log.gz': 'a,b,c,d,e', 'app.log': 'z' });
});

for (const [strategy, pattern, after] of [
  ['max="2"', 'app-%i.log', { 'app-1.log': 'e', 'app-2.log': 'f', 'app.log': 'g' }],
  [
    'fileIndex="min"',
    'app-%i.log',
    Object.fromEntries([...[...'fedcba'].map((line, at) => [`app-${at + 1}.log`, line]), ['app.log', 'g']]),
  ],
  ['', 'app-1.log', { 'app-1.log': 'f', 'app.log': 'g' }],
]) {
  test(`while a viewer has an archive open, rolls go on: ${strategy || 'one backup'}`, ON_WINDOWS, async (t) => {
    const { start, logs } = project(t, xml(rolling({ pattern: `logs/${pattern}`, strategy })));
    const { stdout, stderr } = await start(`for (const line of 'ab') log.info(line);
      const viewer = fs.openSync('logs/app-1.log', ${EXCLUSIVE});
      for (const line of 'cde') await sleep(50), log.info(line);
      console.log(fs.readFileSync('logs/app.log', 'utf8').trim());
      fs.closeSync(viewer);
      for (const line of 'fg') log.info(line);
      await LogManager.shutdown();`).finished;
    assert.deepEqual([lines(stdout), /EBUSY|EPERM/.test(stderr), logs()], [['e'], true, after]);
  });
}

test('a rolled file that cannot be deleted once it is compressed stops no roll, and goes later', async (t) => {
  const { start, logs } = project(t, xml(rolling()));
  // Node cannot open a file as a viewer does, for others to read but not to delete.
  const { stdout, stderr } = await start(`let isViewed = true;
    for (const name of ['unlinkSync', 'renameSync']) {
      const real = fs[name];
      fs[name] = (file, ...rest) => {
        if (isViewed && file.endsWith('app-1.log')) throw Object.assign(new Error('busy'), { code: 'EBUSY' });
        real(file, ...rest);
      };
    }
    for (const line of 'abcd') log.info(line), await sleep(100);
    console.log(fs.readFileSync('logs/app.log', 'utf8').trim());
    isViewed = false;
    await LogManager.shutdown();`).finished;
  assert.deepEqual([lines(stdout), lines(stderr).length], [['d'], 1]);
  assert.deepEqual(logs(), { 'app-1.log.gz': 'a', 'app-2.log.gz': 'b', 'app-3.log.gz': 'c', 'app.log': 'd' });
});

test('a file is known though Node gives its path and its descriptor different devices', ON_WINDOWS, async (t) => {
  const { run, logs } = project(
    t,
    xml('<RollingFile name="A" filePattern="logs/%i.gz"><SizeBasedTriggeringPolicy size="1"/></RollingFile>'),
  );
  await run(`const real = fs.fstatSync; fs.fstatSync = (...args) => Object.assign(real(...args), { dev: 7n });
    for (const line of 'abc') log.info(line);`);
  assert.deepEqual(logs(), { '1.gz': 'a', '2.gz': 'b', 3: 'c' });
});

test(
  'a configuration that is locked at the start, or when it has changed, is read once it is free',
  ON_WINDOWS,
  async (t) => {
    const file = (level) => xml('<Null name="A"/>', { level, attributes: 'monitorInterval="0.1"' });
    const { at, start } = project(t, file('warn'));
    const lock = () => fs.openSync(at('log4j2.xml'), fs.constants.O_RDWR | EXCLUSIVE);
    let fd = lock();
    const app = start(
      `fs.writeSync(1, 'begun'); console.log(log.getLevel().name); while (!log.isEnabled('debug')) await sleep(20);`,
    );
    await app.says('begun');
    await sleep(100);
    fs.closeSync(fd);
    await app.says('WARN');
    fs.writeSync((fd = lock()), file('debug'));
    await sleep(1500);
    fs.closeSync(fd);
    assert.equal((await app.finished).stderr, '');
  },
);

test('a colon in a name is reported by check, and replaced', ON_WINDOWS, async (t) => {
  const { node, start, logs } = project(t, xml(rolling({ pattern: "logs/%d{yyyy':'G}-%i.gz" })));
  assert.match((await node([COMMAND, 'check', 'log4j2.xml']).finished).stdout, /Windows allows none of/);
  await start(`for (const line of 'ab') log.info(line);`).finished;
  assert.match(Object.keys(logs()).join(), /^\d+-AD-1\.gz,app\.log$/);
});

test('NUL, CON and the names of Unix are devices, but not as the name of a tenant', ON_WINDOWS, async (t) => {
  const names = ['NUL', 'con', '/dev/null', '/dev/stdout'];
  const files = names.map((name) => `<File name="${name}" fileName="${name}"><PatternLayout pattern="%m%n"/></File>`);
  const refs = names.map((name) => `<AppenderRef ref="${name}"/>`);
  const text = routed('<File name="r" fileName="logs/${ctx:t}"/>');
  const { dir, run, logs } = project(
    t,
    text.replace('</Appenders>', `${files.join('')}$&`).replace('</Root>', `${refs.join('')}$&`),
  );
  assert.deepEqual(await run(`log.info({ t: 'nul' }, 'a'); await sleep(150); log.info({ t: 'Aux.x' }, 'b');`), [
    ...'aabb',
  ]);
  assert.deepEqual(
    [logs(), fs.readdirSync(dir).sort()],
    [{ '~6Eul': 'a', '~41ux.x': 'b' }, ['log4j2.xml', 'logs', 'script-0.mjs']],
  );
});

test(
  'the control pipe lets in only who can read its file, and the command believes only the process',
  ON_WINDOWS,
  async (t) => {
    const { at, node, start } = project(t);
    const app = start(`console.log('up'); setInterval(() => {}, 1000);`, { MILLRACE_CONTROL: '1' });
    await app.says('up');
    const [file] = await eventually(() => fs.readdirSync(at('c')));
    const { name, token } = JSON.parse(fs.readFileSync(at(`c/${file}`), 'utf8'));
    const statusFor = async (headers) =>
      (await once(http.get({ socketPath: name, path: '/status', headers, agent: false }), 'response'))[0].resume()
        .statusCode;
    assert.deepEqual(
      [
        await statusFor({}),
        await statusFor({ authorization: 'Bearer x' }),
        await statusFor({ authorization: `Bearer ${token}` }),
      ],
      [401, 401, 200],
    );

    await (app.process.kill(9), app.finished);
    const impostor = http.createServer((_, response) => response.end('{}')).listen(name);
    t.after(() => impostor.close());
    const { stdout, stderr } = await node([COMMAND, 'ps']).finished;
    assert.match(stdout + stderr, /Another program answers/);
  },
);
