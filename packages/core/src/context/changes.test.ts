import fs from 'node:fs';
import { Configurator, FileAppender, getLogger, LoggerConfig, LogManager } from '@millrace/core';
import {
  configure,
  eventually,
  lines,
  numbered,
  recorder,
  rollingFile,
  run,
  scratch,
  takeStatus,
  xml,
} from '@millrace/test-support';
import { describe, expect, test, vi } from 'vitest';

const LIST = xml('<List name="A"/>', '<Root level="info"><AppenderRef ref="A"/></Root>');

test('changes to a running configuration work at once, and last until the next reload', () => {
  const { context, log } = configure(LIST);
  const [config, added] = [context.getConfiguration(), { ...recorder(), start: vi.fn(), stop: vi.fn() }];
  const shop = new LoggerConfig({ name: 'shop', level: 'debug' });
  shop.addAppender(added);
  shop.addAppender(added);
  config.addAppender(added);
  config.addLogger('shop', shop);
  context.updateLoggers();
  log.debug('one');
  expect([...config.getLoggers().keys()]).toEqual(['', 'shop']);
  config.removeLogger('shop');
  log.debug('two');
  Configurator.setRootLevel('trace');
  expect(log.isEnabled('trace')).toBe(true);
  Configurator.reconfigure();
  expect([log.isEnabled('debug'), added.start.mock.calls.length, added.stop.mock.calls.length]).toEqual([false, 1, 1]);
  expect(shop.getAppenders().get('List').lines).toEqual(['one']);
});

describe('customize', () => {
  test('lasts through reloads with its appender running, until it is undone', () => {
    const { context, log } = configure(LIST);
    const added = Object.assign(recorder(), { start: vi.fn(), stop: vi.fn() });
    const undo = context.customize((config) => {
      config.getRootLogger().addAppender(added);
      config.getRootLogger().setLevel('debug');
    });
    log.debug('one');
    context.reconfigure();
    configure(LIST);
    log.debug('two');
    expect(added.stop).not.toHaveBeenCalled();
    undo();
    log.info('three');
    expect([added.lines, log.getLevel().name, added.start.mock.calls.length, added.stop.mock.calls.length]).toEqual([
      ['one', 'two'],
      'INFO',
      1,
      1,
    ]);
  });

  test('applies whole or not at all', () => {
    const folder = scratch({ 'kept.log': 'precious' });
    const { context, log, list } = configure(LIST);
    const failing = (config) => {
      config.getRootLogger().setLevel('off');
      config.addAppender(new FileAppender({ name: 'F', fileName: folder.path('kept.log'), append: false }));
      config.removeAppender('A');
      throw new Error('halfway');
    };
    expect(() => context.customize(failing)).toThrow('halfway');
    log.info('unchanged');
    expect([list(), folder.read('kept.log'), [...context.getConfiguration().getAppenders().keys()]]).toEqual([
      ['unchanged'],
      'precious',
      ['A'],
    ]);
  });

  test('that throws at a later reload is reported, and the reload goes on', () => {
    const { context, log } = configure(LIST);
    context.customize((config) => config.getLoggers().get('')!.getAppenders().get('A').name);
    configure(xml('<Null name="B"/>', '<Root level="warn"/>'));
    expect([log.getLevel().name, takeStatus()]).toEqual(['WARN', [expect.stringContaining('A customization failed')]]);
  });
});

describe('monitorInterval', () => {
  const version = (folder, word) =>
    xml(
      `<File name="A" fileName="${folder.path('app.log')}" append="false" immediateFlush="false"><PatternLayout pattern="${word} %m%n"/></File>`,
      '',
      `name="${word}" monitorInterval="0.02"`,
    );
  const becomes = (word) => eventually(() => expect(LogManager.getContext().getConfiguration().getName()).toBe(word));

  const SAVES = {
    'in place': (folder, text) => folder.write('log4j2.xml', text),
    'by rename': (folder, text) => fs.renameSync(folder.write('next', text), folder.path('log4j2.xml')),
    'by a swap of links, as in Kubernetes': (folder, text) => {
      const data = fs.mkdtempSync(folder.path('..data_'));
      fs.writeFileSync(`${data}/log4j2.xml`, text);
      fs.symlinkSync(data, folder.path('..tmp'));
      fs.renameSync(folder.path('..tmp'), folder.path('..data'));
      if (!fs.existsSync(folder.path('log4j2.xml'))) fs.symlinkSync('..data/log4j2.xml', folder.path('log4j2.xml'));
    },
  };

  test.each(Object.keys(SAVES))(
    'follows saves %s, with no event lost or doubled and no second truncation',
    async (how) => {
      const folder = scratch();
      SAVES[how](folder, version(folder, 'v1'));
      Configurator.initialize(folder.path('log4j2.xml'));
      let count = 0;
      const logOne = () => getLogger().info(count++);
      const timer = setInterval(logOne, 1);
      for (const word of ['v2', 'v3']) {
        logOne();
        SAVES[how](folder, version(folder, word));
        await becomes(word);
      }
      clearInterval(timer);
      logOne();
      await LogManager.flush();
      const found = lines(folder.read('app.log')).map((line) => line.split(' '));
      expect([[...new Set(found.map(([word]) => word))], found.map(([, number]) => number)]).toEqual([
        ['v1', 'v2', 'v3'],
        numbered(count),
      ]);
    },
  );

  test.each([
    [
      'half written',
      (folder) => folder.write('log4j2.xml', version(folder, 'v2').slice(0, 90)),
      /log4j2.xml:1:\d+: .*XML/,
    ],
    ['empty', (folder) => folder.write('log4j2.xml', ''), /log4j2.xml.*empty/],
    ['missing', (folder) => fs.rmSync(folder.path('log4j2.xml')), /Cannot read .*log4j2.xml/],
  ])('keeps the last good configuration while the file is %s, and goes on watching', async (_, harm, message) => {
    const folder = scratch();
    Configurator.initialize(folder.write('log4j2.xml', version(folder, 'v1')));
    harm(folder);
    await eventually(() => expect(takeStatus()).toEqual([expect.stringMatching(message)]));
    await becomes('v1');
    folder.write('log4j2.xml', version(folder, 'v3'));
    await becomes('v3');
  });
});

test('200 reloads with 15 file appenders leave descriptors, listeners and timers flat, and the process ends', async () => {
  const files = numbered(14, 'f').map((name) => `<File name="${name}" fileName="${name}.log"/>`);
  const folder = scratch({ 'log4j2.xml': xml(files.join('') + rollingFile('.'), '', 'monitorInterval="1"') });
  const script = `
    import { createHook } from 'node:async_hooks';
    const timers = new Set();
    createHook({ init: (id, type) => type === 'Timeout' && timers.add(id), destroy: (id) => timers.delete(id) }).enable();
    for (const reloads of [2, 200]) {
      for (let i = 0; i < reloads; i++) Configurator.reconfigure();
      await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
      fs.appendFileSync('counts', [fs.readdirSync('/dev/fd').length, process.listenerCount('exit'), timers.size] + '\\n');
    }`;
  expect(await run(folder, script)).toMatchObject({ code: 0, stderr: '' });
  expect(folder.read('counts')).toMatch(/^(.+\n)\1$/);
});
