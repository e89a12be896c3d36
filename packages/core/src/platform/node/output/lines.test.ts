import fs from 'node:fs';
import { inspect } from 'node:util';
import { FileAppender, getLogger, LogManager, PatternLayout } from '@millrace/core';
import { lines, run, scratch, takeStatus, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';

/** A file that gets the root's events, and after it an appender that keeps them. */
function open(layout, options = {}) {
  const fileName = scratch().path('app.log');
  const events = [];
  const root = LogManager.getContext().getConfiguration().getRootLogger();
  root.removeAppender('DefaultConsole');
  root.addAppender(new FileAppender({ name: 'file', fileName, layout, ...options }));
  root.addAppender({ name: 'keeper', append: (event) => events.push(event) });
  return { log: getLogger('shöp'), events, fileName, read: () => fs.readFileSync(fileName, 'utf8') };
}

const showing = (show) => ({ [inspect.custom]: show });

test.each(['%m', '%d [%t] %-5level %logger – %msg%n', '%m|%p|%X|%m|é|%10m|%c|%m|%d|%m%n'])(
  'a file gets the bytes of what "%s" formats',
  (pattern) => {
    const layout = new PatternLayout({ pattern });
    const { log, events, fileName } = open(layout);
    const text = fc.oneof(fc.string(), fc.string({ unit: 'binary', size: 'medium' }), fc.constant('a\ud800b'));
    const edge = fc.constantFrom(
      0,
      -0,
      9,
      10,
      999_999_999,
      1e9,
      2 ** 31 - 1,
      2 ** 31,
      2 ** 32,
      1e21,
      0.001,
      0.05,
      0.1 + 0.2,
    );
    const decimal = fc.tuple(fc.integer(), fc.nat(6)).map(([digits, places]) => digits / 10 ** places);
    const value = fc.oneof(text, fc.integer(), fc.nat(), fc.double(), decimal, edge);
    const pairs = fc.array(fc.tuple(text, value), { maxLength: 4 });
    const spare = fc.constantFrom([], [], [], [1], [null], [new Error('e')]);
    fc.assert(
      fc.property(pairs, text, spare, (all, end, more) => {
        fs.truncateSync(fileName);
        log.info(all.map(([piece]) => `${piece}{}`).join('') + end, ...all.map(([, arg]) => arg), ...more);
        expect(fs.readFileSync(fileName)).toEqual(Buffer.from(layout.format(events.pop())));
      }),
      { numRuns: 400 },
    );
  },
);

test('each line has its own time, level and logger, however they take turns', () => {
  const { read, fileName } = open(
    new PatternLayout({
      pattern: '%p %d{ISO8601_PERIOD}{UTC} %c %d{UNIX_MILLIS} %style{%d{UNIX} %p}{}',
      disableAnsi: true,
    }),
  );
  const step = fc.tuple(
    fc.constantFrom(0, 0, 1, -1, 999, 1000, -86_400_000),
    fc.constantFrom('info', 'warn'),
    fc.nat(2),
  );
  fc.assert(
    fc.property(fc.constantFrom(0, 1_709_647_629_999), fc.array(step), (start, steps) => {
      fs.truncateSync(fileName);
      let [time, expected] = [start, ''];
      for (const [change, method, number] of steps) {
        vi.setSystemTime((time += change));
        getLogger(`n${number}`)[method]('m');
        const [level, date] = [method.toUpperCase(), new Date(time).toISOString().slice(0, -1)];
        expected += `${level} ${date} n${number} ${time} ${Math.floor(time / 1000)} ${level}`;
      }
      expect(read()).toBe(expected);
    }),
  );
});

test('lines of any length follow one another whole', async () => {
  const { log, read } = open(undefined, { immediateFlush: false });
  const messages = [1, 1023, 3_000_000, 7, 70_000, 64, 65].flatMap((count) => ['x'.repeat(count), '€'.repeat(count)]);
  for (const message of messages) log.info('{}', message);
  await LogManager.flush();
  expect(read() === `${messages.join('\n')}\n`).toBe(true);
});

test("a subclass's format is what a file gets", () => {
  class Shouting extends PatternLayout {
    format(event) {
      return super.format(event).toUpperCase();
    }
  }
  const { log, read } = open(new Shouting());
  log.info('order {}', 'one');
  expect(read()).toBe('ORDER ONE\n');
});

test.each(['layout', 'class'])('a format that is replaced on the %s is what a file gets', (where) => {
  const redact = (owner) => vi.spyOn(owner, 'format').mockReturnValue('***\n');
  const early = where === 'class' && redact(PatternLayout.prototype);
  const layout = new PatternLayout();
  const { log, read } = open(layout);
  const spy = early || redact(layout);
  log.info('secret');
  spy.mockRestore();
  log.info('open');
  expect(read()).toBe('***\nopen\n');
});

test('a format that returns no string is named', () => {
  open({ format: () => Buffer.from('line') }).log.info('line');
  expect(takeStatus()).toEqual([expect.stringContaining('must return a string, not object')]);
});

test('a character that is split between two arguments stays whole', () => {
  const { log, read } = open(new PatternLayout());
  log.info('{}{}', ...'🙂'.split(''));
  expect(read()).toBe('🙂\n');
});

describe.each([true, false])('with immediateFlush %s', (immediateFlush) => {
  const layout = () => new PatternLayout({ pattern: '%p %X{value} %m%n' });

  test('what is logged or flushed while a line is being made does not get into it', async () => {
    const { log, read } = open(layout(), { immediateFlush });
    log.info('before');
    const inner = showing(() => (log.info('innermost'), 'b'));
    const outer = showing(() => (void LogManager.flush(), log.warn({ value: inner }, 'inner'), 'a'));
    log.error({ value: outer }, 'outer');
    log.info('after');
    await LogManager.flush();
    expect(lines(read())).toEqual(['INFO  before', 'INFO  innermost', 'WARN b inner', 'ERROR a outer', 'INFO  after']);
  });

  test('a layout that throws halfway leaves no piece of its line', async () => {
    const { log, read, events, fileName } = open(layout(), { immediateFlush });
    log.info('before');
    const appender = new FileAppender({ name: 'same file', fileName, layout: layout(), immediateFlush });
    appender.start();
    const broken = Object.defineProperty(events[0].with({ message: '' }), 'message', { get: () => JSON.parse('') });
    expect(() => appender.append(broken)).toThrow(SyntaxError);
    log.info('after');
    await appender.stop();
    expect([read(), takeStatus()]).toEqual(['INFO  before\nINFO  after\n', []]);
  });

  test('an exit while a line is being made keeps the lines before it', async () => {
    const file = `<File name="A" fileName="app.log" immediateFlush="${immediateFlush}"><PatternLayout pattern="%m %X%n"/></File>`;
    const folder = scratch({ 'log4j2.xml': xml(file) });
    await run(folder, `getLogger().info('one'); getLogger().info({ get a() { process.exit(); } }, 'two');`);
    expect(folder.read('app.log')).toBe('one {}\n');
  });
});
