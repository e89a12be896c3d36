import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DefaultRolloverStrategy, DeleteAction, DirectWriteRolloverStrategy, IfAccumulatedFileCount } from 'millrace';
import { IfFileName, IfNot, LogManager, RollingFileAppender, SizeBasedTriggeringPolicy } from 'millrace';
import { definePlugin, registerPlugins } from '@millrace/core/spi';
import {
  bySize,
  configure,
  eventually,
  leftovers,
  numbered,
  readLog,
  rolling,
  run,
  scratch,
} from '@millrace/test-support';
import { start, takeStatus, tree, xml } from '@millrace/test-support';
import { describe, expect, test, vi } from 'vitest';

function setUp(optionsIn = () => ({}), attributes = '') {
  const folder = scratch();
  const { context, log } = configure(xml('<Null name="A"/>', '', attributes));
  const files = { fileName: folder.path('app.log'), filePattern: folder.path('app-%i.log.gz') };
  const appender = new RollingFileAppender({ name: 'R', ...files, ...optionsIn(folder) });
  context.getConfiguration().addLoggerAppender('', appender);
  const roll = (message) => (log.info(message), appender.rollover());
  return { folder, log, appender, roll, files: () => tree(folder.dir) };
}

const deleting = (folder, exceeds) => {
  const conditions = [new IfFileName({ glob: 'app-*' }), new IfAccumulatedFileCount({ exceeds })];
  return new DefaultRolloverStrategy({
    fileIndex: 'nomax',
    actions: [new DeleteAction({ basePath: folder.dir, conditions })],
  });
};

describe('rollover()', () => {
  test('resolves when the archive is complete, and leaves an empty file alone', async () => {
    const { appender, roll, files, folder } = setUp(() => ({ immediateFlush: false }));
    await Promise.all([roll('a'), roll('b'), appender.rollover()]);
    expect(files()).toEqual({ 'app-1.log.gz': 'a\n', 'app-2.log.gz': 'b\n', 'app.log': '' });
    expect([appender.fileName, appender.filePattern]).toEqual(['app.log', 'app-%i.log.gz'].map(folder.path));
  });

  test('rejects if the file cannot be rolled or the appender has stopped, and no line is lost', async () => {
    const { appender, roll, folder } = setUp((folder) => ({ filePattern: folder.path('taken/app-%i.log') }));
    folder.write('taken', '');
    await expect(roll('a')).rejects.toThrow('Cannot roll');
    fs.rmSync(folder.path('taken'));
    await roll('b');
    await LogManager.shutdown();
    await expect(appender.rollover()).rejects.toThrow('not running');
    expect([folder.read('taken/app-1.log'), takeStatus().length]).toEqual(['a\nb\n', 1]);
  });

  test('rejects if the archive cannot be made', async () => {
    const strategyIn = (folder) =>
      new DefaultRolloverStrategy({ tempCompressedFilePattern: `${folder.write('taken', '')}/x` });
    const { roll, folder } = setUp((folder) => ({ strategy: strategyIn(folder) }));
    await expect(roll('a')).rejects.toThrow('cannot be archived');
    await LogManager.shutdown();
    expect([folder.read('app-1.log'), takeStatus()]).toEqual(['a\n', [expect.stringContaining('which is kept')]]);
  });

  test('waits for another process to let go of the file', async () => {
    const folder = scratch({ 'log4j2.xml': rolling('.') });
    await start(folder, `getLogger().info('other'); console.log('ready'); process.stdin.resume();`).says('ready');
    const script = `await LogManager.getContext().getConfiguration().getAppender('A').rollover(); process.exit();`;
    expect([await run(folder, script), folder.read('app-1.log.gz')]).toMatchObject([
      { code: 0, stderr: '' },
      'other\n',
    ]);
  });
});

