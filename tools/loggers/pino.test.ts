import { pinoDestination, pinoLogger } from '@millrace/bridges';
import { configure, recorder, takeStatus, watchEvents, xml } from '@millrace/test-support';
import bunyan from 'bunyan';
import fc from 'fast-check';
import { Configurator, JsonTemplateLayout, Level, LogManager, RedactRewritePolicy } from 'millrace';
import pino from 'pino';
import pino5 from 'pino5';
import pino6 from 'pino6';
import pino7 from 'pino7';
import pino8 from 'pino8';
import pino9 from 'pino9';
import { expect, test, vi } from 'vitest';

function watchLines() {
  const kept = recorder('Pino', new JsonTemplateLayout({ eventTemplateUri: 'classpath:PinoLayout.json' }));
  configure(xml('<Null name="A"/>')).context.getConfiguration().getRootLogger().addAppender(kept);
  return kept.lines;
}

const NOW = Date.UTC(2031, 4, 6, 7, 8, 9);
const text = fc.oneof(
  fc.string({ unit: 'grapheme' }),
  fc.constantFrom('{}', '\\{} {}', '${env:HOME}', '%s and %d', 'a %o'),
);
const key = fc.constantFrom('id', 'user', 'secret', 'a.b', 'näme', 'error', 'headers', '__proto__');
const fields = fc.dictionary(key, fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.record({ secret: text, id: fc.nat() })), {
  noNullPrototype: true,
});
const error = fc
  .record({
    message: text,
    code: fc.nat(),
    secret: text,
    kind: fc.constantFrom(Error, TypeError),
    hasCause: fc.boolean(),
  })
  .map(({ kind, message, hasCause, ...own }) =>
    Object.assign(new kind(message, hasCause ? { cause: new Error('root') } : {}), own),
  );
const some = (record) => fc.record(record, { requiredKeys: [] });
const pinoOptions = some({
  name: fc.constantFrom('shop', 'a.b'),
  messageKey: fc.constant('message'),
  errorKey: fc.constant('failure'),
  nestedKey: fc.constant('payload'),
  base: fc.constantFrom(null, { region: 'eu' }),
  timestamp: fc.constantFrom(
    ...Object.values(pino.stdTimeFunctions),
    () => `,"@timestamp":"${new Date().toISOString()}"`,
  ),
  formatters: fc.constantFrom({ level: (label) => ({ level: label }) }, { log: (object) => ({ ...object, added: 1 }) }),
  redact: fc.constantFrom(['secret', '*.secret'], { paths: ['secret', 'err.secret', 'user.id'], remove: true }),
  serializers: fc.constant({ user: (user) => ({ kind: typeof user }) }),
  msgPrefix: fc.constant('[x] '),
  mixin: fc.constant(() => ({ mixed: true })),
  crlf: fc.boolean(),
  hooks: fc.constant({ streamWrite: (line) => line.replaceAll('root', 'toor') }),
}).chain((options) =>
  fc
    .integer({ min: 1, max: 69 })
    .map((rank) => ({ ...options, level: 'trace', customLevels: { audit: rank % 10 ? rank : 35 } })),
);
const pinoCall = fc.record({
  method: fc.constantFrom('trace', 'debug', 'info', 'warn', 'error', 'fatal', 'audit'),
  bindings: fc.option(fields),
  args: fc.oneof(
    fc.tuple(text),
    fc.tuple(text, text, fc.nat()),
    fc.tuple(fields),
    fc.tuple(fields, text),
    fc.tuple(fields, text, fields),
    fc.tuple(error),
    fc.tuple(error, text),
  ),
});

/** A line of pino's, with its members where they are by default. */
function factsOf(line, { messageKey = 'msg', errorKey = 'err', nestedKey, customLevels }) {
  const { level, time: _, '@timestamp': __, pid: ___, hostname: ____, [messageKey]: msg, ...rest } = JSON.parse(line);
  const holder = rest[nestedKey] ?? rest;
  const err = holder[errorKey];
  delete holder[errorKey];
  if (holder !== rest && Object.keys(holder).length === 0) delete rest[nestedKey];
  return { name: 'pino', ...rest, msg, err, level: { ...pino.levels.values, ...customLevels }[level] ?? level };
}

