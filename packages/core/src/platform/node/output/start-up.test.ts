import fs from 'node:fs';
import { lines, scratch, start, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';

const FRESH = xml('<File name="A" fileName="app.log" append="false"/>');

const WORKERS = `
  import { Worker } from 'node:worker_threads';
  const work = (name) => new Promise((done) => new Worker('./worker.mjs', { workerData: name, env: {} }).on('exit', done));`;

/** The lines in a file that an earlier run left, after `script`. */
async function after(script, text = FRESH) {
  const folder = scratch({
    'log4j2.xml': text,
    'app.log': 'old\n',
    'worker.mjs': `
      import { workerData } from 'node:worker_threads';
      import { getLogger } from 'millrace';
      getLogger().info(workerData);`,
  });
  const before = new Set(fs.readdirSync('/tmp'));
  const child = start(folder, WORKERS + script, { env: { TMPDIR: folder.dir } });
  expect(await child.finished).toMatchObject({ code: 0, stderr: '' });
  const left = fs
    .readdirSync('/tmp')
    .filter((name) => !before.has(name) && name.startsWith(`millrace-${child.process.pid}-`));
  for (const name of left) fs.rmdirSync(`/tmp/${name}`);
  return { found: lines(folder.read('app.log')), left };
}

test.each([
  ['the main thread, then a worker', `getLogger().info('a'); await work('b');`],
  ['a worker, then the main thread', `await work('a'); getLogger().info('b');`],
  [
    'a private context, then the application',
    `const own = new LoggerContext(); own.getLogger().info('a'); await own.stop(); Configurator.initialize('log4j2.xml'); getLogger().info('b');`,
  ],
  [
    'a configuration that comes back',
    `getLogger().info('a'); Configurator.initialize(new Configuration()); Configurator.initialize('log4j2.xml'); getLogger().info('b');`,
  ],
  ['a line after shutdown', `getLogger().info('a'); await LogManager.shutdown(); getLogger().info('b');`],
])('the file is emptied once for %s', async (_, script) => {
  expect(await after(script)).toEqual({ found: ['a', 'b'], left: [] });
});

test('and for workers alone, one after another or all at once', async () => {
  expect((await after(`await work('a'); await work('b');`)).found).toEqual(['a', 'b']);
  expect((await after(`await Promise.all([...'abcdef'].map(work));`)).found.sort()).toEqual([...'abcdef']);
});

test('an evicted route is not emptied again, however many files have been opened since', async () => {
  const routing = `<Routing name="A" maxRoutes="1"><Routes pattern="$\${ctx:to}"><Route>
    <File name="F" fileName="\${ctx:to}.log" append="false"/></Route></Routes></Routing>`;
  const script = `
    getLogger().info({ to: 'app' }, 'a');
    for (let to = 0; to < 10100; to++) getLogger().info({ to }, '');
    getLogger().info({ to: 'app' }, 'b');`;
  expect((await after(script, xml(routing))).found).toEqual(['a', 'b']);
});

test('to initialize after a shutdown is a new start-up', async () => {
  const script = `getLogger().info('a'); await LogManager.shutdown(); Configurator.initialize('log4j2.xml'); getLogger().info('b');`;
  expect((await after(script)).found).toEqual(['b']);
});
