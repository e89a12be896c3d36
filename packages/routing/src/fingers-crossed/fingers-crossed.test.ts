import { getLogger, LogManager, ThreadContext } from 'millrace';
import { configure, numbered, rollingFile, run, scratch, takeStatus, tree, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { EventBuffer } from './event-buffer.js';

const crossed = (attributes = '', pattern = '%p %m') =>
  configure(
    xml(`<List name="L"><PatternLayout pattern="${pattern}"/></List>
      <FingersCrossed name="A" by="requestId" ${attributes}><AppenderRef ref="L"/></FingersCrossed>`),
  );
const request = (requestId) => getLogger('shop').child({ requestId });

test('it writes what a request held only if that fails, before the error, and the rest of it at once', () => {
  const { list, log } = crossed();
  const [good, bad] = [request('r1'), request('r2')];
  bad.debug('one');
  good.debug('never');
  bad.info('passes');
  ThreadContext.run({ requestId: 'r2' }, () => log.trace('two'));
  log.debug('of no request');
  good.warn('passes too');
  log.error('of no request');
  bad.error('fails');
  bad.debug('after');
  bad.fatal('again');
  expect(list('L')).toEqual([
    'INFO passes',
    'WARN passes too',
    'ERROR of no request',
    'DEBUG one',
    'TRACE two',
    'ERROR fails',
    'DEBUG after',
    'FATAL again',
  ]);
});

test('a held event keeps its own time, values and context, and if asked its location', () => {
  vi.useFakeTimers({ now: 1000 });
  const { list, log } = crossed('includeLocation="true"', '%d{UNIX_MILLIS} %m %X %M');
  const cart = { items: ['tea'] };
  ThreadContext.run({ requestId: 7 }, function fill() {
    log.debug({ cart }, 'cart {}', cart.items);
    cart.items.push('jam');
    ThreadContext.put('user', 'ann');
    vi.advanceTimersByTime(500);
    log.error('fails');
  });
  expect(list('L')[0]).toBe("1000 cart [ 'tea' ] {cart={ items: [ 'tea' ] }, requestId=7} fill");
});

test('events expire one by one and are counted, and a request stays failed until it has been silent as long', () => {
  vi.useFakeTimers();
  const { list } = crossed('timeToLive="10s" passLevel="warn" triggerLevel="fatal"');
  const log = request('r1');
  for (const [level, text] of [
    ['info', 'expires'],
    ['info', 'lasts'],
    ['fatal', 'fails'],
    ['info', 'passes'],
    ['info', 'passes too'],
  ]) {
    log[level](text);
    vi.advanceTimersByTime(6000);
  }
  vi.advanceTimersByTime(6000);
  log.info('held');
  expect(list('L')).toEqual(['INFO lasts', 'FATAL fails', 'INFO passes', 'INFO passes too']);
  expect(takeStatus()).toEqual([expect.stringContaining('1 events of the request r1')]);
});

test('however busy the other requests are, one that has failed stays so, and each says what it lost', () => {
  const { list } = crossed('maxBuffered="16 KB"');
  request('failed').error('fails');
  for (const id of ['a', 'b', 'c']) for (const text of numbered(3)) request(id).debug(text);
  for (let id = 0; id < 3000; id++) request(id).debug('crowds');
  request('failed').debug('after');
  for (const id of ['a', 'b', 'c']) request(id).error('late');
  expect(list('L')).toEqual(['ERROR fails', 'DEBUG after', ...Array(3).fill('ERROR late')]);
  expect(takeStatus()).toEqual(['a', 'b', 'c'].map((id) => expect.stringContaining(`3 events of the request ${id},`)));
});

test('when there are too many requests to count for, it says that it cannot tell', () => {
  crossed('maxBuffered="16 KB"');
  for (let id = 0; id < 30000; id++) request(id).debug('crowds');
  request(0).error('late');
  expect(takeStatus()).toEqual([expect.stringContaining('cannot say whether')]);
});

test('a request that has too much keeps its latest, spares the others, and what it lost is said if it fails', () => {
  const { list } = crossed('maxBufferedPerKey="4 KB" maxBuffered="16 KB"');
  request('quiet').debug('spared');
  for (const text of numbered(1000)) request('loud').debug(text);
  request('loud').debug('x'.repeat(5000));
  request('loud').error('fails');
  const kept = list('L').slice(0, -1);
  expect(kept.length).toBeGreaterThan(3);
  expect(kept).toEqual(numbered(1000, 'DEBUG ').slice(-kept.length));
  expect(takeStatus()).toEqual([expect.stringContaining(`no room for ${1001 - kept.length} events`)]);
  request('quiet').error('fails');
  expect(list('L').at(-2)).toBe('DEBUG spared');
});

test('an event from before a roll goes into the live file, and rolls nothing', async () => {
  vi.useFakeTimers({ now: Date.UTC(2030, 0, 1, 23, 59, 50), toFake: ['Date'] });
  const folder = scratch();
  const file = rollingFile(folder.dir, { pattern: 'app-%d.log', policy: '<TimeBasedTriggeringPolicy/>' }).replace(
    '"A"',
    '"F"',
  );
  configure(xml(`${file}<FingersCrossed name="A"><AppenderRef ref="F"/></FingersCrossed>`));
  request(1).debug('held');
  request(1).info('monday');
  vi.setSystemTime(Date.UTC(2030, 0, 2, 0, 0, 10));
  request(1).info('tuesday');
  request(1).error('fails');
  await LogManager.shutdown();
  expect(tree(folder.dir)).toEqual({ 'app-2030-01-01.log': 'monday\n', 'app.log': 'tuesday\nheld\nfails\n' });
});

test('whatever comes, a trigger gives the latest events of its key, in order and within the limits', () => {
  const step = fc.record({
    key: fc.constantFrom('a', 'b', 'c'),
    size: fc.integer({ min: 1, max: 700 }),
    wait: fc.nat(3),
    triggers: fc.nat(9).map((n) => n === 0),
  });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 200, size: 'max' }), fc.constantFrom(2000, 1e6), (steps, maxBuffered) => {
      const buffer = new EventBuffer({ maxBuffered, maxBufferedPerKey: 1500, timeToLive: 20 });
      let [time, held] = [0, []];
      for (const { key, size, wait, triggers } of steps) {
        buffer.expire((time += wait));
        if (triggers) {
          const own = held.filter((event) => event.key === key && time - event.time <= 20);
          while (own.reduce((sum, event) => sum + event.size, 0) > 1500) own.shift();
          const { events, lost } = buffer.trigger(key, time);
          // A count lasts as long as an event does, from when the last of them went.
          const all = held.filter((event) => event.key === key);
          if (all.every((event) => time - event.time <= 20)) expect(events.length + lost).toBe(all.length);
          expect(events).toEqual(maxBuffered > 2000 ? own : own.slice(own.length - events.length));
          held = held.filter((event) => event.key !== key);
        } else if (!buffer.isTriggered(key, time)) {
          held.push({ key, size, time });
          buffer.add(key, time, held.at(-1), size);
        }
      }
    }),
  );
});

