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
  [
    'a pipeline that has long had nothing to write',
    `attach([new CompressionStream('gzip'), file]); ${LINES} setTimeout(() => {}, 500);`,
  ],
  [
    'a process that finds more work each time that it runs out',
    `attach([gzip, file]); let at = 0;
    process.on('beforeExit', () => at < 20000 && setTimeout(() => { for (let i = 0; i < 4000; i++) getLogger().info('{}', at++); }, 50));
    getLogger().info('{}', at++); for (; at < 4000; at++) getLogger().info('{}', at);`,
  ],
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
  expect(stderr).toMatch(/before the stream of "attach\(root\)" has been ended.*LogManager\.shutdown\(\)/);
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

test('a compressor passes a line on by itself, before long', async () => {
  const { log } = start();
  let text = '';
  attach([zlib.createGzip(), zlib.createGunzip().on('data', (data) => (text += data))]);
  log.info('a');
  await eventually(() => expect(text).toBe('a\n'));
});

test("a pipeline into stdout leaves that open, and one of a single stream is ended at the process's end", async () => {
  const code = `import { PassThrough, Writable } from 'node:stream'; configure({ console: false });
    const attachment = attach([new PassThrough(), process.stdout]);
    attach([new Writable({ write: (_, __, done) => done(), final: (done) => done(console.log('final')) })]);
    getLogger().info('a');
    await attachment.detach();
    console.log('b');`;
  expect(await run(scratch(), code)).toMatchObject({ stdout: 'a\nb\nfinal\n', stderr: '' });
});

test.each([
  [
    'a web stream that fails',
    `new WritableStream({ write() { if (++count > 3) throw new Error('full'); } })`,
    /ERROR Detached.*full/,
  ],
  ['a child that dies', `spawn(process.execPath, ['-e', 'process.exit(3)']).stdin`, /WARN Detached.*may be lost/],
])('%s at the end of a pipeline is reported, and ends nothing else', async (_, last, message) => {
  const code = `import { spawn } from 'node:child_process'; import { PassThrough } from 'node:stream';
    configure({ console: false }); let count = 0;
    attach([new PassThrough(), ${last}]); ${LINES}`;
  expect(await run(scratch(), code)).toMatchObject({ code: 0, stderr: expect.stringMatching(message) });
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
