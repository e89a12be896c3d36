import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { AsyncAppender, attach, Configurator, FileAppender, getLogger, LogManager, PatternLayout } from 'millrace';
import { Configuration, RewriteAppender, RollingFileAppender } from 'millrace';
import { configure, numbered, recorder, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const LIST = xml('<List name="A"/>', '<Root level="info"><AppenderRef ref="A"/></Root>');
const KEPT = expect.stringContaining('logs is kept from that appender');

function setUp(text = LIST) {
  const configured = configure(text);
  const config = configured.context.getConfiguration();
  return { ...configured, config, root: config.getRootLogger() };
}

/** An appender that lists the calls that it gets. The `slow` ones take a while, and are listed when they end. */
function traced(slow = []) {
  const calls = [];
  const note = (step, text = step) => (slow.includes(step) ? sleep(5).then(() => calls.push(text)) : calls.push(text));
  const steps = ['start', 'flush', 'stop'].map((step) => [step, () => note(step)]);
  return { name: 'traced', calls, append: (event) => note('append', event.message), ...Object.fromEntries(steps) };
}

test('an appender that is moved, or given another level, goes on running', async () => {
  const { root, config } = setUp();
  const appender = traced();
  root.addAppender(appender);
  root.removeAppender('traced');
  root.addAppender(appender, 'warn');
  root.removeAppender('traced');
  const added = config.addLoggerAppender('db', appender);
  await sleep(1);
  expect([appender.calls, config.getAppender('traced')]).toEqual([['start'], appender]);
  await added[Symbol.asyncDispose]();
  expect([appender.calls, [...config.getLoggers().keys()]]).toEqual([['start', 'flush', 'stop'], ['']]);
});

test('a loop of jobs never has more than two files open', () => {
  const [folder, { root }] = [scratch(), setUp()];
  const counts = numbered(50).map((job) => {
    root.addAppender(new FileAppender({ name: job, fileName: folder.path(job) }));
    root.removeAppender(job);
    return fs.readdirSync('/dev/fd').length;
  });
  expect(Math.max(...counts) - counts[0]).toBeLessThan(2);
});

test('disposing spares a later appender of the same name, and works after a reload', async () => {
  const { config, context, log } = setUp();
  const [first, second] = [traced(), traced(['flush', 'stop'])];
  const added = [first, second].map((appender) => config.addLoggerAppender('shop', appender));
  await added[0][Symbol.asyncDispose]();
  log.info('m');
  context.reconfigure();
  await added[1][Symbol.asyncDispose]();
  expect([first.calls, second.calls]).toEqual([
    ['start', 'flush', 'stop'],
    ['start', 'm', 'flush', 'stop'],
  ]);
});

test('flush waits for an appender on its way out, and that for its unfinished calls', async () => {
  const { root, log } = setUp();
  const appender = traced(['append', 'stop']);
  root.addAppender(appender);
  log.info('m');
  root.removeAppender('traced');
  await LogManager.flush();
  expect(appender.calls.slice(-3)).toEqual(['m', 'flush', 'stop']);
});

test('one that is wanted again while it stops starts afterwards, and gets the events of the meantime', async () => {
  const { root, config, log } = setUp();
  const appender = traced(['stop']);
  root.addAppender(appender);
  config.removeAppender('traced');
  root.addAppender(appender);
  log.info('m');
  await LogManager.flush();
  expect(appender.calls).toEqual(['start', 'flush', 'stop', 'start', 'm', 'flush']);
});

test('a stop that never ends does not hold up flush for good', async () => {
  const { root, config } = setUp(LIST.replace('<Configuration', '<Configuration shutdownTimeout="5"'));
  let end;
  const promise = new Promise((resolve) => (end = resolve));
  root.addAppender({ name: 'stuck', append() {}, stop: () => promise });
  config.removeAppender('stuck');
  await LogManager.flush();
  end();
  expect(takeStatus()).toEqual([expect.stringContaining('still stopping')]);
});

test('a flush that never ends does not keep it from being stopped', async () => {
  const { context } = setUp(LIST.replace('<Configuration', '<Configuration shutdownTimeout="5"'));
  const appender = { ...traced(), flush: () => new Promise(() => {}) };
  await context.tap(appender)();
  expect([appender.calls, takeStatus()]).toEqual([['start', 'stop'], [expect.stringContaining('to flush')]]);
});

test.each(['append', 'stop'])('one whose %s waits for a flush does not wait for itself', async (step) => {
  const { context, log } = setUp();
  const appender = { ...traced(), [step]: async () => (await sleep(1), await context.flush()) };
  const untap = context.tap(appender);
  log.info('a');
  log.info('b');
  await untap();
  expect([appender.calls.includes('flush'), takeStatus()]).toEqual([true, []]);
});

test('one may shut down as it starts', async () => {
  const { context } = setUp();
  const appender = traced();
  const configuration = new Configuration();
  configuration.addAppender({ ...appender, start: () => context.stop() });
  context.setConfiguration(configuration);
  await sleep(1);
  expect(appender.calls).toEqual(['flush', 'stop']);
});

test('one that has the loggers updated as it starts goes on running', () => {
  const { context, root, log } = setUp();
  const appender = { ...traced(), start: () => context.updateLoggers() };
  root.addAppender(appender);
  log.info('m');
  expect(appender.calls).toEqual(['m']);
});

test.each([
  ['during its flush', 'LogManager.shutdown()', 'start\nstop\n'],
  ['that shuts down', `process.on('exit', LogManager.shutdown)`, 'start\nstop\n'],
  [
    'while it restarts',
    `a.flush = undefined; untap(); context.tap(a); getLogger().trace('m')`,
    'start\nstop\nstart\nm\n',
  ],
])('an asynchronous appender gets all that it can at an exit %s', async (_, before, stdout) => {
  const script = `
    const say = console.log, context = LogManager.getContext();
    const a = { name: 'a', start: () => say('start'), append: (e) => say(e.message), async flush() {}, stop: async () => say('stop') };
    const untap = context.tap(a);
    ${before};
    process.exit();`;
  expect(await run(scratch({ 'log4j2.xml': xml('<Null name="A"/>') }), script)).toMatchObject({ stdout, stderr: '' });
});

test.each([
  ['reloads', 'Configurator.reconfigure()'],
  ['removes the file', `config.removeAppender('A')`],
  ['shuts down', 'LogManager.shutdown()'],
])('an event on its way is delivered though an appender %s', async (_, action) => {
  const folder = scratch({ 'log4j2.xml': xml('<File name="A" fileName="a.log"/>') });
  const script = `
    const config = LogManager.getContext().getConfiguration();
    config.addLoggerAppender('x', { name: 'first', append: () => void ${action} });
    getLogger('x').info('m');`;
  expect([await run(folder, script), folder.read('a.log')]).toMatchObject([{ stderr: '' }, 'm\n']);
});

describe('what an appender logs', () => {
  const driver = () => getLogger('driver').info('insert');

  test('is kept from it alone, behind another appender too', () => {
    const { root, log, list } = setUp();
    const [beside, seen] = [recorder(), []];
    const db = { name: 'db', append: (event) => (seen.push(event.message), driver()) };
    root.addAppender(new AsyncAppender({ name: 'both', appenders: [beside, db] }));
    log.info('m');
    expect([list(), beside.lines, seen, takeStatus()]).toEqual([['m', 'insert'], ['m', 'insert'], ['m'], [KEPT]]);
  });

  test.each([
    [
      'layout',
      (fileName) =>
        new FileAppender({ name: 'F', fileName, layout: { format: (event) => (driver(), `${event.message}\n`) } }),
    ],
    [
      'rewrite policy',
      (fileName) =>
        new RewriteAppender({
          name: 'R',
          appenders: [new FileAppender({ name: 'F', fileName })],
          policies: [{ rewrite: (event) => (driver(), event) }],
        }),
    ],
    [
      'triggering policy',
      (fileName) =>
        new RollingFileAppender({
          name: 'R',
          fileName,
          filePattern: `${fileName}.%i`,
          policy: { isTriggeringEvent: driver },
        }),
    ],
  ])('in its %s is kept from it', (_, make) => {
    const [folder, { root, log, list }] = [scratch(), setUp()];
    root.addAppender(make(folder.path('a.log')));
    log.info('m');
    expect([list(), folder.read('a.log'), takeStatus()]).toEqual([['m', 'insert'], 'm\n', [KEPT]]);
  });

  test('is kept from it after an await, while other events reach it', async () => {
    const { root, log, list } = setUp();
    const seen = [];
    root.addAppender({ name: 'db', append: async (event) => (seen.push(event.message), await sleep(2), driver()) });
    log.info('a');
    log.info('b');
    await LogManager.flush();
    expect([list(), seen, takeStatus()]).toEqual([['a', 'b', 'insert', 'insert'], ['a', 'b'], [KEPT]]);
  });

  test('as it starts or flushes is kept from it, and lost to none that starts later', async () => {
    const [folder, { context, list }] = [scratch(), setUp()];
    const db = Object.assign(recorder('db'), { start: driver, flush: driver });
    const undo = context.customize((config) => {
      config.addLoggerAppender('', db);
      config.addLoggerAppender('', new FileAppender({ name: 'file', fileName: folder.path('a.log') }));
    });
    await context.flush();
    undo();
    expect([list().length, db.lines, folder.read('a.log'), takeStatus()]).toEqual([3, [], 'insert\n', [KEPT]]);
  });
});

describe('a reload writes no footer and no second header', () => {
  const margins = 'header="[" footer="]" pattern="%m"';

  test('to a stream', async () => {
    const { context, log } = setUp();
    let text = '';
    const [stream, layout] = [
      { write: (more) => (text += more) },
      new PatternLayout({ header: '[', footer: ']', pattern: '%m' }),
    ];
    const undo = context.customize(() => attach(stream, { layout }));
    log.info('a');
    Configurator.reconfigure();
    log.info('b');
    undo();
    await LogManager.flush();
    expect(text).toBe('[ab]');
  });

  test('to the console', async () => {
    const folder = scratch({ 'log4j2.xml': xml(`<Console name="A"><PatternLayout ${margins}/></Console>`) });
    const script = `getLogger().info('a'); Configurator.reconfigure(); getLogger().info('b');`;
    expect(await run(folder, script)).toMatchObject({ stdout: '[ab]', stderr: '' });
  });
});
