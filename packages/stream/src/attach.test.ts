import { PassThrough, Writable } from 'node:stream';
import { getLogger, LogManager, ThresholdFilter } from '@millrace/core';
import { configure, eventually, lines, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';
import { attach, logWriter } from './index.js';

const LOGGERS = '<Logger name="db.pool" additivity="false"/><Root level="info"><AppenderRef ref="A"/></Root>';
const start = () => configure(xml('<List name="A"/>', LOGGERS, 'shutdownTimeout="200"'));

function collector() {
  const stream = new Writable({ decodeStrings: false, write: (chunk, _, done) => done(void (stream.text += chunk)) });
  return Object.assign(stream, { text: '' });
}

/** A stream that takes nothing more until it is opened. */
function gate() {
  let held;
  const chunks = [];
  const stream = new Writable({
    highWaterMark: 1,
    decodeStrings: false,
    write: (chunk, _, done) => (chunks.push(chunk), held === null ? done() : (held = done)),
  });
  return { stream, chunks, open: (done = held) => ((held = null), done()) };
}

const listeners = (stream) => stream.eventNames().flatMap((name) => stream.listeners(name)).length;

test('a stream gets each event below its logger once, at its own level, and other appenders get no more', async () => {
  const { list } = start();
  const stream = collector();
  const attachment = attach(stream, { logger: 'db', level: 'debug', pattern: '%p %m%n' });
  getLogger('db').debug('low');
  getLogger('db').trace('lower');
  getLogger('db.pool').info('alone');
  getLogger('db.query').info('climbs');
  getLogger('dbx').info('other');
  await attachment[Symbol.asyncDispose]();
  getLogger('db').info('late');
  expect([stream.text, list()]).toEqual(['DEBUG low\nINFO alone\nINFO climbs\n', ['climbs', 'other', 'late']]);
  expect([stream.writableEnded, listeners(stream), getLogger('db').isEnabled('debug')]).toEqual([false, 0, false]);
});

test('it lasts from before the first configuration through later ones, with its filter', () => {
  const stream = collector();
  attach(stream, { filter: new ThresholdFilter({ level: 'warn' }) });
  for (const message of ['one', 'two']) start().log.warn(message);
  getLogger().info('filtered');
  expect(stream.text).toBe('one\ntwo\n');
});

test('bad arguments are named', () => {
  expect(() => attach({})).toThrow('no write method');
  expect(() => attach(collector(), { levle: 'info' })).toThrow('Did you mean "level"');
  expect(() => attach(collector(), { level: 'loud' })).toThrow('"loud" is not a level');
});

test('setLogWriter swaps streams, and null detaches', async () => {
  start();
  const [setLogWriter, first, second] = [logWriter('driver'), collector(), collector()];
  for (const stream of [first, second, null]) {
    void setLogWriter(stream);
    getLogger('driver.conn').info('line');
  }
  expect([first.text, second.text]).toEqual(['line\n', 'line\n']);
});

describe('a slow stream', () => {
  test('gets one event in each write, also of those that waited', async () => {
    const { log } = start();
    const { stream, chunks, open } = gate();
    attach(stream);
    for (const message of 'abcd') log.info(message);
    expect(stream.writableLength).toBe(2);
    open();
    await LogManager.flush();
    expect(chunks).toEqual(['a\n', 'b\n', 'c\n', 'd\n']);
  });

  /** A stream that has been full, and now has room but is still writing. */
  function behind(options, prepare = () => {}) {
    const { log } = start();
    const held = [];
    const chunks = [];
    const write = (chunk, _, done) => (chunks.push(chunk), held.push(done));
    const stream = new Writable({ highWaterMark: 8, decodeStrings: false, write });
    prepare(stream);
    const attachment = attach(stream, options);
    for (const message of ['too long', 'a']) log.info(message);
    held.shift()();
    const catchUp = () => {
      while (held.length > 0) held.shift()();
      return chunks.slice(2);
    };
    return { log, stream, attachment, catchUp };
  }

  test('gets a batch each turn until it has caught up, and then each line at once again', async () => {
    const { log, stream, catchUp } = behind();
    for (const message of 'bc') log.info(message);
    expect(stream.writableLength).toBe(2);
    await new Promise(setImmediate);
    expect(stream.writableLength).toBe(6);
    catchUp();
    for (const message of 'de') log.info(message);
    expect(catchUp()).toEqual(['b\n', 'c\n', 'd\n', 'e\n']);
  });

  test('gets its batch though its write has been wrapped and never calls back', async () => {
    const { log, stream, catchUp } = behind({}, (stream) => {
      stream.write = (chunk) => Writable.prototype.write.call(stream, chunk);
    });
    for (const message of 'bc') log.info(message);
    await new Promise(setImmediate);
    expect(catchUp()).toEqual(['b\n', 'c\n']);
    await new Promise((finished) => stream.end(finished));
    expect(takeStatus()).toEqual([expect.stringContaining('it was ended')]);
  });

  test('loses nothing to batching while it has room itself', () => {
    const { log, attachment, catchUp } = behind({ maxBuffered: 2 });
    for (const message of 'bcde') log.info(message);
    expect(catchUp().join('')).toBe('b\nc\nd\ne\n');
    expect(attachment.dropped).toBe(0);
  });

  test('is filled to its high-water mark each time, so that writev pays', () => {
    const { log } = start();
    const held = [];
    const writev = (chunks, done) => held.push({ count: chunks.length, done });
    attach(new Writable({ objectMode: true, highWaterMark: 10, writev }));
    for (let i = 0; i < 30; i++) log.info('line');
    for (const { done } of held) done();
    expect(held.map(({ count }) => count)).toEqual([1, 9, 10, 10]);
  });

  test('loses the least severe first, in order, counted and reported', async () => {
    const { log } = start();
    const { stream, chunks, open } = gate();
    const attachment = attach(stream, { level: 'debug', maxBuffered: 12 });
    for (const [index, level] of [
      'info',
      'debug',
      'info',
      'debug',
      'warn',
      'error',
      'debug',
      'error',
      'info',
    ].entries())
      log[level](level[0] + index);
    open();
    await attachment.detach();
    expect([lines(chunks.join('')), attachment.dropped]).toEqual([['i0', 'i2', 'w4', 'e5', 'e7'], 4]);
    expect(takeStatus().join()).toMatch(/Dropping events.*Dropped 4 events/);
  });

  test('loses nothing when it is attached and detached again before the first detach is over', async () => {
    const { log } = start();
    let text = '';
    const write = (chunk, _, done) => setTimeout(() => done(void (text += chunk)), 10);
    const stream = new Writable({ highWaterMark: 1, write });
    const detached = ['a', 'bcd'].map((messages) => {
      const attachment = attach(stream);
      for (const message of messages) log.info(message.repeat(70_000));
      return attachment.detach();
    });
    await Promise.all(detached);
    expect(lines(text).map((line) => line[0])).toEqual([...'abcd']);
  });

  test('holds up neither flush nor shutdown past the timeout', async () => {
    const { log } = start();
    const { stream } = gate();
    const attachment = attach(stream);
    for (const message of 'abc') log.info(message);
    await LogManager.flush();
    await LogManager.shutdown();
    expect([attachment.dropped, listeners(stream)]).toEqual([2, 0]);
    expect(takeStatus().join()).toMatch(/stalled.*Dropped 2 events/);
  });
});

test.each([
  [
    'a stream that never calls back',
    '<Null name="B"/>',
    `attach(new Writable({ write() {} }))`,
    /Dropped 9\d{5} events/,
  ],
  [
    'an object-mode one',
    '<Null name="B"/>',
    `attach(new Writable({ objectMode: true, write() {} }))`,
    /Dropped 9\d{5} events/,
  ],
  [
    'an unwritable file',
    '<File name="B" fileName="log4j2.xml/a.log" immediateFlush="false"/>',
    '',
    /Dropped 1000000 lines/,
  ],
  ['no appender', '<Null name="B"/>', '', /^$/],
])('over 1,000,000 events to %s, memory levels off and other appenders go on', async (_, other, setUp, report) => {
  const loggers = '<Root level="info"><AppenderRef ref="A"/><AppenderRef ref="B"/></Root>';
  const file = '<File name="A" fileName="app.log" immediateFlush="false"><PatternLayout pattern="%n"/></File>';
  const folder = scratch({ 'log4j2.xml': xml(file + other, loggers, 'shutdownTimeout="200"') });
  const script = `
    import { Writable } from 'node:stream';
    ${setUp};
    const used = [0, 1, 2, 3].map(() => {
      for (let i = 0; i < 250000; i++) getLogger().info('{} {}', i, 'x'.repeat(100));
      gc(), gc();
      return process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
    });
    await LogManager.shutdown();
    console.log((used[3] - used[0]) / 1e6, used[3] / 1e6);`;
  const { stdout, stderr } = await run(folder, script, { flags: ['--expose-gc'] });
  const [growth, total] = stdout.split(' ').map(Number);
  expect([growth < 2, total < 50, folder.read('app.log').length], stdout).toEqual([true, true, 1_000_000]);
  expect(stderr).toMatch(report);
});

test.each([
  ['errors', (stream) => stream.destroy(new Error('broken')), 'broken'],
  ['fails a write', (stream) => (stream._write = (_, __, done) => done(new Error('refused'))), 'refused'],
  ['throws', (stream) => (stream.write = () => JSON.parse('')), 'JSON'],
  ['is ended', (stream) => stream.end(), 'ended'],
  ['is destroyed', (stream) => stream.destroy(), 'closed'],
])('a stream that %s is detached with one message, and leaves no listener', async (_, harm, word) => {
  const { log, list } = start();
  const stream = collector();
  attach(stream, { level: 'trace' });
  harm(stream);
  for (const message of 'abc') log.info(message);
  await eventually(() => expect(log.isEnabled('trace')).toBe(false));
  expect([takeStatus(), listeners(stream), list()]).toEqual([[expect.stringContaining(word)], 0, ['a', 'b', 'c']]);
});

test('a web stream that errors is detached and unlocked', async () => {
  const { log } = start();
  const stream = new WritableStream({ write: () => Promise.reject(new Error('refused')) });
  attach(stream);
  log.info('a');
  await eventually(() => expect(stream.locked).toBe(false));
  expect(takeStatus()).toEqual([expect.stringContaining('refused')]);
});

test.each([
  ['at once', (done) => done()],
  ['later', setImmediate],
])('a stream whose write logs, and calls back %s, is not fed its own events', async (_, callBack) => {
  const { log, list } = start();
  const chunks = [];
  const attachment = attach(
    new Writable({ write: (chunk, _, done) => (chunks.push(chunk), log.info('echo'), callBack(done)) }),
  );
  for (const message of 'abc') log.info(message);
  await attachment.detach();
  expect([chunks.join(''), list().includes('echo')]).toEqual(['a\nb\nc\n', true]);
  expect(takeStatus()[0]).toContain('kept from that stream');
});

test('1,000 attachments leave nothing behind', async () => {
  const { log } = start();
  const stream = new PassThrough().resume();
  const count = () => [
    listeners(stream),
    listeners(process),
    process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length > 5,
  ];
  const before = count();
  for (let i = 0; i < 1000; i++) {
    const attachment = attach(stream);
    log.info(i);
    await attachment.detach();
  }
  expect(count()).toEqual(before);
});
