import util from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as node from './node/host/index.js';
import * as web from './web/host/index.js';

test('both hosts have the same names', () => {
  const namesOf = (host) => [...Object.keys(host), ...Object.keys(host.paths)].sort();
  expect(namesOf(web)).toEqual(namesOf(node));
});

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(
      fc.double(),
      fc.bigInt(),
      fc.boolean(),
      fc.constantFrom(null, undefined, /a/g, Symbol('s'), Math.max),
      fc.date(),
    ),
    fc.string({ unit: fc.constantFrom(...'a é"\\\n') }),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(fc.constantFrom('a', 'b_1', 'c d', '1'), tie('value'), { noNullPrototype: true }),
    fc.array(fc.tuple(tie('value'), tie('value')), { minLength: 1, maxLength: 2 }).map((pairs) => new Map(pairs)),
    fc.array(tie('value'), { minLength: 1, maxLength: 2 }).map((items) => new Set(items)),
  ),
}));

test('on one line, a value shows on the web as it does on Node', () => {
  const options = { depth: 8, breakLength: Infinity, compact: true };
  fc.assert(fc.property(value, (each) => void expect(web.inspect(each, options)).toBe(util.inspect(each, options))));
});

test('text becomes the same bytes, and comes back', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => {
      const bytes = web.allocate(text.length * 3 + 1);
      const end = 1 + web.writeText(bytes, text, 1);
      expect([web.readText(bytes, 1, end), web.byteLength(text), [...bytes.subarray(1, end)]]).toEqual([
        text,
        end - 1,
        [...node.utf8Bytes(text)],
      ]);
    }),
  );
});
