import { createRequire } from 'node:module';
import { captureDebug, consolaReporter, log4jsAppender } from '@millrace/bridges';
import { configure, watchEvents, xml } from '@millrace/test-support';
import { createConsola } from 'consola';
import log4js from 'log4js';
import { Configurator, Level, LogManager, RedactRewritePolicy } from 'millrace';
import { describe, expect, onTestFinished, test, vi } from 'vitest';

const require = createRequire(import.meta.url);
const redact = () =>
  LogManager.getContext().customize((config) => config.addRewritePolicy(new RedactRewritePolicy({ keys: 'password' })));

test('log4js: categories, custom levels, context, colours and errors', () => {
  const { events } = watchEvents();
  onTestFinished(redact());
  log4js.configure({
    levels: { AUDIT: { value: 25_000, colour: 'red' } },
    appenders: { all: log4jsAppender() },
    categories: { default: { appenders: ['all'], level: 'trace' } },
  });
  const [log, error] = [log4js.getLogger('db.pool'), new Error('boom')];
  log.addContext('user', 'ann');
  log.audit('\x1b[31m%s\x1b[39m {}', 'red', { password: 'hunter2' });
  log4js.getLogger().fatal(error, 'at %s');
  expect(events).toMatchObject([
    {
      loggerName: 'db.pool',
      level: { name: 'AUDIT', intLevel: 350 },
      message: "red {} { password: '[REDACTED]' }",
      fields: { user: 'ann' },
    },
    { loggerName: 'log4js', level: Level.FATAL, message: 'boom at %s', error },
  ]);
});

test('consola: tags, types, fields and errors', () => {
  const { events } = watchEvents();
  const [consola, error] = [createConsola({ level: Infinity, reporters: [consolaReporter()] }), new Error('boom')];
  for (const type of ['fatal', 'error', 'warn', 'log', 'success', 'debug', 'trace', 'verbose']) consola[type](type);
  expect(
    events
      .splice(0)
      .map(({ level }) => level.name)
      .join(),
  ).toBe('FATAL,ERROR,WARN,INFO,INFO,DEBUG,TRACE,TRACE');
  consola.withTag('build').info({ message: 'built {}', date: new Date(5), files: 3 });
  consola.error('failed:', error);
  expect(events).toMatchObject([
    { loggerName: 'build', message: 'built {}', time: 5, fields: { files: 3 } },
    { loggerName: 'consola', message: 'failed: boom', error },
  ]);
});

describe.each(['debug2', 'debug3', 'debug41', 'debug'])('%s', (name) => {
  const debug = require(name);

  function capture(enabled, root = 'info') {
    const pattern = '<PatternLayout pattern="%p %c %m%notEmpty{ !%ex{short.message}}"/>';
    const { list } = configure(
      xml(`<List name="A">${pattern}</List>`, `<Root level="${root}"><AppenderRef ref="A"/></Root>`),
    );
    debug.enable(enabled);
    const stop = captureDebug(debug);
    const stderr = vi.spyOn(process.stderr, 'write');
    onTestFinished(() => (stop(), debug.disable()));
    return { list, stop, stderr };
  }

  test('what DEBUG names is logged, with its objects open to redaction, and is not printed', () => {
    const { list, stderr } = capture('a:*');
    onTestFinished(redact());
    debug.formatters.h = (value) => value.toString(16);
    debug('a:b')('%h %s %o {} %d', 255, 'of', { password: 'hunter2' }, 3, 'spare');
    debug('a:b')({ password: 'hunter2' });
    debug('a:c')(new Error('boom'));
    debug('other')('no');
    expect(list()).toEqual([
      "DEBUG debug.a.b ff of { password: '[REDACTED]' } {} 3 spare",
      "DEBUG debug.a.b { password: '[REDACTED]' }",
      'DEBUG debug.a.c boom ! boom',
    ]);
    expect(stderr).not.toHaveBeenCalled();
  });

  test("a level on debug or below turns it on and off while running, and the root's does not", () => {
    const { list, stop } = capture('named', 'trace');
    const [inner, named] = [debug('socket.io:server'), debug('named')];
    const say = (text) => [inner, named].forEach((log) => log(text));
    say('root');
    Configurator.setLevel({ 'debug.socket.io': 'debug', 'debug.named': 'info' });
    say('set');
    Configurator.setLevel({ 'debug.socket.io': null, 'debug.named': null });
    say('unset');
    expect(list()).toEqual(['DEBUG debug.named root', 'DEBUG debug.socket.io.server set', 'DEBUG debug.named unset']);
    Configurator.setLevel('debug', 'debug');
    expect(inner.enabled).toBe(true);
    stop();
    expect(Boolean(inner.enabled)).toBe(false);
  });

  test("a log function of the application's gets what it did before", () => {
    const { list } = capture('a');
    const [got, logs] = [[], [debug('a'), debug('b')]];
    Configurator.setLevel('debug.b', 'debug');
    for (const log of logs) Object.assign(log, { log: (text) => got.push(text), useColors: false })('is %o', { n: 1 });
    expect([got, list().length]).toEqual([[expect.stringMatching(/ a is { n: 1 }$/)], 2]);
  });
});