test('a held piece of a long string does not keep all of it', async () => {
  const folder = scratch({
    'log4j2.xml': xml('<Null name="N"/><FingersCrossed name="A"><AppenderRef ref="N"/></FingersCrossed>'),
  });
  const script = `
    for (let reqId = 0; reqId < 400; reqId++) {
      const log = getLogger().child({ reqId }), piece = Buffer.alloc(200000, reqId % 100).toString().slice(0, 40);
      log.debug(piece), log.debug('{}', piece), log.debug({ piece }, 'flat'), log.debug({ deep: [piece] }, piece, [piece]);
    }
    gc(), console.log(process.memoryUsage().heapUsed / 2 ** 20);`;
  expect(Number((await run(folder, script, { flags: ['--expose-gc'] })).stdout)).toBeLessThan(20);
});

test.each([
  ['a private field', 'new (class { #rows = big(); id = 1; })()'],
  ['a private field behind a getter', 'new (class { #rows = big(); get count() { return this.#rows.length; } })()'],
  ['a callback', '((rows) => ({ id: 1, done: () => rows }))(big())'],
  ['a hidden property', "Object.defineProperty({ id: 1 }, 'rows', { value: big() })"],
  ['what toJSON leaves out', '({ rows: big(), toJSON: () => ({ id: 1 }) })'],
  ['a custom inspect', "((rows) => ({ [Symbol.for('nodejs.util.inspect.custom')]: () => `${rows.length}` }))(big())"],
  ['a stack frame', "({ rows: big(), fail() { return new Error('no'); } }).fail()"],
  [
    'what an error refers to',
    "Object.assign(new Error('no'), { client: new (class Client { pool = { rows: big() }; })() })",
  ],
  ['a prototype', 'Object.assign(Object.create({ rows: big() }), { id: 1 })'],
  ['a promise', 'Promise.resolve(1).then(((rows) => () => rows.length)(big()))'],
  ['a generator', '(function* (rows) { yield rows; })(big())'],
  ['a view of a larger buffer', 'new Uint8Array(400000).subarray(0, 8)'],
  ['a piece of a string, as a key', 'new Map([[Buffer.alloc(400000, 65 + (reqId % 20)).toString().slice(0, 40), 1]])'],
])('a held event does not keep alive %s', async (_, value) => {
  const folder = scratch({
    'log4j2.xml': xml('<Null name="N"/><FingersCrossed name="A"><AppenderRef ref="N"/></FingersCrossed>'),
  });
  const script = `
    const big = () => new Array(50000).fill(0.5);
    const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers) / 2 ** 20;
    getLogger().info('start');
    const before = used();
    for (let reqId = 0; reqId < 100; reqId++) {
      const value = ${value};
      getLogger().child({ reqId, bound: value }).debug({ value }, 'is {}', value);
    }
    setTimeout(() => console.log(used() - before), 10);`;
  const { stdout, stderr } = await run(folder, script, { flags: ['--expose-gc'] });
  // The values come to 40 MB.
  expect([parseFloat(stdout) < 4, stderr], stdout).toEqual([true, '']);
});

