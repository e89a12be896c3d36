import { attach, Configuration, Configurator, getLogger, LoggerConfig, LoggerContext, LogManager } from 'millrace';
import { ConfigurationSource, Filter, Level, ThreadContext, XmlConfiguration } from 'millrace';
import { configure, recorder, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { describe, expect, onTestFinished, test, vi } from 'vitest';

const LIST = xml('<List name="A"/>', '<Root level="info"><AppenderRef ref="A"/></Root>');
const from = (text) => new XmlConfiguration(undefined, new ConfigurationSource(text, 'test.xml'));
const levels = (...names) => names.map((name) => getLogger(name).getLevel().name);

function customize(customizer) {
  const undo = LogManager.getContext().customize(customizer);
  onTestFinished(undo);
  return undo;
}

function privateContext(text = LIST) {
  const context = new LoggerContext();
  context.setConfiguration(from(text));
  onTestFinished(() => context.stop());
  return context;
}

describe('a customization', () => {
  test('that changes a LoggerConfig from outside gives the same result after each reload', () => {
    const { context } = configure(LIST);
    const [db, filter] = [new LoggerConfig({ name: 'db', level: 'debug', additivity: false }), vi.fn(() => 'NEUTRAL')];
    customize((config) => {
      db.addFilter({ filter });
      db.addAppender(config.getAppender('A'));
      config.addLogger('db', db);
    });
    db.setLevel('off');
    for (const round of [1, 2]) {
      context.reconfigure();
      getLogger('db').debug(round);
    }
    expect([filter.mock.calls.length, context.getConfiguration().getAppender('A').lines]).toEqual([2, ['2']]);
  });

  test('that throws leaves such a LoggerConfig as it was', () => {
    const db = new LoggerConfig({ name: 'db', level: 'debug' });
    expect(() => configure(LIST).context.customize(() => (db.setLevel('off'), null.fail()))).toThrow(TypeError);
    expect(db.getLevel().name).toBe('DEBUG');
  });

  test('owns the streams, listeners and customizations that it adds, once each', () => {
    const { context, log } = configure(LIST);
    const [written, listener, inner] = [[], vi.fn(), recorder('inner')];
    const undo = customize(() => {
      attach({ write: (text) => written.push(text) });
      context.onChange(listener);
      context.customize((config) => config.addLoggerAppender('', inner));
    });
    context.reconfigure();
    context.reconfigure();
    log.info('once');
    undo();
    context.reconfigure();
    log.info('never');
    expect([written, listener.mock.calls.length, inner.lines]).toEqual([['once\n'], 2, ['once']]);
  });

  test('may make its stream or its LoggerConfig at its first run alone', () => {
    const { context } = configure(LIST);
    const [written, added] = [[], recorder()];
    let attachment, db;
    customize((config) => {
      attachment ??= attach({ write: (text) => written.push(`once ${text}`) });
      attach({ write: (text) => written.push(`each ${text}`) });
      if (!db) (db = new LoggerConfig({ name: 'db' })).addAppender(added);
      config.addLogger('db', db);
    });
    context.reconfigure();
    context.reconfigure();
    getLogger('db').info('a');
    void attachment.detach();
    context.reconfigure();
    getLogger('db').info('b');
    expect([written.sort(), added.lines]).toEqual([
      ['each a\n', 'each b\n', 'once a\n'],
      ['a', 'b'],
    ]);
  });

  test('keeps such a stream apart from another, through a run that throws, but not that of a part that threw', () => {
    const { context, log } = configure(LIST);
    const written = [];
    const [each, once, part] = ['each', 'once', 'part'].map((name) => ({ write: () => written.push(name) }));
    let runs = 0;
    customize(() => {
      attach(each);
      if (++runs === 2) throw new Error('for now');
      if (runs > 1) return;
      attach(once);
      expect(() => context.customize(() => (attach(part), null.fail()))).toThrow();
    });
    context.reconfigure();
    context.reconfigure();
    log.info('m');
    expect([written.sort(), takeStatus()]).toEqual([['each', 'once'], [expect.stringContaining('for now')]]);
  });

  test('that throws has ended nothing', async () => {
    const { context, log } = configure(LIST);
    const [kept, listener] = [recorder(), vi.fn()];
    const added = context.getConfiguration().addLoggerAppender('', kept);
    const ends = [
      context.tap(kept),
      context.onChange(listener),
      customize(() => Configurator.setRootLevel('debug')),
      added[Symbol.asyncDispose],
    ];
    expect(() => context.customize(() => (ends.forEach((end) => end()), null.fail()))).toThrow(TypeError);
    log.debug('twice');
    context.reconfigure();
    customize(() => ends.forEach((end) => end()));
    log.info('never');
    expect([kept.lines, listener.mock.calls.length, levels('')]).toEqual([['twice', 'twice'], 1, ['INFO']]);
  });

  test('sees the levels of the configuration that it is making', () => {
    const { context } = configure(LIST);
    const seen = [];
    customize(() => (seen.push(...levels('db')), Configurator.setLevel('db', 'debug'), seen.push(...levels('db'))));
    context.reconfigure();
    expect(seen).toEqual(['INFO', 'DEBUG', 'INFO', 'DEBUG']);
  });

  test('that is undone does not bring back an appender that was disposed of meanwhile', async () => {
    const { context, log } = configure(LIST);
    const first = recorder();
    const added = context.getConfiguration().addLoggerAppender('', first);
    const undo = customize((config) => config.addLoggerAppender('', recorder()));
    await added[Symbol.asyncDispose]();
    undo();
    log.info('m');
    expect(first.lines).toEqual([]);
  });

  test('that is undone brings a logger back without the appender that was removed meanwhile', () => {
    const config = configure(
      xml('<List name="A"/>', '<Logger name="db"><AppenderRef ref="A"/></Logger>'),
    ).context.getConfiguration();
    const undo = customize(() => config.removeLogger('db'));
    config.removeAppender('A');
    undo();
    expect([config.getLoggerConfig('db').name, config.getLoggerConfig('db').getAppenderRefs()]).toEqual(['db', []]);
  });

  test('does not show to events until it is whole, and what it logs is not lost', () => {
    const { log, list } = configure(LIST);
    const added = recorder();
    customize((config) => {
      config.getRootLogger().removeAppender('A');
      config.getRootLogger().addAppender(added);
      log.info('during');
    });
    log.info('after');
    expect([list(), added.lines]).toEqual([['during'], ['after']]);
  });

  test('is not run again when another is undone', () => {
    configure(LIST);
    const later = vi.fn();
    const undo = customize(() => {});
    customize(later);
    undo();
    expect(later).toHaveBeenCalledOnce();
  });

  test.each(['reconfigure', 'stop'])('may not call %s', (method) => {
    const { context } = configure(LIST);
    expect(() => context.customize(() => context[method]())).toThrow('from inside customize');
  });
});

describe('a change at run time', () => {
  test('is kept by a configuration that is switched to again', () => {
    const saved = configure(LIST).context.getConfiguration();
    Configurator.setLevel('db', 'trace');
    Configurator.reconfigure(saved);
    configure(LIST);
    Configurator.reconfigure(saved);
    expect(levels('db')).toEqual(['TRACE']);
  });

  test('to a LoggerConfig of the caller comes back with it', () => {
    const { context } = configure(LIST);
    const [db, added] = [new LoggerConfig({ name: 'db' }), recorder()];
    context.getConfiguration().addLogger('db', db);
    db.addAppender(added);
    context.reconfigure();
    context.getConfiguration().addLogger('db', db);
    getLogger('db').info('m');
    expect(added.lines).toEqual(['m']);
  });

  test('to a configuration that a reload has replaced says so', () => {
    const { context } = configure(LIST);
    const root = context.getConfiguration().getRootLogger();
    context.reconfigure();
    root.removeAppender('A');
    root.setLevel('debug');
    expect([levels(''), takeStatus()]).toEqual([['INFO'], [expect.stringContaining('a reload has replaced')]]);
  });

  test("removes one of a file's filters, or all", () => {
    const filters = '<Filters><ThresholdFilter level="warn"/><MarkerFilter marker="M"/></Filters><Appenders>';
    const config = configure(LIST.replace('<Appenders>', filters)).context.getConfiguration();
    const [written, last] = [config.getFilter(), { filter: () => Filter.Result.ACCEPT }];
    config.addFilter(last);
    config.removeFilter(written);
    expect(config.getFilter()).toBe(last);
  });
});

describe('contexts', () => {
  test("a logger's level, streams and taps go to its own", () => {
    const { context } = configure(LIST);
    const [own, written] = [privateContext().getLogger('db').child({}), []];
    Configurator.setLevel(own, 'trace');
    attach({ write: (text) => written.push(text) }, { logger: own });
    own.trace('private');
    getLogger('db').error('public');
    expect([levels('db'), written]).toEqual([['INFO'], ['private\n']]);
    expect(() => attach({ write() {} }, { logger: own, context })).toThrow('another context');
    expect(() => context.getConfiguration().addLoggerAppender(own, recorder())).toThrow('another context');
  });

  test('may be given one LoggerConfig, but not one configuration', () => {
    const [application, own] = [configure(LIST).context.getConfiguration(), privateContext()];
    const db = new LoggerConfig({ name: 'db', level: 'debug' });
    application.addLogger('db', db);
    own.getConfiguration().addLogger('db', db);
    Configurator.setLevel('db', 'warn');
    expect([levels('db'), own.getLogger('db').getLevel().name]).toEqual([['WARN'], 'DEBUG']);
    expect(() => own.setConfiguration(application)).toThrow('running in another context');
  });

  test("one's failed customization does not take back what it did to another", () => {
    configure(LIST);
    expect(() => privateContext().customize(() => (Configurator.setLevel('db', 'trace'), null.fail()))).toThrow();
    expect(levels('db')).toEqual(['TRACE']);
  });

  test("a private one's status and shutdownTimeout are its own", async () => {
    const { log, context } = configure(LIST);
    const own = privateContext(xml('<List name="A" colour="red"/>', '', 'status="off" shutdownTimeout="1"'));
    const written = [];
    attach({ write: (text) => new Promise((done) => setTimeout(() => done(written.push(text)), 30)) });
    context.tap({ name: 'bad', append: () => null.fail() });
    log.info('m');
    await LogManager.flush();
    expect([written, takeStatus()]).toEqual([['m\n'], [expect.stringContaining('"bad" failed')]]);
    attach({ write: () => new Promise(() => {}) }, { context: own });
    own.getLogger().info('stuck');
    const first = await Promise.race([own.stop(), new Promise((done) => setTimeout(done, 4000, 'late'))]);
    expect([first, takeStatus()]).toEqual([undefined, [expect.stringContaining('Gave up')]]);
  });
});

test('asking for the context while a file is being loaded starts no other', async () => {
  const file = (name) => xml(`<File name="A" fileName="${name}" append="false"/>`);
  const folder = scratch({ 'log4j2.xml': file('prod.log'), 'tool.xml': file('tool.log'), 'prod.log': 'precious' });
  const script = `
    class Mine extends XmlConfiguration {
      doConfigure() { super.doConfigure(); LoggerContext.getContext(false).getConfiguration(); getLogger().info('loading'); }
    }
    ConfigurationFactory.register({ order: 10, getSupportedTypes: () => ['*'], getConfiguration: (c, s) => new Mine(c, s) });
    for (const round of [1, 2]) {
      Configurator.initialize('tool.xml');
      getLogger().info(round);
      await LogManager.shutdown();
    }`;
  expect(await run(folder, script)).toMatchObject({ stdout: expect.stringContaining('loading'), stderr: '' });
  expect([folder.read('prod.log'), folder.read('tool.log')]).toEqual(['precious', '2\n']);
});

test('what has been undone, disposed of or removed is let go of', async () => {
  const script = `
    const context = LogManager.getContext(), config = context.getConfiguration(), refs = [];
    const noted = (part) => (refs.push(new WeakRef(part)), part), appender = (name) => noted({ name, append() {} });
    async function round(name) {
      context.customize(() => {
        config.getRootLogger().addFilter(noted({ filter: () => 'NEUTRAL' }));
        config.getRootLogger().addAppender(appender(name));
        context.tap(appender(name));
      })();
      await config.addLoggerAppender(name, appender(name))[Symbol.asyncDispose]();
      await context.tap(appender(name))();
      config.addLogger(name, noted(new LoggerConfig({ name })));
      config.removeLogger(name);
    }
    for (let i = 0; i < 100; i++) await round('job' + i);
    // V8 holds what a function has seen while it optimizes that in the background.
    let left = refs.length;
    for (let tries = 0; left > 0 && tries < 50; tries++) {
      await new Promise((wake) => setTimeout(wake, 20));
      gc();
      left = refs.filter((ref) => ref.deref()).length;
    }
    console.log(left);`;
  expect(await run(scratch(), script, { flags: ['--expose-gc'] })).toMatchObject({ stdout: '0\n', stderr: '' });
});

test('a logger with no name is reported, and still logs', () => {
  const { list } = configure(LIST);
  getLogger(42).info('m');
  expect([list(), takeStatus()]).toEqual([['m'], [expect.stringContaining('not by 42')]]);
});

test('reconfigure switches to what it is given, but not as the listener of a signal', () => {
  configure(LIST);
  Configurator.reconfigure(from(LIST.replace('info', 'warn')));
  Configurator.setRootLevel('trace');
  Configurator.reconfigure('SIGHUP', 1);
  expect(levels('')).toEqual(['WARN']);
});

test('levels are set several at once or not at all, below a logger, and back to inherited', () => {
  configure(LIST);
  Configurator.setLevel({ db: 'debug', 'db.pool': Level.TRACE, dbx: 'fatal', http: 'error' });
  expect(() => Configurator.setLevel({ dbx: 'info', http: 'loud' })).toThrow('"loud" is not a level');
  Configurator.setLevel(new Map([['http', null]]));
  expect(levels('db', 'db.pool', 'http')).toEqual(['DEBUG', 'TRACE', 'INFO']);
  Configurator.setAllLevels('db', 'warn');
  expect(levels('db', 'db.pool', 'dbx')).toEqual(['WARN', 'WARN', 'FATAL']);
  const named = [Level.toLevel(' warn'), Level.toLevel(undefined, Level.INFO), Level.toLevel('loud')];
  expect(named).toEqual([Level.WARN, Level.INFO, Level.DEBUG]);
});

test('onChange hears of each switch, whatever another listener does', async () => {
  const context = privateContext();
  const heard = [];
  const stopFailing = context.onChange(async () => null.fail());
  const stop = context.onChange((configuration) => heard.push(configuration === context.getConfiguration()));
  context.reconfigure();
  stopFailing();
  context.setConfiguration(new Configuration());
  stop();
  context.reconfigure();
  await context.flush();
  expect([heard, takeStatus()]).toEqual([[true, true], [expect.stringContaining('An onChange listener failed')]]);
});

test('a context lists the loggers in use, and ThreadContext its values', () => {
  const context = privateContext();
  const db = context.getLogger('db');
  expect([context.getLoggers(), context.hasLogger('db'), context.hasLogger('http')]).toEqual([[db], true, false]);
  ThreadContext.run({ a: 1 }, () => {
    ThreadContext.getContext().a = 2;
    expect(ThreadContext.getContext()).toEqual({ a: 1 });
  });
});

test.each(
  [
    (config) => config.addFilter(() => 'NEUTRAL'),
    (config) => config.addFilter([{ filter: () => 'DENY' }]),
    (config) => config.addFilter(),
    (config) => config.removeFilter('name'),
    (config) => config.addAppender({ append() {} }),
    (config) => config.addAppender({ name: 'a', append() {}, filter: () => 'DENY' }),
    (config) => config.removeAppender(config.getAppender('A')),
    (config) => config.addLogger('db', { name: 'db', level: 'debug' }),
    (config) => config.removeLogger(config.getRootLogger()),
    (config) => config.addLoggerAppender('db'),
    (config) => config.addLoggerAppender(recorder()),
    (config) => config.getRootLogger().addAppender(recorder(), 'loud'),
    (config) => config.getRootLogger().addAppender(recorder(), null, () => 'DENY'),
    (config) => config.getRootLogger().removeAppender(config.getAppender('A')),
    (config) => config.getRootLogger().setFilter(() => 'DENY'),
    (config) => config.getRootLogger().setAdditive('no'),
    () => new LoggerConfig({ name: 'db', properties: { team: 'sales' } }),
    () => Configurator.setLevel('db'),
    () => Configurator.setAllLevels('db'),
    () => Configurator.reconfigure({ loggers: {} }),
    () => Configurator.setLevel(42, 'debug'),
    () => Configurator.initialize('name', 'log4j2.xml'),
    () => new XmlConfiguration(undefined, 'log4j2.xml'),
    () => LogManager.getContext().customize(async (config) => config.getRootLogger().setLevel(await 'off')),
    (config) => config.addFilter({ filter: async () => 'DENY' }),
    () => LogManager.getContext().customize({}),
    () => LogManager.getContext().onChange(),
    () => LogManager.getContext().tap(recorder(), { loger: 'db' }),
  ].map((call) => [
    String(call)
      .replace(/__vite_ssr_import_\d+__\./g, '')
      .replace(/\s+/g, ' '),
    call,
  ]),
)('%s throws, and changes nothing', (_, call) => {
  const { context, log, list } = configure(LIST);
  expect(() => call(context.getConfiguration())).toThrow(/, not |is not |no option|not be async|A configuration is/);
  log.info('m');
  expect([list(), [...context.getConfiguration().getLoggers().keys()]]).toEqual([['m'], ['']]);
});
