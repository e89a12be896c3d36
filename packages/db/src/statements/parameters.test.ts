import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bounded, boundedError } from './parameters.js';

const LONG = 'x'.repeat(100_000);

test('values that fit stay the same object, and an id after a long text still shows', () => {
  const values = [1, 'ann', { at: new Date(0) }, Buffer.from('ab'), null];
  expect(bounded(values, 200)).toBe(values);
  expect(bounded([LONG, Buffer.from(LONG), 'id-7'], 200)).toEqual([
    expect.stringMatching(/^x{200}\W.*cut/),
    '[100000 bytes cut]',
    'id-7',
  ]);
  expect(bounded(Array(1e6).fill(1), 200).at(-1)).toMatch(/^\[9999\d\d more cut]$/);
});

test('whatever the values are, their JSON stays within a few times the limit', () => {
  const leaves = [fc.constant(LONG), fc.constant(Buffer.from(LONG)), fc.constant(Array(5000).fill('ab')), fc.integer()];
  const values = fc.anything({ values: leaves, key: fc.constantFrom('a', 'b', LONG), withMap: true, withSet: true });
  fc.assert(fc.property(values, (value) => JSON.stringify(bounded(value, 500)).length < 4000));
});

test("the values that an error repeats are cut in a copy, and the application's own error is whole", () => {
  const parent = Object.assign(new RangeError('too long'), { parameters: [LONG] });
  const error = Object.assign(new Error('failed'), { parent, sql: LONG, code: 'E_X' });
  const copy = boundedError(error, 100);
  expect(JSON.stringify(copy).length).toBeLessThan(500);
  expect([copy.stack, copy.code, copy.parent instanceof RangeError]).toEqual([error.stack, 'E_X', true]);
  expect([error.sql, parent.parameters]).toEqual([LONG, [LONG]]);
});

test('a message that repeats a value keeps both of its ends', () => {
  const { message, stack } = boundedError(new Error(`select '${LONG}' - no such table`), 100);
  expect(message).toMatch(/^select 'x{292}\W.*cut.* x{283}' - no such table$/);
  expect(stack.startsWith(`Error: ${message}\n    at `)).toBe(true);
});
