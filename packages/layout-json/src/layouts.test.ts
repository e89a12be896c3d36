import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import os from 'node:os';
import vm from 'node:vm';
import {
  Configuration,
  Configurator,
  FileAppender,
  getLogger,
  getMarker,
  LogManager,
  PatternLayout,
  ThreadContext,
} from '@millrace/core';
import { bySize, configure, lines, logged, rolling, scratch, takeStatus, tree, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { JsonLayout, JsonTemplateLayout } from './index.js';

const builtIn = (name) => new JsonTemplateLayout({ eventTemplateUri: `classpath:${name}.json` });
const parsed = (layout, work) => JSON.parse(logged(layout, work));
const NAMES = ['EcsLayout', 'LogstashJsonEventLayoutV1', 'GelfLayout', 'GcpLayout', 'JsonLayout', 'PinoLayout'];
const [LOGGER, HOST] = ['com.acme.shop.Orders', os.hostname()];

beforeEach(() => void vi.setSystemTime('2024-03-05T14:07:09.123Z'));

test.each([
  [
    'EcsLayout',
    {
      '@timestamp': '2024-03-05T14:07:09.123Z',
      'ecs.version': '1.2.0',
      'log.level': 'WARN',
      message: 'm 1',
      'process.thread.name': 'main',
      'log.logger': LOGGER,
      n: 1,
      ok: true,
    },
  ],
  [
    'LogstashJsonEventLayoutV1',
    {
      '@version': 1,
      '@timestamp': '2024-03-05T14:07:09.123+00:00',
      source_host: HOST,
      level: 'WARN',
      logger_name: LOGGER,
      thread_name: 'main',
      message: 'm 1',
      mdc: { n: 1, ok: true },
    },
  ],
  [
    'GelfLayout',
    {
      version: '1.1',
      host: HOST,
      timestamp: 1709647629.123,
      level: 4,
      _logger: LOGGER,
      _thread: 'main',
      short_message: 'm 1',
      _n: 1,
      _ok: 'true',
    },
  ],
  [
    'GcpLayout',
    {
      timestampSeconds: 1709647629,
      timestampNanos: 123e6,
      severity: 'WARNING',
      logger: LOGGER,
      thread: 'main',
      message: 'm 1',
      'logging.googleapis.com/labels': { n: '1', ok: 'true' },
    },
  ],
  [
    'JsonLayout',
    {
      instant: { epochSecond: 1709647629, nanoOfSecond: 123e6 },
      thread: 'main',
      level: 'WARN',
      loggerName: LOGGER,
      message: 'm 1',
      endOfBatch: false,
      contextMap: { n: 1, ok: true },
      threadId: 1,
      threadPriority: 5,
    },
  ],
  [
    'PinoLayout',
    { level: 40, time: 1709647629123, pid: process.pid, hostname: HOST, name: LOGGER, n: 1, ok: true, msg: 'm 1' },
  ],
])('%s has its fields', (name, expected) => {
  expect(logged(builtIn(name), (log) => log.child({ n: 1 }).warn({ ok: true }, 'm {}', 1))).toBe(
    `${JSON.stringify(expected)}\n`,
  );
});

describe.each([...NAMES.map((name) => [name, () => builtIn(name)]), ['the JsonLayout plugin', () => new JsonLayout()]])(
  '%s',
  (_, make) => {
    test("keeps an error's name, message, stack, code and causes", () => {
      const error = vm.runInNewContext(
        `Object.assign(new TypeError('outer', { cause: new AggregateError([new Error('member')], 'inner') }), { code: 'E_X' })`,
        {},
        'far.js',
      );
      for (const call of [[error], ['m', error], [{ error }, 'm']]) {
        const text = JSON.stringify(parsed(make(), (log) => log.error(...call)));
        for (const word of ['TypeError', 'outer', 'far.js', 'E_X', 'inner', 'member']) expect(text).toContain(word);
      }
    });

    test('lets no field forge its own, and loses none', () => {
      const plain = parsed(make(), (log) => log.info('m'));
      const forged = Object.fromEntries(
        Object.keys(plain)
          .flatMap((key) => [key, `_${key}`, key.slice(1)])
          .map((key, index) => [key, `forged${index}.`]),
      );
      for (const call of [(log) => log.info(forged, 'm'), (log) => log.child(forged).info('m')]) {
        const line = parsed(make(), call);
        expect(line).toMatchObject(plain);
        for (const value of Object.values(forged)) expect(JSON.stringify(line)).toContain(value);
      }
    });

    test('writes valid JSON for any value', () => {
      const anything = fc.anything({
        withBigInt: true,
        withMap: true,
        withSet: true,
        withDate: true,
        withNullPrototype: true,
        withTypedArray: true,
        withBoxedValues: true,
        stringUnit: 'binary',
      });
      const layout = make();
      fc.assert(
        fc.property(
          fc.string(),
          anything,
          (key, value) => typeof parsed(layout, (log) => log.info({ [key]: value }, '{}', value)) === 'object',
        ),
      );
    });
  },
);

describe('fields', () => {
  const pino = builtIn('PinoLayout');

  test('keep their JSON types', () => {
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) =>
        logged(pino, (log) => log.info({ value }, 'm')).includes(`"value":${JSON.stringify(value)},`),
      ),
    );
  });

  test('that are long strings are escaped as JSON.stringify does', () => {
    const usual = fc.constantFrom(...'    at abc !#[]\x7f\n"\\');
    const text = fc.string({ unit: usual, minLength: 95, maxLength: 130 });
    const rare = fc.constantFrom('', '', '', '\t', '\0', '\x1f', 'é', '🙂', '\ud800', 'x'.repeat(30_000));
    fc.assert(
      fc.property(text, rare, fc.nat(130), (plain, extra, at) => {
        const value = plain.slice(0, at) + extra + plain.slice(at);
        return logged(pino, (log) => log.info({ value }, 'm')).includes(`"value":${JSON.stringify(value)},`);
      }),
      { numRuns: 500 },
    );
  });

  test('that are dates are what their toJSON gives, whoever has replaced it', () => {
    vi.useRealTimers();
    const written = (value) => parsed(pino, (log) => log.info({ value }, 'm')).value;
    fc.assert(fc.property(fc.date(), (date) => written(date) === date.toJSON()));
    expect(written(Object.assign(new Date(0), { toISOString: () => 'own' }))).toBe('own');
    const replaced = vi.spyOn(Date.prototype, 'toJSON').mockReturnValue('replaced');
    expect(written(new Date(0))).toBe('replaced');
    replaced.mockRestore();
  });

  test('that are a request behind a forwarding Proxy still hide its credentials', () => {
    const request = new Request('http://127.0.0.1/', { headers: { authorization: 'secret' } });
    const proxy = new Proxy({}, { get: (_, key) => request[key], has: (_, key) => key in request });
    expect(parsed(pino, (log) => log.info({ proxy }, 'm')).proxy.headers).toEqual({ authorization: '[REDACTED]' });
  });

  test('that are ids keep their names, also once no more are remembered', () => {
    const ids = (from) => Array.from({ length: 30_000 }, (_, at) => [`${at % 2 ? '' : 'u'}${from + at}"é`, at]);
    for (const fields of [0, 1e5, 2e5, 3e5, 4e5, 0].map((from) => Object.fromEntries(ids(from)))) {
      const pairs = JSON.stringify(fields).slice(1, -1);
      const line = logged(pino, (log) => log.info({ ...fields, inner: fields }, 'm'));
      expect(line.includes(`${pairs},"inner":{${pairs}}`)).toBe(true);
    }
  });

  test('keep their names, in any order and however many there are', () => {
    const keys = fc.shuffledSubarray(['a', 'b', 'é', 'q"', 'x'.repeat(200)]);
    const many = Array.from({ length: 5000 }, (_, index) => `k${index}`);
    fc.assert(
      fc.property(keys, (names) => {
        const fields = Object.fromEntries(names.map((name) => [name, { [name]: name }]));
        return logged(pino, (log) => log.info(fields, 'm')).includes(`${JSON.stringify(fields).slice(1, -1)},"msg"`);
      }),
      { examples: [[many], [many]] },
    );
  });

  test('that log as they are read leave both lines whole', () => {
    const text = logged(pino, (log) => log.info({ a: { toJSON: () => (log.info({ b: [2] }, 'inner'), 1) } }, 'outer'));
    expect(text.trim().split('\n').map(JSON.parse)).toMatchObject([
      { b: [2], msg: 'inner' },
      { a: 1, msg: 'outer' },
    ]);
  });

  test('are written once, the nearest winning, and a bound object as it is now', () => {
    const cart = { items: 0 };
    const text = logged(pino, (log) => {
      const child = log.child({ a: 'child', b: 'child' });
      ThreadContext.run({ a: 'context', z: 1 }, () => [child.info('m'), child.info({ b: 'call' }, 'm')]);
      const holder = log.child({ cart });
      for (cart.items = 1; cart.items < 3; cart.items++) holder.info('m');
    });
    expect([...text.matchAll(/Orders",(.*),"msg"/g)].map(([, pairs]) => pairs)).toEqual([
      '"z":1,"a":"child","b":"child"',
      '"z":1,"a":"child","b":"call"',
      '"cart":{"items":1}',
      '"cart":{"items":2}',
    ]);
  });

  test('that are awkward are marked, beside the healthy', () => {
    const cycle = { id: 1 };
    cycle.self = cycle;
    let [deep, wide] = [{}, []];
    for (let i = 0; i < 10_000; i++) deep = { deep };
    for (let i = 0; i < 60; i++) wide = [wide, wide];
    const fields = {
      ok: 1,
      cycle,
      deep,
      wide,
      big: 10n,
      symbol: Symbol('s'),
      map: new Map([[1, new Set([2])]]),
      huge: 'x'.repeat(1e8),
      bad: { toJSON: () => JSON.parse('') },
    };
    const line = parsed(pino, (log) => log.info(fields, 'm'));
    expect(line).toMatchObject({
      ok: 1,
      cycle: { id: 1, self: '[Circular]' },
      big: '10',
      symbol: 'Symbol(s)',
      map: { 1: [2] },
      bad: expect.stringContaining('unreadable'),
    });
    expect(
      [line.huge, JSON.stringify(line.deep), JSON.stringify(line.wide)].map((text) => /cut]/.test(text.slice(-400))),
    ).toEqual([true, true, true]);
  });
});

