import { getLogger } from '@millrace/core';
import { configure, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import '../index.js';

const layout = (more = '') => `<JsonTemplateLayout eventTemplate='{"m":{"$resolver":"message"}}' ${more}/>`;

test('whichever messages were written before, a line has its own', () => {
  const { list } = configure(xml(`<List name="A">${layout()}</List>`));
  // With one start and one length, they compete for one place.
  const alike = fc.string({ unit: fc.constantFrom('a', '"', '\n', 'é', '\ud83d', '1'), minLength: 3, maxLength: 3 });
  const message = fc.oneof(
    alike.map((rest) => `a${rest}`),
    fc.constantFrom('', '12', '__proto__'),
    fc.string(),
  );
  const property = fc.property(fc.array(message, { minLength: 1, maxLength: 5 }), (few) => {
    const messages = Array.from({ length: 300 }, (_, at) => few[at % few.length]);
    for (const each of messages) getLogger().info(each);
    expect(list().slice(-300)).toEqual(messages.map((m) => `${JSON.stringify({ m })}\n`));
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a frequent message is cut as a rare one is', () => {
  const { list } = configure(xml(`<List name="A">${layout('maxStringLength="3"')}</List>`));
  for (let i = 0; i < 300; i++) getLogger().info('order placed');
  expect(new Set(list().map((line) => JSON.parse(line).m))).toEqual(new Set(['ord…']));
});
