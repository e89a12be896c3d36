import vm from 'node:vm';
import { Configurator, ConsoleAppender, getLogger, getMarker, Level, ThreadContext } from '@millrace/core';
import { configure, logged, takeStatus, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';

describe('the forms of a call', () => {
  test.each([
    [['order {} by {}', 7, 'ann'], 'order 7 by ann'],
    [['got', { a: 1 }, 3], 'got { a: 1 } 3'],
    [['{} and {}', 'one'], 'one and {}'],
    [['\\{} {}', 'x'], '{} x'],
    [['C:\\\\{}', 'x'], 'C:\\x'],
    [['{}', '{}', 'next'], '{} next'],
    [['{} {} {} {}', null, undefined, 10n, Symbol('s')], 'null undefined 10n Symbol(s)'],
    [[{ id: 1 }], '{ id: 1 }'],
    [[() => 'lazy {}', 1], 'lazy 1'],
    [['${env:PATH} {}', '${env:PATH}'], '${env:PATH} ${env:PATH}'],
    [[42], '42'],
  ])('%o', (call, expected) => {
    expect(logged('%m', (log) => log.info(...call))).toBe(expected);
  });

  test('a marker, fields and a level may lead', () => {
    const marker = getMarker('SQL').addParents(getMarker('DB'));
    const notice = Level.forName('NOTICE', 350);
    expect(logged('%p %marker %X %m', (log) => log.log('notice', marker, { a: 1 }, 'n={}', 2))).toBe(
      'NOTICE SQL[ DB ] {a=1} n=2',
    );
    expect(Level.getLevel('Notice')).toBe(notice);
  });

  test('a spare last Error is the error, and one that fills a placeholder is not', () => {
    const error = new Error('boom');
    expect(logged('%m|%ex{short.message}', (log) => log.error('for {}', 1, error))).toBe('for 1| boom\n');
    expect(logged('%m|%ex{short.message}', (log) => log.error(error))).toBe('boom| boom\n');
    expect(logged('%ex', (log) => log.error('for {}', error))).toBe('');
  });

  test('an unknown level costs a message, not the line', () => {
    expect(logged('%p %m', (log) => log.log('wran', 'kept'))).toBe('INFO kept');
    expect(takeStatus()).toEqual([expect.stringContaining('Did you mean "WARN"')]);
  });

  test('any text without placeholders comes out as it went in', () => {
    fc.assert(fc.property(fc.string({ unit: 'binary' }), (text) => logged('%m', (log) => log.info(text)) === text));
  });
});

describe('a call', () => {
  test('asks a function for its message only if the event passes, and only once', () => {
    const appenders = '<List name="A"/><List name="B"/>';
    const { log, list } = configure(
      xml(appenders, '<Root level="info"><AppenderRef ref="A"/><AppenderRef ref="B"/></Root>'),
    );
    const supplier = vi.fn(() => 'dump');
    log.debug(supplier);
    log.info(supplier);
    expect([supplier.mock.calls.length, list('A'), list('B')]).toEqual([1, ['dump'], ['dump']]);
  });

  test('works unbound, and leaves its arguments alone', async () => {
    const { log, list } = configure(xml('<List name="A"><PatternLayout pattern="%X %m%ex{none}"/></List>'));
    await Promise.reject(new Error('late')).catch(log.error);
    log.child(Object.freeze({ a: 1 })).info(Object.freeze({ b: 2 }), 'frozen {}', Object.freeze([1]));
    expect(list()).toEqual(['{} late', '{a=1, b=2} frozen [ 1 ]']);
  });

  test('survives an appender that throws, and the others still get the line', () => {
    const { context, log, list } = configure(xml('<List name="A"/>'));
    context
      .getConfiguration()
      .getRootLogger()
      .addAppender({ name: 'Bad', append: () => JSON.parse('{') });
    log.info('one');
    log.info('two');
    expect(list()).toEqual(['one', 'two']);
    expect(takeStatus()).toEqual([expect.stringContaining('Appender "Bad" failed')]);
  });

  test('of a logger made earlier follows every later configuration', () => {
    const early = getLogger('early');
    const first = configure(xml('<List name="A"/>')).list();
    early.debug('one');
    const second = configure(xml('<List name="A"/>')).list();
    early.debug('two');
    Configurator.setLevel('early', 'warn');
    early.info('three');
    expect([first, second, early.isEnabled('info'), early.isEnabled('WARN')]).toEqual([['one'], ['two'], false, true]);
  });
});

describe('awkward values', () => {
  const cycle = { name: 'loop' };
  cycle.self = cycle;
  let deep = {};
  for (let i = 0; i < 10_000; i++) deep = { deep };
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();

  test.each([
    ['a cycle', cycle, 'Circular'],
    ['deep nesting', deep, '[Object]'],
    ['a revoked proxy', proxy, 'Revoked'],
    ['a 100 MB string', 'x'.repeat(100_000_000), 'more characters cut]'],
  ])('%s is shown, beside a healthy field', (_, value, mark) => {
    const [fields, message] = logged('%X\0%m', (log) => log.info({ ok: 1, value }, 'is {}', value)).split('\0');
    expect([fields.includes('ok=1'), fields.includes(mark), message.includes(mark)]).toEqual([true, true, true]);
  });

  test('a getter that throws costs its own field', () => {
    const fields = {
      ok: 1,
      get bad() {
        throw new Error('no');
      },
    };
    expect(logged('%X', (log) => log.child({ c: 2 }).info(fields, 'm'))).toBe('{bad=[unreadable: no], c=2, ok=1}');
  });

  test('a value that logs itself while it is shown does not loop', () => {
    const text = logged('%m;', (log) => {
      const value = { [Symbol.for('nodejs.util.inspect.custom')]: () => (log.info('{}', value), 'v') };
      log.info('{}', value);
    });
    expect(text).toBe('v;v;v;');
    expect(takeStatus()).toEqual([expect.stringContaining('kept logging more')]);
  });
});

describe('errors keep their content', () => {
  const error = Object.assign(new TypeError('outer', { cause: new Error('inner') }), { code: 'E_OUT' });

  test.each([
    ['alone', (log) => log.error(error)],
    ['after a message', (log) => log.error('failed', error)],
    ['inside fields', (log) => log.error({ error }, 'failed')],
    ['as an argument', (log) => log.error('{} failed', error)],
    ['in an AggregateError', (log) => log.error(new AggregateError([error], 'all'))],
  ])('%s', (_, call) => {
    expect(logged('%X %m%n', call)).toMatch(/TypeError: outer\n +at [^]*code: 'E_OUT'[^]*Caused by: Error: inner/);
  });

  test('from another realm, and with a cause that loops', () => {
    const foreign = vm.runInNewContext('const e = new RangeError("far"); e.cause = e; e');
    expect(logged('%m%n', (log) => log.error('failed', foreign))).toMatch(
      /^failed\nRangeError: far[^]*shown above: far/,
    );
  });
});

describe('ThreadContext', () => {
  test('follows each piece of asynchronous work, and no other', async () => {
    const { log, list } = configure(xml('<List name="A"><PatternLayout pattern="%m %X %x"/></List>'));
    const handle = (user, delay) =>
      ThreadContext.run({ user }, async () => {
        await new Promise((resolve) => setTimeout(resolve, delay));
        ThreadContext.put('delay', delay);
        ThreadContext.push(user);
        await null;
        log.info('done');
      });
    await Promise.all([handle('ann', 30), handle('bob', 1)]);
    log.info('outside');
    expect(list()).toEqual(['done {delay=1, user=bob} [bob]', 'done {delay=30, user=ann} [ann]', 'outside {} []']);
  });

  test('has get, remove, pop and clear, and an inner run leaves the outer alone', () => {
    ThreadContext.run({ a: 1, b: 2 }, () => {
      ThreadContext.push('x');
      ThreadContext.run({}, () => ThreadContext.clear());
      ThreadContext.remove('b');
      expect([ThreadContext.get('a'), ThreadContext.get('b'), ThreadContext.pop(), ThreadContext.pop()]).toEqual([
        1,
        undefined,
        'x',
        undefined,
      ]);
    });
  });

  test("loses to a child's fields, which lose to the call's", () => {
    const call = (log) => log.child({ b: 'child', c: 'child' }).info({ c: 'call' }, 'm');
    expect(logged('%X', (log) => ThreadContext.run({ a: 'context', b: 'context' }, () => call(log)))).toBe(
      '{a=context, b=child, c=call}',
    );
  });
});

test('an async appender or message that rejects does not end the process', async () => {
  const { context, log } = configure(xml('<List name="A"/>'));
  const reject = async () => JSON.parse('');
  context.getConfiguration().getRootLogger().addAppender({ name: 'Async', append: reject });
  log.info(reject);
  await new Promise(setImmediate);
  expect(takeStatus()).toEqual([expect.stringContaining('Appender "Async" failed')]);
});

test('the habits of other loggers work, or are refused by name', () => {
  configure(xml('<List name="A"/>'));
  const log = getLogger(class Shop {});
  Configurator.setLevel(log, 'warn');
  expect([log.name, log.getLevel().name]).toEqual(['Shop', 'WARN']);
  expect(() => log.child('orders')).toThrow('use getLogger');
  expect(() => Configurator.initialize({ appenders: {} })).toThrow('fromObject()');
  expect(() => new ConsoleAppender({ name: 'a', layout: '%m' })).toThrow('format(event)');
});

test('an error with a getter that throws keeps its other parts', () => {
  const error = Object.defineProperty(new RangeError('kept'), 'cause', { get: () => JSON.parse('') });
  expect(logged('%ex', (log) => log.error(error))).toMatch(/^RangeError: kept\n[^]*Caused by: '\[unreadable/);
});

describe('the habits of other loggers', () => {
  const err = new Error('boom');

  test.each([
    [[{ id: 7 }, 402], '402 {id=7}'],
    [[{ id: 7 }, null], 'null {id=7}'],
    [[{ id: 7 }, false, 1n], 'false 1n {id=7}'],
    [[{ id: 7 }, undefined], '{ id: 7 } {id=7}'],
    [[{ id: 7, err }, [1]], '[ 1 ] {id=7} boom'],
    [[{ id: 7 }, { id: 8 }], '{ id: 7 } { id: 8 } {}'],
  ])('fields stay fields before any message, but two objects in a row are both shown: %o', (call, expected) => {
    const format = ({ message, fields, error }) => `${message} {${fields.id ? 'id=7' : ''}} ${error?.message ?? ''}`;
    expect(logged({ format }, (log) => log.info(...call)).trim()).toBe(expected);
  });

  test('assigning a level, and options for a child, say that they have no effect', () => {
    const log = configure(xml('<List name="A"/>')).log.child({}, { level: 'error' });
    Object.assign(log, { level: 'error', silent: true, defaultMeta: { a: 1 } });
    expect([log.level, log.isEnabled('info')]).toEqual(['error', true]);
    expect(takeStatus()).toEqual([
      expect.stringContaining('second argument of child has no effect'),
      expect.stringContaining('Configurator.setLevel("shop", level)'),
      expect.stringContaining('silent has no effect'),
      expect.stringContaining('defaultMeta has no effect'),
    ]);
  });

  test('silent, verbose and silly stand for levels, and are not taken from the application', () => {
    const loggers = '<Logger name="a" level="silent"/><Logger name="b" level="Verbose"/>';
    const { log, list } = configure(xml('<List name="A"><PatternLayout pattern="%p"/></List>', loggers));
    expect([getLogger('a').getLevel(), getLogger('b').getLevel()]).toEqual([Level.OFF, Level.DEBUG]);
    expect([Level.toLevel('silent'), Level.getLevel('silly')]).toEqual([Level.OFF, undefined]);
    for (const level of ['silent', 'verbose', 'silly']) log.log(level, 'm');
    Level.forName('SILLY', 700);
    log.log('silly', 'm');
    expect(list()).toEqual(['DEBUG', 'TRACE', 'SILLY']);
  });
});