test('a message that is written straight as bytes is the JSON of the text that the event has', () => {
  const unit = fc.constantFrom(...'ab {}\\"\n\t\0é订', '{}', '{}', '\ufffd', '\ud83d', '\ude42');
  const text = fc.string({ unit, maxLength: 20 });
  const numbers = fc.array(fc.nat(), { maxLength: 20, size: 'max' });
  const argument = fc.oneof(
    text,
    fc.double(),
    fc.array(text),
    fc.record({ numbers, text }),
    fc.dictionary(text, fc.oneof(text, fc.jsonValue())),
  );
  const asBytes = { $resolver: 'message', stringified: true };
  const asText = { $resolver: 'pattern', pattern: '%m' };
  // Once a layout has asked for the text, the later ones get that.
  const layouts = {
    plain: new PatternLayout({ pattern: '%m' }),
    whole: new JsonTemplateLayout({ eventTemplate: asBytes }),
    cut: new JsonTemplateLayout({ eventTemplate: asBytes, maxStringLength: 30 }),
    wholeText: new JsonTemplateLayout({ eventTemplate: asText }),
    cutText: new JsonTemplateLayout({ eventTemplate: asText, maxStringLength: 30 }),
  };
  const [folder, configuration] = [scratch(), new Configuration()];
  configuration.getRootLogger().setLevel('info');
  for (const [name, layout] of Object.entries(layouts))
    configuration.getRootLogger().addAppender(new FileAppender({ name, fileName: folder.path(name), layout }));
  const log = Configurator.initialize(configuration).getLogger('shop');
  for (const [template, args] of fc.sample(fc.tuple(text, fc.array(argument, { maxLength: 3 })), 2000))
    log.info(template, ...args);

  const expected = lines(folder.read('wholeText'));
  expect(expected).toHaveLength(2000);
  expect(lines(folder.read('whole'))).toEqual(expected);
  expect(lines(folder.read('cut'))).toEqual(lines(folder.read('cutText')));
  expect(folder.read('plain')).toBe(expected.map((line) => JSON.parse(line).toWellFormed()).join(''));
});

