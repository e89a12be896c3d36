import { configure, xml } from '@millrace/testing';
import { expect, test } from 'vitest';
import { fastifyLogger } from './fastify.js';

test("Fastify's logger can be spread and destructured, and a child's log methods work unbound", () => {
  const { list } = configure(xml('<List name="A"><PatternLayout pattern="%p %m %fields"/></List>'));
  const { info, child } = { ...fastifyLogger() };
  info({ id: 1 }, 'root');
  const { warn } = child({ reqId: 'r1' });
  warn('child');
  expect(list()).toEqual(['INFO root id=1', 'WARN child reqId=r1']);
});
