import { lines, numbered, run, scratch, start, xml } from '@millrace/testing';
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

test('a replaced write that logs is not fed for ever', async () => {
  const script = `process.stdout.write = (text) => getLogger().info('<{}>', text.trim()); getLogger().info('a');`;
  const files = { 'log4j2.xml': xml('<Console name="A" immediateFlush="false"/>') };
  expect(await run(scratch(files), script)).toMatchObject({ code: 0, stdout: '<a>\n', stderr: '' });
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
