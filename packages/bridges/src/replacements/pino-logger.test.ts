import { Configurator, getLogger } from '@millrace/core';
import { configure, logged, takeStatus, watchEvents, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { fastifyLogger, pinoLogger } from './pino-logger.js';

test("Fastify's logger and its children can be spread, destructured and inherited from", () => {
  const { list } = configure(xml('<List name="A"><PatternLayout pattern="%p %m %fields"/></List>'));
  const { info, child } = { ...fastifyLogger() };
  info({ id: 1 }, 'root');
  const request = child({ reqId: 'r1' }, { level: 'warn' });
  const { warn, child: grandchild, level } = { ...request };
  warn('child');
  grandchild({ step: 2 }).error('grandchild');
  expect([level, Object.create(request).level, new Proxy(request, {}).level]).toEqual(['warn', 'warn', 'warn']);
  expect(list()).toEqual(['INFO root id=1', 'WARN child reqId=r1', 'ERROR grandchild reqId=r1 step=2']);
});

test.each([
  ['ours', (logger) => logger],
  [
    "the application's own",
    (logger) => ({ ...logger, isEnabled: () => true, child: (fields) => logger.child(fields) }),
  ],
])('through a logger of %s, a line has the bound fields and the place of the call', (_, wrap) => {
  const { list } = configure(xml('<List name="A"><PatternLayout pattern="%F %m %fields"/></List>'));
  const log = fastifyLogger(wrap(getLogger('web').child({ a: 1 })));
  log.info({ c: 3 }, 'root');
  log.child({ b: 2 }).info('child %d', 4);
  expect(list()).toEqual(['pino-logger.test.ts root a=1 c=3', 'pino-logger.test.ts child 4 a=1 b=2']);
});

test("what is missing from a call is passed over, and a 404's URL has no secrets", () => {
  const { list } = configure(xml('<List name="A"><PatternLayout pattern="%m"/></List>'));
  const log = fastifyLogger().child({}, { serializers: { user: (user) => user.id } });
  log.info(undefined, 'a %s', 'b');
  log.info(null, 'c');
  log.info({ a: 1 }, undefined);
  log.info({ user: undefined });
  log.info('Route GET:/no;token=secret not found');
  expect(list()).toEqual(['a b', 'c', '{ a: 1 }', '{ user: undefined }', 'Route GET:/no;token=[REDACTED] not found']);
});

test("pino's redact option says that it has no effect", () => {
  fastifyLogger().child({}, { redact: ['password'] });
  expect(String(takeStatus())).toContain('redact option has no effect');
});

const atInfo = () =>
  configure(
    xml('<List name="A"><PatternLayout pattern="%m"/></List>', '<Root level="info"><AppenderRef ref="A"/></Root>'),
  );

test("assigning a pinoLogger's level sets that of its name, which its children follow and an operator can change", () => {
  const { list } = atInfo();
  const log = pinoLogger('shop');
  const child = log.child({});
  log.level = 'debug';
  child.debug('louder');
  expect([log.level, child.levelVal, getLogger('shop').getLevel().name]).toEqual(['debug', 20, 'DEBUG']);
  Configurator.setLevel('shop', 'off');
  log.fatal('no');
  log.level = 'loud';
  expect([log.level, log.isLevelEnabled('fatal'), list()]).toEqual(['silent', false, ['louder']]);
  expect(String(takeStatus())).toContain('"loud" is not a level');
});

test("a child's level is its own, louder too; under Fastify it is only quieter, and says so once", () => {
  const { list } = atInfo();
  for (const log of [pinoLogger(), fastifyLogger()]) {
    log.child({}, { level: 'debug' }).child({}).debug('given');
    Object.assign(log.child({}), { level: 'trace' }).trace('assigned');
    log.child({}, { level: 'silent' }).fatal('no');
    log.debug('no');
  }
  expect([list(), takeStatus()]).toEqual([
    ['given', 'assigned'],
    [expect.stringContaining('cannot make a fastifyLogger louder')],
  ]);
});

test('it has the members that libraries read', async () => {
  const { events } = watchEvents();
  const log = pinoLogger('shop', { customLevels: { http: 25 }, serializers: { user: ({ id }) => id } }).child({
    user: { id: 7 },
  });
  log.setBindings({ a: 1 });
  log.on('level-change', () => {}).http('m');
  await new Promise((resolve) => log.flush(resolve));
  expect([log.bindings(), log.levels.values.http, log.isLevelEnabled('none')]).toEqual([
    { name: 'shop', user: 7, a: 1 },
    25,
    false,
  ]);
  expect([log.levels.values.silent, Object.keys(log.levels.values).length]).toEqual([Infinity, 7]);
  expect(events).toMatchObject([{ level: { name: 'HTTP' }, fields: { user: 7, a: 1 } }]);
  expect(String(takeStatus())).toContain('never emits "level-change"');
});

test('what a serializer of err hides stays hidden, and an option that cannot work is refused', () => {
  const { events } = watchEvents();
  const log = pinoLogger('shop', { serializers: { err: ({ name }) => ({ type: name, message: 'hidden' }) } });
  log.error(new TypeError('SECRET'));
  log.error({ err: new TypeError('SECRET') }, 'failed');
  expect(events).toMatchObject(['hidden', 'failed'].map((message) => ({ message, error: { name: 'TypeError' } })));
  expect(events.map(({ error }) => error.stack + error.message).join()).not.toContain('SECRET');
  expect(() => pinoLogger('shop', { redact: ['a'] })).toThrow('no option "redact"');
  expect(() => pinoLogger({ name: 'shop' })).toThrow('takes a logger or its name');
});

const loop = { sku: 'A1', twice: [] };
Object.assign(loop, { loop, again: loop.twice });

test.each([
  [['%o and %O', { a: { b: { c: { d: [1] } } } }, [new Set([1])]], '{"a":{"b":{"c":{"d":[1]}}}} and [[1]]'],
  [['%d has %j', 7, 10n], '7 has 10'],
  [['%j', { id: 10n, a: 1 }], '{"id":"10","a":1}'],
  [['%j', loop], '{"sku":"A1","twice":[],"loop":"[Circular]","again":[]}'],
])('printf writes all of an object as JSON: %o', (call, expected) => {
  expect(logged('%m', (log) => fastifyLogger(log).info(...call))).toBe(expected);
});
