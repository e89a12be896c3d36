import { Worker } from 'node:worker_threads';
import { configure, lines, numbered, run, scratch, start, xml } from '@millrace/test-support';
import { describe, expect, test, vi } from 'vitest';

const both = (root) =>
  xml(
    '<Console name="A"/><File name="B" fileName="app.log"/>',
    `<${root} level="info"><AppenderRef ref="A"/><AppenderRef ref="B"/></${root}>`,
  );

describe.each(['Root', 'AsyncRoot'])('with %s', (root) => {
  test.each([
    ['process.exit(3)', 3],
    ['throw new Error("boom")', 1],
    ['Promise.reject(new Error("boom"))', 1],
    ['', 0],
  ])('no line is lost to: %s', async (ending, code) => {
    const folder = scratch({ 'log4j2.xml': both(root) });
    const result = await run(folder, `for (let i = 0; i < 1000; i++) getLogger().info(i); ${ending}`);
    expect([result.code, lines(result.stdout), lines(folder.read('app.log'))]).toEqual([
      code,
      numbered(1000),
      numbered(1000),
    ]);
  });

  test('a later exit listener can still log', async () => {
    const folder = scratch({ 'log4j2.xml': both(root) });
    const result = await run(folder, `getLogger().info('one'); process.on('exit', () => getLogger().info('two'));`);
    expect([result.stdout, folder.read('app.log')]).toEqual(['one\ntwo\n', 'one\ntwo\n']);
  });

  test('a full pipe loses nothing', async () => {
    // Touching process.stdout makes the pipe non-blocking, as any console.log would.
    const script = `process.stdout; for (let i = 0; i < 100000; i++) getLogger().info('line ' + i); process.exit();`;
    const child = start(scratch({ 'log4j2.xml': both(root) }), script);
    child.process.stdout.pause();
    setTimeout(() => child.process.stdout.resume(), 700);
    expect((await child.finished).stdout === `${numbered(100_000, 'line ').join('\n')}\n`).toBe(true);
  });
});

test('a closed pipe does not end the application', async () => {
  const folder = scratch({ 'log4j2.xml': both('Root') });
  const child = start(folder, `for (let i = 0; i < 1000; i++) getLogger().info(i);`);
  child.process.stdout.destroy();
  const { code, stderr } = await child.finished;
  expect([code, lines(folder.read('app.log')).length]).toEqual([0, 1000]);
  expect(stderr).toContain('Cannot write to stdout');
});

test('a worker thread has its own name, and loses nothing at its exit', async () => {
  const folder = scratch();
  const layout = '<PatternLayout pattern="%t %m%n"/>';
  const config = folder.write(
    'log4j2.xml',
    xml(`<File name="A" fileName="${folder.path('app.log')}" immediateFlush="false">${layout}</File>`),
  );
  const script = `import { Configurator } from 'millrace'; Configurator.initialize(${JSON.stringify(config)}).getLogger().info('hi'); process.exit();`;
  const worker = new Worker(folder.write('worker.mjs', script), { execArgv: [] });
  const { threadId } = worker;
  await new Promise((resolve) => worker.on('exit', resolve));
  expect(folder.read('app.log')).toBe(`worker-${threadId} hi\n`);
});

test('follow lets a test runner capture the console', () => {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  configure(xml('<Console name="A" follow="true"/>')).log.info('captured');
  expect(write.mock.calls).toEqual([['captured\n']]);
});