test.each([
  ['integer keys', '{ 200: 5, 404: 1, 900: 2 }'],
  ['text of two bytes a character', "'日'.repeat(2000) + reqId"],
])('events with %s stay near maxBuffered', async (_, value) => {
  const folder = scratch({
    'log4j2.xml': xml('<Null name="N"/><FingersCrossed name="A"><AppenderRef ref="N"/></FingersCrossed>'),
  });
  const script = `const used = () => (gc(), process.memoryUsage().heapUsed / 2 ** 20);
    getLogger().info('start');
    const before = used();
    for (let reqId = 0; reqId < 20000; reqId++) getLogger().debug({ reqId, value: ${value} }, 'm');
    console.log(used() - before);`;
  expect(Number((await run(folder, script, { flags: ['--expose-gc'] })).stdout)).toBeLessThan(11);
});

test('memory is flat over 1,000,000 requests, and near maxBuffered', async () => {
  const folder = scratch({
    'log4j2.xml': xml(
      '<Null name="N"/><FingersCrossed name="A"><AppenderRef ref="N"/></FingersCrossed>',
      '',
      'status="error"',
    ),
  });
  const script = `
    const log = getLogger('shop'), heaps = [];
    log.info('start');
    for (let i = 0; i <= 1e6; i++) {
      if (i % 250000 === 0) gc(), heaps.push(process.memoryUsage().heapUsed / 2 ** 20);
      ThreadContext.run({ requestId: 'r' + i }, () => (log.debug({ rows: i }, 'select {}', i), i % 10 || log.error('fails')));
    }
    console.log(JSON.stringify(heaps.slice(1).map((heap) => heap - heaps[0])));`;
  const heaps = JSON.parse((await run(folder, script, { flags: ['--expose-gc'] })).stdout);
  expect(Math.max(...heaps)).toBeLessThan(12);
  expect(Math.max(...heaps) - Math.min(...heaps)).toBeLessThan(1.5);
});

test('a long job that goes on logging is still told what it lost at its start', () => {
  vi.useFakeTimers();
  crossed('timeToLive="10s"');
  request('job').debug('expires');
  for (let count = 0; count < 10; count++) {
    vi.advanceTimersByTime(6000);
    request('job').info('alive');
  }
  request('job').error('fails');
  expect(takeStatus()).toEqual([expect.stringContaining('1 events of the request job')]);
});

test('a held object whose tag reads a private field is still written', () => {
  const { list } = crossed('', '%m %X{value}');
  class Tagged {
    #name = 'x';
    get [Symbol.toStringTag]() {
      return this.#name.toUpperCase();
    }
  }
  request('r').debug({ value: new Tagged() }, 'held');
  request('r').error('fails');
  expect(list('L')[0]).toBe('held Tagged [X] {}');
});
