import { getLogger } from '@millrace/core';
import { configure, takeStatus, xml } from '@millrace/testing';
import { expect, test } from 'vitest';
import { fastifyLogger } from './fastify.js';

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
  expect(list()).toEqual(['fastify.test.ts root a=1 c=3', 'fastify.test.ts child 4 a=1 b=2']);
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
