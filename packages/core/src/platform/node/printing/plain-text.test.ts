import { inspect } from 'node:util';
import vm from 'node:vm';
import { logged } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { textOf } from '../../../text/bytes.js';
import { inspect as theLongWay } from '../../../value/text.js';
import { writePlainText } from './plain-text.js';

const shown = (value) => logged('%m', (log) => log.info('{}', value));
const printed = (value) => textOf(writePlainText, value);

class User {}

const key = fc.oneof({ weight: 20, arbitrary: fc.stringMatching(/^[a-zA-Z_]\w{0,5}$/) }, fc.string({ maxLength: 3 }));
const word = fc.stringMatching(/^[a-z ]{0,12}$/);
const number = fc.oneof(fc.nat(9), fc.nat(999), fc.integer(), fc.bigInt({ min: -9n, max: 9999n }));
const leaf = fc.oneof(
  { weight: 6, arbitrary: word },
  { weight: 6, arbitrary: number },
  fc.stringMatching(/^[a-z \n]{40,90}$/, { size: 'medium' }),
  fc.string({ maxLength: 3 }),
  fc.string({ maxLength: 3, unit: fc.constantFrom('é', '订', '🚚', '\ud800', '\x7f', '\x9f', '\t', "'", '"', '`') }),
  fc.double(),
  fc.date({ min: new Date(0), max: new Date(9e12) }),
  fc.constantFrom(true, false, null, undefined, -0),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 5, depthSize: 'large' },
    { weight: 4, arbitrary: leaf },
    fc.array(tie('value'), { maxLength: 8 }),
    fc.oneof(...[number, word, fc.oneof(word, number)].map((item) => fc.array(item, { maxLength: 110, size: 'max' }))),
    { weight: 2, arbitrary: fc.dictionary(key, tie('value'), { maxKeys: 6 }) },
    fc.dictionary(key, tie('value'), { maxKeys: 3 }).map((members) => Object.assign(new User(), members)),
  ),
}));

test('plain data is written as util.inspect shows it, with its line breaks and columns', () => {
  const counts = { all: 0, taken: 0, broken: 0 };
  fc.assert(
    fc.property(value, (given) => {
      if (typeof given === 'string') return;
      const text = printed(given);
      counts.all++;
      if (text === '') return;
      counts.taken++;
      if (text.includes('\n')) counts.broken++;
      expect([text, text]).toEqual([inspect(given), theLongWay(given)]);
    }),
    { numRuns: Number(process.env.RUNS ?? 3000) },
  );
  expect(counts.taken / counts.all).toBeGreaterThan(0.7);
  expect(counts.broken).toBeGreaterThan(300);
});

test('a line breaks at the very length where util.inspect breaks it, at each depth', () => {
  const wrappers = [(inner) => inner, (inner) => [inner], (inner) => ({ a: [inner] })];
  for (let count = 1; count < 16; count++) {
    for (let length = 0; length < 80; length++) {
      const items = Array.from({ length: count }, (_, at) => (at ? 1 : 'x'.repeat(length)));
      const object = Object.fromEntries(items.map((item, at) => ['abcdefghijklmno'[at], item]));
      for (const inner of [items, object, Object.assign(new User(), object)])
        for (const given of wrappers.map((wrap) => wrap(inner))) expect(printed(given)).toBe(inspect(given));
    }
  }
});

test('whatever is more than its members is shown the long way', () => {
  const getter = { get: () => 1, enumerable: true };
  const cycle = { a: {} };
  cycle.a.b = cycle;
  const odd = [
    ...[getter, { set() {}, enumerable: true }].flatMap((property) =>
      [{}, [1], new Date(0)].map((holder) => Object.defineProperty(holder, 0, property)),
    ),
    ...[{}, [1], new Date(0)].map((holder) => Object.assign(holder, { [Symbol('s')]: 1 })),
    Object.assign([1], { more: 2 }),
    Object.assign(new Array(2), { 0: 1, more: 2 }),
    new Array(3),
    Object.assign(new Array(150).fill(1, 0, 149), { more: 2 }),
    Object.setPrototypeOf(new Error('x'), Object.prototype),
    Object.defineProperty({ transformRequest: [], xsrfCookieName: '', data: 'secret' }, 'headers', { value: {} }),
    Object.defineProperty({}, 'hidden', { value: 1 }),
    Object.defineProperty({ a: 1 }, 'constructor', { value: User }),
    Object.create({ toJSON: () => 'inherited' }),
    { pipe: 1, _readableState: { data: 'secret' } },
    { '': 1, '1a': 2, 'a-b': 3, é: 4 },
    { ['k'.repeat(10_001)]: 1 },
    cycle,
    JSON.parse('{"__proto__":1}'),
    { $a: 1, constructor: 2 },
    new Proxy({ a: 1 }, {}),
    new (class List extends Array {})(),
    new (class extends User {})(),
    new (class Lookup extends Map {})(),
    Object.create({ inherited: 1 }),
    Object.create(Date.prototype),
    Object.create(Error.prototype),
    User.prototype,
    vm.runInNewContext('({ a: [1], b: new Date(0) })'),
    { headers: { cookie: 'secret' }, url: '/', bodyUsed: false },
    ...[new Date(NaN), new Date(-1), /a/, new Set([1]), Buffer.of(1), Object(1), Promise.resolve(), Math, Symbol('s')],
    'x'.repeat(10_001),
    new Array(200_000).fill(0),
  ];
  for (const given of odd.flatMap((each) => [[each], { a: { b: [each] } }]))
    expect(shown(given)).toBe(theLongWay(given));
});

test('a request is known by a member that it has from Object.prototype', () => {
  Object.defineProperty(Object.prototype, 'headers', { value: {}, configurable: true, writable: true });
  onTestFinished(() => void delete Object.prototype.headers);
  expect(shown({ bodyUsed: false, url: '/x', body: 'secret' })).toBe("{ url: '/x', headers: {} }");
});

test('a value is shown whole though code that is run to show it logs another', () => {
  class Chatty {
    static get name() {
      printed({ inner: [1] });
      return 'Chatty';
    }
  }
  expect(printed({ a: 1, b: new Chatty(), c: 2 })).toBe('{ a: 1, b: Chatty {}, c: 2 }');
});

test('it leaves alone whatever has a say in how it is shown', () => {
  const hidden = (name, method) => Object.defineProperty({ password: 'x' }, name, { value: method });
  expect(shown([hidden('toJSON', () => ({ safe: 1 }))])).toBe('[ { safe: 1 } ]');
  expect(shown([hidden(inspect.custom, () => 'own')])).toBe('[ own ]');
  inspect.defaultOptions.sorted = true;
  onTestFinished(() => void (inspect.defaultOptions.sorted = false));
  expect(shown({ b: 1, a: 2 })).toBe('{ a: 2, b: 1 }');
});
