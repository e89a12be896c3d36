import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { json } from 'node:stream/consumers';
import { eventually, needsRoot, run, scratch, start, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';

const STAY = `process.stdin.resume(); setImmediate(console.log, 'up');`;
const envOf = (folder, more) => ({ env: { MILLRACE_CONTROL_DIR: folder.path('c'), ...more } });
const on = (folder) => envOf(folder, { MILLRACE_CONTROL: '1' });
const socketsOf = (folder) => fs.readdirSync(folder.path('c')).map((name) => folder.path(`c/${name}`));
const ask = async (socketPath, path) => (await once(http.get({ socketPath, path, agent: false }), 'response'))[0];

async function up(folder, script, options) {
  const child = start(folder, script + STAY, options);
  await child.says('up');
  return child;
}

test.each([undefined, '', '0', 'false'])('with MILLRACE_CONTROL=%s it is off, and loads no server', async (value) => {
  const folder = scratch();
  const script = `getLogger().debug('x'); await import('millrace/control'); await null;
    console.log(process.moduleLoadList.filter((name) => /NativeModule (?:_?http|crypto)/.test(name)).join());`;
  const options = envOf(folder, value === undefined ? {} : { MILLRACE_CONTROL: value });
  expect(await run(folder, script, options)).toMatchObject({ stdout: '\n', stderr: '' });
  expect(fs.readdirSync(folder.dir)).toEqual([]);
});

test("the socket and its default folder are the user's alone whatever the umask, and the socket goes at exit", async () => {
  const folder = scratch({ 'umask.cjs': 'process.umask(0)' });
  const child = await up(folder, '', {
    env: { TMPDIR: folder.dir, MILLRACE_CONTROL: '1' },
    flags: ['-r', './umask.cjs'],
  });
  const home = folder.path(`millrace-${process.getuid()}`);
  const [name, ...others] = fs.readdirSync(home);
  expect([others, ...[home, `${home}/${name}`].map((file) => fs.statSync(file).mode & 0o777)]).toEqual([
    [],
    0o700,
    0o600,
  ]);
  // Asking must not start the logging, which the application may yet mean to configure.
  expect(await json(await ask(`${home}/${name}`, '/status'))).toMatchObject({
    pid: child.process.pid,
    configuration: null,
  });
  child.process.stdin.end();
  expect(await child.finished).toMatchObject({ code: 0, stderr: '' });
  expect(fs.readdirSync(home)).toEqual([]);
});

test.for([
  ['can write', (dir) => fs.chmodSync(dir, 0o1777), /other users can write/],
  ['can write as a group', (dir) => fs.chmodSync(dir, 0o770), /other users can write/],
  ['owns', (dir) => fs.chownSync(dir, 4242, 4242), /another user owns/, true],
  [
    'has linked to',
    (dir) => (fs.renameSync(dir, `${dir}2`), fs.symlinkSync(`${dir}2`, dir), fs.lchownSync(dir, 4242, 4242)),
    /another user owns/,
    true,
  ],
])(
  'a folder that another user %s is refused, and the application goes on',
  async ([, spoil, reason, isForRoot], context) => {
    const folder = scratch();
    if (isForRoot) needsRoot(context, folder);
    fs.mkdirSync(folder.path('c'), 0o700);
    spoil(folder.path('c'));
    const script = `try { (await import('millrace/control')).startControl(); } catch (error) { console.log(error.message); }`;
    const said = expect.stringMatching(reason);
    expect(await run(folder, script, on(folder))).toMatchObject({ code: 0, stdout: said, stderr: said });
    expect(
      await run(folder, `${import.meta.dirname}/../../../../bin/millrace.js`, { ...on(folder), args: ['ps'] }),
    ).toMatchObject({ code: 1, stderr: said });
    expect(socketsOf(folder)).toEqual([]);
  },
);

test('the folder is all that it needs to write to', async (context) => {
  const folder = scratch();
  needsRoot(context, folder);
  fs.mkdirSync(folder.path('c'), 0o700);
  fs.chownSync(folder.path('c'), 4242, 4242);
  const script = `const { startControl } = await import('millrace/control'); process.setuid(4242); startControl();`;
  expect(await run(folder, script, envOf(folder))).toMatchObject({ code: 0, stderr: '' });
});

test('a folder whose path is too long for a socket is said to be', async () => {
  const folder = scratch();
  const { stderr } = await run(folder, '', { env: { MILLRACE_CONTROL: '1', MILLRACE_CONTROL_DIR: 'x'.repeat(100) } });
  expect(stderr).toContain('too long a path');
});

test("a start clears stale sockets, and leaves live ones and other programs' files", async () => {
  const folder = scratch();
  const [killed, live] = [await up(folder, '', on(folder)), await up(folder, '', on(folder))];
  const others = ['agent.sock', '1.sock'].map((name) => folder.path(`c/${name}`));
  fs.writeFileSync(others[1], '');
  await run(
    folder,
    `(await import('node:net')).createServer().listen('c/agent.sock', () => process.kill(process.pid, 9))`,
  );
  killed.process.kill('SIGKILL');
  await killed.finished;
  const next = await up(folder, '', on(folder));
  const names = () => socketsOf(folder).map((file) => file.replace(/-\w+\.sock$/, ''));
  const expected = [...others, ...[live, next].map(({ process }) => folder.path(`c/${process.pid}`))];
  await eventually(() => expect(names().sort()).toEqual(expected.sort()));
});

test('a socket that was deleted comes back', async () => {
  const folder = scratch();
  await up(folder, '', on(folder));
  fs.rmSync(folder.path('c'), { recursive: true });
  await eventually(async () => expect((await ask(socketsOf(folder)[0], '/status')).statusCode).toBe(200));
});

test('it keeps no process alive: not for a timed level, a silent client, or a reader that has stopped', async () => {
  const folder = scratch();
  const flood = `process.stdin.on('end', () => { for (let i = 0; i < 20000; i++) getLogger().debug('x'.repeat(1000)); });
    process.on('beforeExit', () => getLogger().debug('idle'));`;
  const child = await up(folder, flood, on(folder));
  const [socketPath] = socketsOf(folder);
  const body = JSON.stringify({ configuredLevel: 'debug', duration: '1h' });
  await once(http.request({ socketPath, path: '/loggers/db', method: 'POST' }).end(body), 'response');
  const clients = [net.connect(socketPath), (await ask(socketPath, '/tail?level=debug')).pause()];
  for (const client of clients) client.on('error', () => {});
  child.process.stdin.end();
  expect(await child.finished).toMatchObject({ code: 0, stderr: '' });
  for (const client of clients) client.destroy();
});

test('a tail gets the last line before a crash', async () => {
  const folder = scratch();
  const child = await up(
    folder,
    `process.stdin.on('end', () => { getLogger().debug('last'); throw new Error(); });`,
    on(folder),
  );
  let text = '';
  const tail = (await ask(socketsOf(folder)[0], '/tail?level=debug')).on('data', (chunk) => (text += chunk));
  child.process.stdin.end();
  await once(tail, 'error');
  expect(JSON.parse(text).message).toBe('last');
});

test('to keep the first events changes nothing for a worker thread', async () => {
  const folder = scratch({
    'app.mjs': `import { Worker, isMainThread } from 'node:worker_threads'; import { configure, getLogger } from 'millrace';
      if (isMainThread) (configure({ console: false }), new Worker(new URL(import.meta.url)));
      else getLogger().error('goes nowhere');`,
  });
  expect(await run(folder, 'app.mjs', on(folder))).toMatchObject({ stdout: '', stderr: '' });
});

test('<Control/> listens while the file has it, on one socket through reloads and beside startControl', async () => {
  const text = xml('<Null name="A"/>');
  const folder = scratch({
    'with.xml': text.replace('<Appenders>', '<Control/>$&'),
    'without.xml': text,
    'with.json': '{"Control":{},"loggers":{"root":{}}}',
    'with.properties': 'control.type=Control\nrootLogger.level=info',
  });
  const script = `
    const seen = [];
    const after = (step) => (step(), seen.push(fs.readdirSync('c').join()));
    for (const file of ['with.xml', 'with.json', 'with.properties']) after(() => Configurator.initialize(file));
    const control = (await import('millrace/control')).startControl();
    after(() => Configurator.initialize('without.xml'));
    after(() => (control.close(), control.close()));
    after(() => Configurator.initialize('with.xml'));
    after(() => LogManager.shutdown());
    console.log(JSON.stringify(seen));`;
  const { stdout, stderr } = await run(folder, script, envOf(folder));
  const seen = JSON.parse(stdout);
  const one = expect.stringMatching(/^[^,]+sock$/);
  expect([stderr, ...seen]).toEqual(['', one, seen[0], seen[0], seen[0], '', one, '']);
});

test('with core alone, the variable loads the package, or says that it is missing', async () => {
  const script = `import { getLogger } from '@millrace/core'; import fs from 'node:fs';
    getLogger().debug('x'); await null; console.log(fs.existsSync('c'));`;
  const folder = scratch({ 'app.mjs': script });
  expect(await run(folder, 'app.mjs', on(folder))).toMatchObject({
    stdout: 'false\n',
    stderr: expect.stringContaining('without the package @millrace/control'),
  });
  folder.write('package.json', '{"dependencies":{"@millrace/control":"*"}}');
  expect(await run(folder, 'app.mjs', on(folder))).toMatchObject({ stdout: 'true\n', stderr: '' });
});