test("the real pino-pretty reads PinoLayout.json, with pino's own idioms", () => {
  const input = logged(builtIn('PinoLayout'), (log) => {
    log.warn({ id: 7 }, 'slow');
    log.error({ err: new Error('boom') }, 'failed');
    log.debug({ msg: 'inside' });
  });
  const bin = createRequire(import.meta.url).resolve('pino-pretty/bin.js');
  const { stdout } = spawnSync(process.execPath, [bin, '--no-colorize'], { input, encoding: 'utf8' });
  expect(stdout).toContain(`[14:07:09.123] WARN (${LOGGER}/${process.pid}): slow\n    id: 7\n`);
  expect(stdout).toMatch(/ERROR .*: failed[^]*Error: boom\n +at [^]*DEBUG .*: inside/);
});

describe('templates', () => {
  const error = Object.assign(new Error('outer', { cause: new RangeError('root') }), {
    stack: 'Error: outer\n    at Shop.pay (/app/shop.js:3:4)\n    at lib (/lib.js:1:1)',
  });

  test.each([
    [{ $resolver: 'timestamp', pattern: { format: 'HH:mm', timeZone: 'Asia/Tokyo' } }, '23:07'],
    [{ $resolver: 'timestamp', epoch: { unit: 'nanos' } }, 1709647629123e6],
    [{ $resolver: 'level', field: 'severity', severity: { field: 'keyword' } }, 'ERROR'],
    [{ $resolver: 'marker', field: 'parents' }, ['UP']],
    [{ $resolver: 'mdc', key: 'user:id', stringified: true }, '7'],
    [{ $resolver: 'mdc', pattern: 'user:(.*)', replacement: '$1' }, { id: 7 }],
    [{ in: { $resolver: 'map', flatten: { prefix: 'f.' } } }, { 'f.user:id': 7 }],
    [{ $resolver: 'ndc' }, ['step']],
    [{ $resolver: 'message', fallbackKey: 'text' }, { text: 'm 1' }],
    [{ $resolver: 'messageParameter' }, [1]],
    [{ $resolver: 'pattern', pattern: '%p "%m"', stackTraceEnabled: false }, 'ERROR "m 1"'],
    [{ $resolver: 'caseConverter', case: 'lower', input: { $resolver: 'level', field: 'name' } }, 'error'],
    [{ $resolver: 'counter', start: 5 }, 5],
    [{ $resolver: 'source', field: 'fileName' }, 'layouts.test.ts'],
    [{ $resolver: 'exceptionRootCause', field: 'className' }, 'RangeError'],
    [
      {
        $resolver: 'exception',
        field: 'stackTrace',
        stackTrace: { elementTemplate: { $resolver: 'stackTraceElement', field: 'methodName' } },
      },
      ['pay', 'lib'],
    ],
    [
      {
        $resolver: 'exception',
        field: 'stackTrace',
        stackTrace: { stringified: { truncation: { pointMatcherStrings: ['Shop', 'root'] } } },
      },
      'Error: outer\n    at Shop\n…\nCaused by: RangeError: root\n…',
    ],
    [
      ['${ctx:c}', '${env:NONE}', { none: { $resolver: 'mdc', key: 'none' } }, {}],
      ['"', null, null, {}],
    ],
  ])('%j', (value, expected) => {
    const layout = new JsonTemplateLayout({ eventTemplate: { value }, locationInfoEnabled: true });
    const marker = getMarker('DOWN').addParents(getMarker('UP'));
    const line = parsed(layout, (log) =>
      ThreadContext.run({ c: '"' }, () => [
        ThreadContext.push('step'),
        log.error(marker, { 'user:id': 7 }, 'm {}', 1, error),
      ]),
    );
    expect(line).toEqual({ value: expected });
  });

  test('come from a file beside the configuration, with additional fields and a cut', () => {
    vi.stubEnv('DIR', 'C:\\"app"');
    const layout = `<JsonTemplateLayout eventTemplateUri="classpath:t.json" maxStringLength="10" eventTemplateRootObjectKey="e">
      <EventTemplateAdditionalField key="dir" value="\${env:DIR}"/><EventTemplateAdditionalField key="n" value="[1]" format="JSON"/></JsonTemplateLayout>`;
    const folder = scratch({
      't.json': '\ufeff{ "m": { "$resolver": "message" } }',
      'a.xml': xml(`<List name="A">${layout}</List>`),
    });
    const context = Configurator.initialize(folder.path('a.xml'));
    getLogger().info('0123456789abc');
    expect(JSON.parse(context.getConfiguration().getAppender('A').lines[0])).toEqual({
      e: { m: '0123456789…', dir: 'C:\\"app"', n: [1] },
    });
  });

  test('name their mistakes', () => {
    expect(() => builtIn('PinoLayot')).toThrow('Did you mean "classpath:PinoLayout.json"');
    const { log, list } = configure(
      xml(`<List name="A"><JsonTemplateLayout eventTemplate='{"a":{"$resolver":"mesage"},"b":1}'/></List>`),
    );
    log.info('m');
    expect([list(), takeStatus()]).toEqual([['{"b":1}\n'], [expect.stringMatching(/at "a".*Did you mean "message"/)]]);
  });
});

