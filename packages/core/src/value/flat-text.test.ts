import { inspect } from 'node:util';
import { logged } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { flatText } from './flat-text.js';

const shown = (value) => logged('%m', (log) => log.info('{}', value));

test('the shortcut for a small object writes what util.inspect does, up to the length where that breaks the line', () => {
  const key = fc.oneof({ weight: 20, arbitrary: fc.stringMatching(/^[a-z_]\w{0,5}$/) }, fc.string({ maxLength: 3 }));
  const value = fc.oneof(
    fc.stringMatching(/^[a-z ]{0,30}$/),
    fc.string({ maxLength: 3 }),
    fc.nat(9),
    fc.double(),
    fc.constantFrom(true, null, -0),
  );
  let taken = 0;
  fc.assert(
    fc.property(fc.dictionary(key, value, { noNullPrototype: true }), (object) => {
      const text = flatText(object);
      if (text === undefined) return;
      taken++;
      expect(text).toBe(inspect(object));
    }),
    { numRuns: 5000 },
  );
  expect(taken).toBeGreaterThan(1000);
  for (let count = 1; count < 16; count++) {
    for (let length = 0; length < 80; length++) {
      const object = Object.fromEntries(
        [...'abcdefghijklmno'.slice(0, count)].map((name, at) => [name, at ? 1 : 'x'.repeat(length)]),
      );
      expect(flatText(object) ?? inspect(object)).toBe(inspect(object));
    }
  }
});

test('it leaves alone whatever has a say in how it is shown', () => {
  const hidden = (key, value) => Object.defineProperty({ password: 'x' }, key, { value });
  expect(shown(hidden('toJSON', () => ({ safe: 1 })))).toBe('{ safe: 1 }');
  expect(shown(hidden(inspect.custom, () => 'own'))).toBe('own');
  expect(
    shown({
      get a() {
        return 1;
      },
    }),
  ).toBe('{ a: [Getter] }');
  inspect.defaultOptions.sorted = true;
  onTestFinished(() => void (inspect.defaultOptions.sorted = false));
  expect(shown({ b: 1, a: 2 })).toBe('{ a: 2, b: 1 }');
});