/** We begin a stack with the whole of the message, which in pino has the causes' too. */
const withFrames = ({ err, msg, ...rest }) => ({
  ...rest,
  msg: msg || undefined,
  err: err && { ...err, stack: err.stack.slice(err.stack.indexOf('\n    at ')) },
});

test('pino through pinoDestination and PinoLayout gives the facts that pino alone gives', () => {
  vi.useFakeTimers({ now: NOW, toFake: ['Date'] });
  const ours = watchLines();
  let compared = 0;
  const property = fc.property(pinoOptions, fc.array(pinoCall, { maxLength: 5 }), (options, calls) => {
    const theirs = [];
    ours.length = 0;
    for (const stream of [{ write: (line) => theirs.push(line) }, pinoDestination()]) {
      const log = pino(options, stream);
      for (const { method, bindings, args } of calls) (bindings ? log.child(bindings) : log)[method](...args);
    }
    const got = ours.map((line) => JSON.parse(line));
    expect(got.map(({ time: _, pid: __, hostname: ___, ...facts }) => withFrames(facts))).toEqual(
      theirs.map((line) => withFrames(factsOf(line, options))),
    );
    const hasTime = ![pino.stdTimeFunctions.nullTime, pino.stdTimeFunctions.isoTimeNano].includes(options.timestamp);
    if (hasTime) for (const { time } of got) expect(time).toBe(NOW);
    compared += got.length;
  });
  try {
    fc.assert(property, { seed: Number(process.env.SEED ?? 30), numRuns: Number(process.env.RUNS ?? 1500) });
  } finally {
    vi.useRealTimers();
  }
  expect(compared).toBeGreaterThan(1000);
});

test.each([pino5, pino6, pino7, pino8, pino9, pino])('pino %# keeps level, logger, fields and error', (pino) => {
  const { events } = watchEvents();
  const log = pino({ name: 'shop', customLevels: { audit: 35 }, messageKey: 'text' }, pinoDestination());
  log.child({ a: 1 }).audit({ b: 2 }, '%d {}', 3);
  log.error(new TypeError('boom'));
  expect(events).toMatchObject([
    { loggerName: 'shop', level: { name: 'AUDIT', intLevel: 350 }, message: '3 {}', fields: { a: 1, b: 2 } },
    { level: Level.ERROR, message: 'boom', error: { name: 'TypeError', stack: expect.stringContaining('pino.test') } },
  ]);
  expect(Level.getLevel('audit')).toBeUndefined();
});

test("a call's own name, level, time and pid are fields, and choose nothing", () => {
  const { events } = watchEvents();
  const own = { name: 'ann', level: 10, time: 1e12, pid: process.pid };
  pino({ name: 'shop' }, pinoDestination({ logger: 'old' })).warn(own, 'm');
  pino(pinoDestination({ logger: 'old' })).warn(own, 'm');
  expect(events).toMatchObject(
    ['old.shop', 'old'].map((loggerName) => ({ loggerName, level: Level.WARN, fields: own })),
  );
  expect(events[0].time).toBeGreaterThan(1.7e12);
});

test("what pino's redaction and serializers hid stays hidden, and ours applies too", () => {
  const lines = watchLines();
  LogManager.getContext().customize((config) => config.addRewritePolicy(new RedactRewritePolicy({ keys: 'pin' })));
  const err = Object.assign(new Error('SECRET'), { token: 'SECRET' });
  const serializers = { err: () => ({ type: 'Error', message: 'hidden' }), user: ({ id }) => ({ id }) };
  const log = pino({ serializers, redact: ['card.number'] }, pino.multistream([pinoDestination()]));
  log.error({ err, user: { id: 7, hash: 'SECRET' }, card: { number: 'SECRET', pin: 'SECRET' } }, 'failed');
  expect(lines.join()).not.toContain('SECRET');
  expect(JSON.parse(lines[0])).toMatchObject({ level: 50, user: { id: 7 }, err: { message: 'hidden' } });
});

