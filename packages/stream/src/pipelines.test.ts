import fs from 'node:fs';
import { Transform, Writable } from 'node:stream';
import zlib from 'node:zlib';
import { LogManager } from '@millrace/core';
import { configure, eventually, lines, numbered, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { attach } from './index.js';

const start = () => configure(xml('<Null name="A"/>'));
const PRELUDE = `import zlib from 'node:zlib'; configure({ console: false });
  const [gzip, file] = [zlib.createGzip(), fs.createWriteStream('app.gz')];`;
const LINES = `for (let i = 0; i < 20000; i++) getLogger().info('{}', i);`;

test.each([
  [
    'a pipeline, at a shutdown and an exit',
    `attach([gzip, file]); ${LINES} await LogManager.shutdown(); process.exit();`,
  ],
  ['a pipeline, at a detach', `const a = attach([gzip, file]); ${LINES} await a.detach(); process.exit();`],
  ['a pipeline, when the process runs out of work', `attach([gzip, file]); ${LINES}`],
  ['one that a function makes', `attach(() => [gzip, file]); ${LINES} await LogManager.shutdown(); process.exit();`],
  ['the same, when the process runs out of work', `attach(() => [gzip, file]); ${LINES}`],
  [
    'a stream that its owner has piped on',
    `gzip.pipe(file); attach(gzip, { end: true }); ${LINES} await LogManager.shutdown(); process.exit();`,
  ],
  [
    'web streams',
    `attach([new CompressionStream('gzip'), (await import('node:stream')).Writable.toWeb(file)]); ${LINES}
    await LogManager.shutdown(); process.exit();`,
  ],
])('the gzip file is whole: %s', async (_, code) => {
  const folder = scratch();
  expect(await run(folder, PRELUDE + code)).toMatchObject({ code: 0, stderr: '' });
  expect(lines(folder.read('app.gz'))).toEqual(numbered(20000));
});

test('an exit that cuts a pipeline short says so', async () => {
  const { stderr } = await run(scratch(), `${PRELUDE} attach([gzip, file]); getLogger().info('a'); process.exit();`);
  expect(stderr).toMatch(/before the stream of "attach\(root\)" has been ended.*Await LogManager\.shutdown\(\)/);
});

test('after a flush, each line is in the last stream, and logging goes on', async () => {
  const [{ log }, folder] = [start(), scratch()];
  attach([zlib.createGzip(), fs.createWriteStream(folder.path('app.gz'))]);
  const soFar = () =>
    zlib.gunzipSync(fs.readFileSync(folder.path('app.gz')), { finishFlush: zlib.constants.Z_SYNC_FLUSH });
  for (const [message, all] of [
    ['a', 'a\n'],
    ['b', 'a\nb\n'],
  ]) {
    log.info(message);
    await LogManager.flush();
    expect(String(soFar())).toBe(all);
  }
});

test('a pipeline that begins in object mode gets events, and its slow end is waited for', async () => {
  const { log } = start();
  const got = [];
  const pick = new Transform({ objectMode: true, transform: ({ fields }, _, done) => done(null, fields) });
  const slow = new Writable({
    objectMode: true,
    write: ({ id }, _, done) => setTimeout(() => done(void got.push(id)), 1),
  });
  attach([pick, slow]);
  for (const id of numbered(100)) log.info({ id }, 'm');
  await LogManager.shutdown();
  expect([got, slow.writableFinished]).toEqual([numbered(100), true]);
});

test('a stream with writev gets many events at once, each as a chunk of its own', async () => {
  const { log } = start();
  const batches = [];
  const writev = (writes, done) => (batches.push(writes.map(({ chunk }) => String(chunk).trim())), setImmediate(done));
  attach(new Writable({ writev }));
  for (const line of numbered(20000)) log.info(line);
  await LogManager.flush();
  expect(batches.flat()).toEqual(numbered(20000));
  expect(batches.length).toBeLessThan(50);
});

test('a last stream that fails is reported once, and the process goes on', async () => {
  const [{ log }, folder] = [start(), scratch()];
  const gzip = zlib.createGzip();
  attach([gzip, fs.createWriteStream(folder.path('no/such/folder'))]);
  log.info('a');
  await eventually(() => expect(gzip.destroyed).toBe(true));
  await LogManager.flush();
  expect(takeStatus()).toEqual([expect.stringMatching(/ERROR Detached .*ENOENT/)]);
});

test.each([
  [() => attach([]), 'empty pipeline'],
  [() => attach([zlib.createGzip(), 'app.gz']), 'part 2 is no writable stream'],
  [() => attach([new Writable(), new Writable()]), 'part 1 cannot be read'],
  [() => attach([new Writable()], { end: false }), 'end cannot be false'],
])('a wrong pipeline is refused: %#', (call, message) => expect(call).toThrow(message));

test("a shutdown hands over what a library's private context holds", async () => {
  const { stdout, stderr } = await run(
    scratch(),
    `import { Writable } from 'node:stream';
    const context = new LoggerContext();
    context.setConfiguration(fromObject({ loggers: { Root: { level: 'off' } } }));
    const write = (line, _, done) => setTimeout(() => done(void fs.writeSync(1, line)), 20);
    await logWriter(context.getLogger('driver'), { level: 'debug' })(new Writable({ write }));
    for (const message of 'ab') context.getLogger('driver').debug(message);
    await LogManager.shutdown();
    process.exit();`,
  );
  expect([stdout, stderr]).toEqual(['a\nb\n', '']);
});
