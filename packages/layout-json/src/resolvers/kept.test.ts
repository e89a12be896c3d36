import { getLogger, LogManager, ThreadContext } from '@millrace/core';
import { configure, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import '../index.js';

const LAYOUT = `<JsonTemplateLayout eventTemplate='{"all":{"$resolver":"mdc","flatten":true}}'/>`;

test('whichever fields were written before, a line has its own', () => {
  const { list } = configure(xml(`<List name="A">${LAYOUT}</List>`));
  const value = fc.oneof(fc.string({ unit: 'grapheme', maxLength: 12 }), fc.nat(), fc.constant([1]));
  const fields = fc.dictionary(fc.constantFrom('a', 'b', 'c', 'd'), value, { noNullPrototype: true });
  const calls = fc.array(fc.tuple(fc.nat(1), fc.oneof(fc.constant({}), fields)), { minLength: 30, maxLength: 40 });
  const property = fc.property(fields, fc.tuple(fields, fields), calls, (context, bound, each) => {
    const loggers = bound.map((own) => getLogger().child(own));
    ThreadContext.run(context, () => each.forEach(([at, call]) => loggers[at].info(call, 'm')));
    const written = list().slice(-each.length);
    expect(written.map((line) => JSON.parse(line))).toEqual(
      each.map(([at, call]) => ({ ...context, ...bound[at], ...call })),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('a context that a rewrite policy gives again and again may change in between', () => {
  const { list } = configure(xml(`<List name="A">${LAYOUT}</List>`));
  const context = { count: 0 };
  const rewrite = (event) => (context.count++, event.with({ context }).with({ message: 'other' }));
  LogManager.getContext().getConfiguration().addRewritePolicy({ rewrite });
  for (let i = 0; i < 20; i++) getLogger().info('m');
  expect(list().map((line) => JSON.parse(line).count)).toEqual(Array.from({ length: 20 }, (_, i) => i + 1));
});
