import { Console } from 'node:console';
import { format } from 'node:util';
import { logged } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { captureConsole } from './index.js';

function captured(method, ...args) {
  return logged('%m', (log) => {
    const restore = captureConsole(log);
    console[method](...args);
    restore();
  });
}

class Money {
  toString() {
    return '3 EUR';
  }
}

test('ordinary values give what util.format does', () => {
  const piece = fc.constantFrom(...[...'sdifjoOc%x'].map((letter) => `%${letter}`), '%', '{}', ' ', '\\');
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 4 }),
    fc.constantFrom(undefined, '%s', new Date(0), new Money(), new Map([[1, [2]]]), new URL('https://example.com/')),
  );
  const property = fc.property(fc.array(piece, { maxLength: 6 }), fc.array(value, { maxLength: 3 }), (pieces, args) => {
    expect(captured('log', pieces.join(''), ...args)).toBe(format(pieces.join(''), ...args));
  });
  fc.assert(property, { seed: 15, numRuns: 500 });
});

test('a table is the one that the console draws', () => {
  let text = '';
  const rows = [{ a: 1, b: 'x', c: { d: 1 } }, { a: 2 }];
  new Console({ stdout: { write: (chunk) => (text += chunk) }, ignoreErrors: false }).table(rows, ['a', 'c']);
  expect(`${captured('table', rows, ['a', 'c'])}\n`).toBe(text);
});

test.each(['%o', '%O', '%s', '%j'])('%s shows what toJSON returns, and a summary of a request', (specifier) => {
  const user = { name: 'ann', hash: 'SECRET', toJSON: () => ({ name: 'ann' }) };
  const request = new Request('https://example.com/', { method: 'PUT', headers: { cookie: 'SECRET' } });
  const holder = Object.defineProperty({}, 'request', { value: request });
  const error = Object.assign(new Error('boom'), user);
  const text = captured('log', specifier.repeat(4), user, request, holder, [error]);
  expect([/ann[^]*PUT/.test(text), text.includes('SECRET')]).toEqual([true, false]);
});
