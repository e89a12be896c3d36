import { execFileSync } from 'node:child_process';
import { lines, numbered, run, scratch, start, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const CONSOLE = { 'log4j2.xml': xml('<Console name="A"/>') };
const BIG = `console.log('x'.repeat(2e6));`;
const TEE = `const { write } = process.stdout; process.stdout.write = (...args) => write.apply(process.stdout, args);`;

/** Reads nothing until the child has had time to fill the pipe. Runs of x are shortened. */
async function slowly(files, script, options) {
  const child = start(scratch(files), script, options);
  child.process.stdout.pause();
  setTimeout(() => child.process.stdout.resume(), 600);
  const { stdout, ...rest } = await child.finished;
  return { ...rest, found: lines(stdout.replace(/x+/g, (run) => (run.length === 2e6 ? 'whole' : 'cut'))) };
}

describe.each([
  ['Console', CONSOLE, ''],
  ['Console with follow', { 'log4j2.xml': xml('<Console name="A" follow="true"/>') }, ''],
  ['Console behind a wrapped write', CONSOLE, TEE],
  ['a File on /dev/stdout', { 'log4j2.xml': xml('<File name="A" fileName="/dev/stdout"/>') }, ''],
  ['attach(process.stdout)', { 'log4j2.xml': xml('<Null name="A"/>') }, 'attach(process.stdout);'],
])('%s on a full pipe', (_, files, setUp) => {
  test("keeps its place among the application's lines, and leaves the stream as it was", async () => {
    const script = `${setUp} const keys = Object.keys(process.stdout).join();
      for (const turn of 'ab') {
        ${BIG} getLogger().info('é'); getLogger().info(turn); console.log('own'); getLogger().info('last');
        await LogManager.flush();
      }
      if (/_writev?\\b/.test(Object.keys(process.stdout).join()) && !/_writev?\\b/.test(keys)) process.exitCode = 1;`;
    expect(await slowly(files, script)).toMatchObject({
      code: 0,
      stderr: '',
      found: [...'ab'].flatMap((turn) => ['whole', 'é', turn, 'own', 'last']),
    });
  });

  test("loses nothing to process.exit(), though Node cuts the application's line", async () => {
    const script = `${setUp} ${BIG} process.on('exit', () => getLogger().info('late'));
      for (let i = 0; i < 20000; i++) getLogger().info(i);
      process.exit();`;
    expect(await slowly(files, script)).toMatchObject({ stderr: '', found: ['cut', ...numbered(20_000), 'late'] });
  });

  test('does not end the application when the reader goes', async () => {
    const child = start(scratch(files), `${setUp} await process.stdin.toArray(); getLogger().info('a');`);
    child.process.stdout.destroy();
    child.process.stdin.end();
    expect(await child.finished).toMatchObject({ code: 0, stderr: expect.stringContaining('EPIPE') });
  });
});

test("a million lines behind the application's output fit a small heap", async () => {
  const script = `${BIG} for (let i = 0; i < 1e6; i++) getLogger().info(i);`;
  const { code, found } = await slowly(CONSOLE, script, { flags: ['--max-old-space-size=32'] });
  expect([code, found.length]).toEqual([0, 1_000_001]);
});

test.each(['true', 'false'])(
  'a replaced write gets the lines as text until it is put back, with immediateFlush="%s"',
  async (immediateFlush) => {
    const script = `
      const [{ write }, seen] = [process.stdout, []];
      process.stdout.write = (text) => seen.push(text);
      getLogger().info('é');
      await LogManager.flush();
      process.stdout.write = write;
      getLogger().info(JSON.stringify(seen));`;
    const files = { 'log4j2.xml': xml(`<Console name="A" immediateFlush="${immediateFlush}"/>`) };
    expect(await run(scratch(files), script)).toMatchObject({ stdout: '["é\\n"]\n', stderr: '' });
  },
);

test.each([
  ['true', ''],
  ['false', ''],
  ['true', 'if (!text.startsWith("own")) write.call(process.stdout, text);'],
])(
  'an application that sends stdout to a logger gets each line once, with immediateFlush="%s" %s',
  async (flush, tee) => {
    const appenders = `<Console name="A" immediateFlush="${flush}"><PatternLayout pattern="%p %m%n"/></Console><File name="B" fileName="app.log"/>`;
    const folder = scratch({
      'log4j2.xml': xml(appenders, '<Root level="info"><AppenderRef ref="A"/><AppenderRef ref="B"/></Root>'),
    });
    const script = `
    const { write } = process.stdout;
    process.stdout.write = (text) => { getLogger().info(text.trim()); ${tee} };
    getLogger().warn('a');
    await LogManager.flush();
    console.log('own');
    getLogger().warn('b');`;
    expect(await run(folder, script)).toMatchObject({ stdout: 'WARN a\nINFO own\nWARN b\n', stderr: '' });
    expect(folder.read('app.log')).toBe('a\nown\nb\n');
  },
);

/** Runs a module with stdout and stderr on one pipe, whose reader is late. */
function piped(files, code) {
  const folder = scratch({ ...files, 'main.mjs': `import { getLogger } from 'millrace'; ${code}` });
  const command = ['-c', '"$0" main.mjs 2>&1 | (sleep 0.6; cat)', process.execPath];
  return lines(
    String(execFileSync('sh', command, { cwd: folder.dir, env: { PATH: process.env.PATH }, maxBuffer: 1e8 })),
  );
}

test('after 2>&1, a line waits for what stderr has waiting', () => {
  const found = piped(CONSOLE, `console.error('x'.repeat(2e6)); getLogger().info('a'); getLogger().info('b');`);
  expect(found.map((line) => line.length)).toEqual([2e6, 1, 1]);
});

test('the batches of two threads on one pipe do not cut into each other', () => {
  const code = `
    import { isMainThread, Worker } from 'node:worker_threads';
    if (isMainThread) await new Promise((online) => new Worker('./main.mjs').on('online', online));
    for (let i = 0; i < 50000; i++) getLogger().info((isMainThread ? 'a' : 'b').repeat(70));`;
  const found = piped({ 'log4j2.xml': xml('<Console name="A" immediateFlush="false"/>') }, code);
  expect([found.length, new Set(found).size]).toEqual([100_000, 2]);
});

test("with follow, a worker's lines reach the main thread's replaced write", async () => {
  const folder = scratch({
    'log4j2.xml': xml('<Console name="A" follow="true"/>'),
    'worker.mjs': `import { getLogger } from 'millrace'; getLogger().info('a');`,
  });
  const script = `
    import { Worker } from 'node:worker_threads';
    process.stdout.write = (text) => fs.writeSync(1, '<' + text + '>');
    new Worker('./worker.mjs');`;
  expect((await run(folder, script)).stdout).toBe('<a\n>');
});

test('direct passes a replaced write by', async () => {
  const files = { 'log4j2.xml': xml('<Console name="A" direct="true"/>') };
  const script = `process.stdout.write = () => process.exit(1); getLogger().info('a');`;
  expect(await run(scratch(files), script)).toMatchObject({ code: 0, stdout: 'a\n', stderr: '' });
});

test.each(['true', 'false'])('Failover takes what a replaced write refuses, with follow="%s"', async (follow) => {
  const folder = scratch({
    'log4j2.xml':
      xml(`<Console name="C" follow="${follow}" ignoreExceptions="false"/><File name="F" fileName="app.log"/>
      <Failover name="A" primary="C"><Failovers><AppenderRef ref="F"/></Failovers></Failover>`),
  });
  await run(folder, `process.stdout.write = () => JSON.parse(''); getLogger().info('a');`);
  expect(folder.read('app.log')).toBe('a\n');
});

test('a stdout that was ended or corked neither ends the application nor doubles a line', async () => {
  const ended = await slowly(CONSOLE, `process.stdout.end('x'.repeat(2e6)); getLogger().info('a');`);
  expect([ended.code, ended.stderr]).toEqual([0, '']);
  const script = `
    process.stdout.cork(); console.log('own'); getLogger().info('a');
    process.on('exit', () => process.stdout.uncork());`;
  expect((await run(scratch(CONSOLE), script)).stdout).toBe('own\na\n');
});

test('the application hears of a failure of its own write that waited with ours', async () => {
  const script = `
    process.stdout.on('error', () => {}).cork();
    process.stdout.write('own', (error) => fs.writeSync(2, 'heard ' + error?.code));
    getLogger().info('a');
    await process.stdin.toArray();
    process.stdout.uncork();`;
  const child = start(scratch(CONSOLE), script);
  child.process.stdout.destroy();
  child.process.stdin.end();
  expect((await child.finished).stderr).toMatch(/Dropped 1 lines[^]*heard EPIPE|heard EPIPE[^]*Dropped 1 lines/);
});

test('under node --test, lines do not break the reports that share the pipe', async () => {
  const folder = scratch({
    ...CONSOLE,
    'a.test.mjs': `
      import { test } from 'node:test';
      import { getLogger } from 'millrace';
      for (let i = 0; i < 20; i++) test(i + 'x'.repeat(100000), async () => getLogger().info('line {}', i));`,
  });
  const { code, stdout } = await run(folder, 'a.test.mjs', { flags: ['--test', '--test-reporter=tap'] });
  expect([code, stdout.match(/line \d+/g), /# pass (\d+)/.exec(stdout)[1]]).toEqual([0, numbered(20, 'line '), '20']);
});