describe('onRollover', () => {
  test.each([
    ['Delete', (folder) => ({ strategy: deleting(folder, 2) }), ['app-4.log.gz', 'app-5.log.gz']],
    ['max', () => ({ strategy: new DefaultRolloverStrategy({ max: 2 }) }), ['app-1.log.gz', 'app-2.log.gz']],
    [
      'maxFiles',
      () => ({ fileName: undefined, strategy: new DirectWriteRolloverStrategy({ maxFiles: 3 }) }),
      ['app-4.log.gz', 'app-5.log.gz'],
    ],
    [
      'max, uncompressed',
      (folder) => ({ filePattern: folder.path('app-%i.log'), strategy: new DefaultRolloverStrategy({ max: 2 }) }),
      ['app-1.log', 'app-2.log'],
    ],
  ])('sees each archive whole and in order before %s removes it, however slow it is', async (_, optionsIn, kept) => {
    const uploaded = [];
    let release;
    const gate = new Promise((resolve) => (release = resolve));
    const onRollover = (archive) => (uploaded.push(readLog(archive)), gate);
    const { roll, files, folder } = setUp((folder) => ({ ...optionsIn(folder), onRollover }));
    for (const message of numbered(5)) await roll(message);
    expect([uploaded, Object.values(files()).filter(Boolean).length]).toEqual([['0\n'], 5]);
    release();
    await LogManager.shutdown();
    expect([uploaded.join(''), leftovers(folder.dir)]).toEqual(['0\n1\n2\n3\n4\n', []]);
    expect(
      Object.entries(files())
        .filter(([, text]) => text)
        .sort((a, b) => a[1] - b[1]),
    ).toEqual([
      [kept[0], '3\n'],
      [kept[1], '4\n'],
    ]);
  });

  test('is not called during the log call, and may move the archive away', async () => {
    const onRollover = vi.fn((archive) => fs.renameSync(archive, `${archive}.sent.gz`));
    const { log, files } = setUp(() => ({ policy: new SizeBasedTriggeringPolicy({ size: 1 }), onRollover }));
    log.info('a');
    log.info('b');
    expect(onRollover).not.toHaveBeenCalled();
    await LogManager.shutdown();
    expect(files()).toEqual({ 'app-1.log.gz.sent.gz': 'a\n', 'app.log': 'b\n' });
  });

  test.each([
    ['Delete', (folder) => deleting(folder, 1)],
    ['max', () => new DefaultRolloverStrategy({ max: 1 })],
  ])('that fails is reported, and %s spares its archive until the next roll', async (_, strategyIn) => {
    let release;
    const gate = new Promise((resolve) => (release = resolve));
    const onRollover = vi.fn(async (archive) => {
      await gate;
      if (readLog(archive) < 'c') throw new Error('no route');
    });
    const { roll, files, folder } = setUp((folder) => ({ strategy: strategyIn(folder), onRollover }));
    for (const message of 'abc') await roll(message);
    release();
    await eventually(() => expect(leftovers(folder.dir).join()).not.toContain('act.'));
    await sleep(50);
    expect(Object.values(files())).toEqual(['a\n', 'b\n', 'c\n', '']);
    expect(takeStatus()).toEqual(
      [1, 2].map((index) => expect.stringContaining(`${index}.log.gz, which is kept: no route`)),
    );
    await roll('d');
    await LogManager.shutdown();
    expect([Object.values(files()), leftovers(folder.dir)]).toEqual([['d\n', ''], []]);
  });

  test('that failed in one period leaves no more than max there, once the file has rolled in the next', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2024-03-05') });
    const onRollover = vi.fn(() => Promise.reject(new Error('no route')));
    let release;
    onRollover.mockImplementationOnce(() => new Promise((resolve) => (release = resolve)));
    const { roll, files } = setUp((folder) => ({
      filePattern: folder.path('%d{dd}-%i.gz'),
      strategy: new DefaultRolloverStrategy({ max: 1 }),
      onRollover,
    }));
    for (const message of 'abc') await roll(message);
    release();
    await eventually(() => expect(onRollover).toHaveBeenCalledTimes(3));
    vi.setSystemTime(new Date('2024-03-06'));
    await roll('d');
    await LogManager.shutdown();
    expect([files(), takeStatus().length]).toEqual([{ '05-1.gz': 'c\n', '06-1.gz': 'd\n', 'app.log': '' }, 3]);
  });

  test('has one archive at a time though its appender is removed and added again', async () => {
    const steps = [];
    const onRollover = async (archive) => (steps.push(readLog(archive)), await sleep(60), steps.push('end'));
    const { roll, appender } = setUp(() => ({ onRollover }));
    const config = LogManager.getContext().getConfiguration();
    await roll('a');
    config.removeAppender('R');
    config.addLoggerAppender('', appender);
    await roll('b');
    await LogManager.shutdown();
    expect(steps).toEqual(['a\n', 'end', 'b\n', 'end']);
  });

  test('is warned about where the next roll would take the name of its archive', () => {
    setUp(() => ({ strategy: new DefaultRolloverStrategy({ fileIndex: 'min' }), onRollover() {} }));
    expect(takeStatus()).toEqual([expect.stringContaining('The next roll takes the name')]);
  });

  const program = (onRollover, rest) => `
    const appender = new RollingFileAppender({ name: 'R', fileName: 'app.log', filePattern: 'app-%i.log.gz', onRollover: ${onRollover} });
    LogManager.getContext().getConfiguration().addLoggerAppender('', appender);
    ${rest}`;
  const QUIET = { 'log4j2.xml': xml('<Null name="A"/>', '', 'shutdownTimeout="200"') };
  const NEXT = program('(archive) => console.log(archive)', 'await LogManager.shutdown();');

  test('that outlasts the shutdown timeout is reported, and run again at the next start', async () => {
    const folder = scratch(QUIET);
    const first = program(
      '() => new Promise(() => {})',
      `getLogger().info('a'); await appender.rollover(); await LogManager.shutdown();`,
    );
    expect(await run(folder, first)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^[^\n]*Gave up waiting[^\n]*\n$/),
    });
    expect(await run(folder, NEXT)).toMatchObject({ stdout: `${folder.path('app-1.log.gz')}\n`, stderr: '' });
    expect(leftovers(folder.dir)).toEqual([]);
  });

  test("keeps its archive from the Delete of another process's log", async () => {
    const { roll, folder } = setUp((folder) => ({
      strategy: deleting(folder, 0),
      fileName: folder.path('other.log'),
      filePattern: folder.path('app-other-%i.gz'),
    }));
    folder.write('log4j2.xml', QUIET['log4j2.xml']);
    await start(
      folder,
      program(`() => (console.log('busy'), process.stdin.toArray())`, `getLogger().info('a'); appender.rollover();`),
    ).says('busy');
    await roll('b');
    expect(Object.keys(tree(folder.dir)).filter((name) => name.endsWith('.gz'))).toEqual(['app-1.log.gz']);
  });

  test('is called for an archive after a kill at any step', async () => {
    const dying = program(
      '(archive) => fs.writeSync(1, archive)',
      `
      getLogger().info('a');
      let steps = 0;
      for (const name of ['renameSync', 'unlinkSync']) {
        const real = fs[name];
        fs[name] = (...args) => (++steps === Number(process.env.STEP) ? process.kill(process.pid, 9) : real(...args));
      }
      await appender.rollover(); await LogManager.shutdown();`,
    );
    for (let step = 1; ; step++) {
      const folder = scratch(QUIET);
      const [first, next] = [await run(folder, dying, { env: { STEP: String(step) } }), await run(folder, NEXT)];
      const isCalled = (first.stdout + next.stdout).includes('app-1.log.gz');
      expect({ step, isCalled, stderr: next.stderr, leftovers: leftovers(folder.dir) }).toEqual({
        step,
        isCalled: folder.read('app.log') === '',
        stderr: '',
        leftovers: [],
      });
      if (first.code === 0) return expect(step).toBeGreaterThan(8);
    }
  });
});