test("EcsLayout takes Elastic's attributes", () => {
  const { log, list } = configure(
    xml('<List name="A"><EcsLayout serviceName="shop"><KeyValuePair key="k" value="v"/></EcsLayout></List>'),
  );
  log.info({ log: { level: 'FATAL' } }, 'm');
  expect(JSON.parse(list()[0])).toMatchObject({
    'log.level': 'INFO',
    'service.name': 'shop',
    'event.dataset': 'shop',
    k: 'v',
    _log: { level: 'FATAL' },
  });
});

test('JsonLayout indents as Log4j does, and a complete file is an array after a roll too', async () => {
  expect(
    logged(new JsonLayout({ includeTimeMillis: true, properties: true }), (log) =>
      log.info(getMarker('X').addParents(getMarker('Y')), '{[,'),
    ),
  ).toContain(
    '  "marker" : {\n    "name" : "X",\n    "parents" : [ {\n      "name" : "Y"\n    } ]\n  },\n  "message" : "{[,",\n  "endOfBatch" : false,\n  "contextMap" : { },\n',
  );
  const { dir } = scratch();
  const { log } = configure(rolling(dir, { policy: `${bySize(300)}<JsonLayout complete="true" compact="true"/>` }));
  for (const message of 'abcd') log.info(message);
  await LogManager.shutdown();
  expect(Object.values(tree(dir)).map((text) => JSON.parse(text).map(({ message }) => message))).toEqual([
    ['a', 'b'],
    ['c', 'd'],
  ]);
});

test('a format that is replaced on the class is what a file gets', () => {
  const spy = vi.spyOn(JsonTemplateLayout.prototype, 'format').mockReturnValue('"***"\n');
  const folder = scratch();
  const root = LogManager.getContext().getConfiguration().getRootLogger();
  root.removeAppender('DefaultConsole');
  root.addAppender(new FileAppender({ name: 'file', fileName: folder.path('app.log'), layout: builtIn('PinoLayout') }));
  getLogger().info('secret');
  spy.mockRestore();
  expect(folder.read('app.log')).toBe('"***"\n');
});