test.each(['raw', 'stream'])('it is a bunyan stream of the type %s', (type) => {
  const { events } = watchEvents();
  const log = bunyan.createLogger({ name: 'shop', streams: [{ type, stream: pinoDestination() }] });
  log.child({ a: 1 }).warn({ time: new Date(NOW) }, '%d {}', 3);
  log.fatal(Object.assign(new RangeError('boom'), { code: 'E' }));
  expect(events[0].fields).toEqual({ a: 1 });
  expect(events).toMatchObject([
    { loggerName: 'shop', level: Level.WARN, time: NOW, message: '3 {}' },
    { level: Level.FATAL, message: 'boom', error: { name: 'RangeError', code: 'E' } },
  ]);
});

test.each([
  ['pino({}, …)', () => pino({}, pinoDestination())],
  ['pinoLogger', () => pinoLogger()],
])('%s makes the same events of each form of call', (_, make) => {
  const { events } = watchEvents();
  const log = make().child({ a: 1 }, { msgPrefix: '> ', customLevels: { http: 25 }, level: 'trace' });
  log.info('%s has %d: %o, %j, %O', 'ann', 2, { b: [1] }, { c: 1 }, { d: { e: { f: { g: 1 } } } });
  log.http({ b: 2 }, '{}');
  log.error(new Error('boom'));
  log.warn({ err: new Error('boom') }, 'failed');
  log.silent('nothing');
  expect(events).toMatchObject([
    { message: '> ann has 2: {"b":[1]}, {"c":1}, {"d":{"e":{"f":{"g":1}}}}', fields: { a: 1 }, loggerName: 'pino' },
    { message: '> {}', level: { name: 'HTTP', intLevel: 450 }, fields: { a: 1, b: 2 } },
    { message: 'boom', error: { message: 'boom' } },
    { message: '> failed', error: { message: 'boom' } },
  ]);
  expect([log.bindings().a, log.level, log.levelVal, log.levels.labels[25]]).toEqual([1, 'trace', 10, 'http']);
});

test('with nothing configured the level of pino alone decides, and otherwise an event passes both', () => {
  const log = pino({ name: 'shop', level: 'debug' }, pinoDestination());
  const write = vi.spyOn(process.stdout, 'write').mockImplementation(() => true);
  log.debug('before');
  Configurator.setRootLevel('info');
  log.debug('after');
  const written = write.mock.calls.join();
  write.mockRestore();
  expect([written.includes('before'), written.includes('after')]).toEqual([true, false]);
});

test('events name a bounded number of loggers, and the rest keep their name as a field', () => {
  const { events } = watchEvents();
  const log = pino(pinoDestination());
  Configurator.setLevel('quiet', 'warn');
  for (let n = 0; n < 5000; n++) log.child({ name: `user${n}` }).info('m');
  log.child({ name: 'quiet.one' }).info('hidden');
  expect(LogManager.getContext().getLoggers().length).toBeLessThan(1100);
  expect([events.length, events.at(-1)]).toMatchObject([5000, { loggerName: 'pino', fields: { name: 'user4999' } }]);
  expect(takeStatus()).toEqual([expect.stringContaining('1000 loggers')]);
});

test.each([
  [{ high: 0, middle: 5, low: 10 }, 'DESC'],
  [{ high: 3, middle: 2, low: 1 }, 'ASC'],
])("levels that are not on pino's scale keep their order, and none is hidden: %o", (customLevels, levelComparison) => {
  const { events } = watchEvents();
  const log = pino({ customLevels, levelComparison, useOnlyCustomLevels: true, level: 'low' }, pinoDestination());
  for (const name of Object.keys(customLevels))
    log[name]({ id: 1234567890123456789n, large: 1e20, text: ':12345678901234567' });
  expect(events.map(({ level }) => level.intLevel)).toEqual([200, 300, 400]);
  expect(events[0].fields).toEqual({ id: '1234567890123456789', large: 1e20, text: ':12345678901234567' });
});