test('a file can name a policy that sees events, an action and a condition of its own', async () => {
  const [folder, acted] = [scratch(), []];
  const plugin = (name, kind, made) =>
    definePlugin({ name, kind, description: '', attributes: {}, create: () => made });
  registerPlugins(
    plugin('OnError', 'policy', {
      isTriggeringEvent: ({ level, message }) => (message === 'odd' ? null.fail() : level.name === 'ERROR'),
    }),
    plugin('Note', 'action', { execute: async (archive) => (await sleep(1), acted.push(path.basename(archive))) }),
    plugin('IfFirst', 'condition', { begin: () => (file) => file.path.startsWith('app-1') }),
  );
  const strategy = `<DefaultRolloverStrategy><Delete basePath="${folder.dir}"><IfFirst/></Delete><Note/></DefaultRolloverStrategy>`;
  const { log } = configure(
    rolling(folder.dir, { policy: `<Policies>${bySize('1MB')}<OnError/></Policies>`, strategy }),
  );
  log.info('a');
  log.error('b');
  log.info('odd');
  log.error('c');
  await LogManager.shutdown();
  expect([tree(folder.dir), acted]).toEqual([
    { 'app-2.log.gz': 'b\nodd\n', 'app.log': 'c\n' },
    ['app-1.log.gz', 'app-2.log.gz'],
  ]);
  expect(takeStatus()).toEqual([expect.stringContaining('A triggering policy failed')]);
});

test('a reload between the end of a period and its roll does not keep a directly written file from its archive', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2024-03-05') });
  const folder = scratch();
  const parts = {
    pattern: '%d{dd}.log.gz',
    policy: '<TimeBasedTriggeringPolicy/>',
    strategy: '<DirectWriteRolloverStrategy/>',
  };
  const { log, context } = configure(rolling(folder.dir, parts));
  log.info('a');
  vi.setSystemTime(new Date('2024-03-06'));
  context.reconfigure();
  log.info('b');
  await LogManager.shutdown();
  expect(tree(folder.dir)).toEqual({ '05.log.gz': 'a\n', '06.log': 'b\n' });
});

test('a Delete is left out if the plugin of a condition creates nothing', () => {
  registerPlugins(definePlugin({ name: 'IfBlank', kind: 'condition', description: '', attributes: {}, create() {} }));
  const remove = '<Delete basePath="."><IfFileName glob="none"><IfBlank/></IfFileName></Delete>';
  configure(rolling(scratch().dir, { strategy: `<DefaultRolloverStrategy>${remove}</DefaultRolloverStrategy>` }));
  expect(takeStatus()).toEqual([expect.stringContaining('Delete: It is left out')]);
});

test('a condition that answers with a promise deletes nothing', async () => {
  const conditions = [{ begin: () => async () => false }];
  const { roll, files } = setUp(({ dir }) => ({
    strategy: new DefaultRolloverStrategy({ actions: [new DeleteAction({ basePath: dir, conditions })] }),
  }));
  await roll('a');
  expect([files()['app-1.log.gz'], takeStatus()]).toEqual(['a\n', [expect.stringContaining('returned a promise')]]);
});

test('in code, a lookup means the same in fileName, filePattern and basePath', async () => {
  const { roll, files } = setUp((folder) => {
    vi.stubEnv('LOGS', folder.dir);
    return {
      fileName: '${env:LOGS}/app.log',
      filePattern: '${env:LOGS}/app-%i.log',
      strategy: deleting({ dir: '${env:LOGS}' }, 1),
    };
  });
  await roll('a');
  await roll('b');
  expect(files()).toEqual({ 'app-2.log': 'b\n', 'app.log': '' });
});

test('parts that could do nothing are refused', () => {
  const make = (options) => () =>
    new RollingFileAppender({ name: 'R', fileName: 'a', filePattern: 'a-%i', ...options });
  expect(make({ policy: { size: '1MB' } })).toThrow('needs an isTriggeringEvent');
  expect(make({ policy: [new SizeBasedTriggeringPolicy()] })).toThrow('needs an isTriggeringEvent');
  expect(make({ strategy: { max: 3 } })).toThrow('The strategy must be');
  expect(make({ onRollover: 'upload.sh' })).toThrow('onRollover takes a function');
  expect(() => new DefaultRolloverStrategy({ actions: [() => {}] })).toThrow('execute(archive)');
  expect(() => new IfNot({ conditions: [() => true] })).toThrow('begin()');
});
