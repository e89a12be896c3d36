import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textOf, writeIsoTime } from '../../../text/bytes.js';
import { LEFT, MAX_DIGITS, putNumber } from './digits.js';

const written = (value) => textOf((number, out) => out.number(number), value);

/** The doubles just below and above. */
function neighbours(value) {
  const [bits] = new BigInt64Array(Float64Array.of(value).buffer);
  return [...new Float64Array(BigInt64Array.of(bits - 1n, bits, bits + 1n).buffer)];
}

test('any number is written as String writes it', () => {
  const around = Array.from({ length: 61 }, (_, at) => [10 ** (at - 30), 2 ** (at - 20), 2 ** at, 5 ** (at - 30)]);
  const rare = [0, -0, NaN, Infinity, -Infinity, Number.MAX_VALUE, Number.MIN_VALUE, Number.MAX_SAFE_INTEGER];
  for (const value of [...rare, ...around.flat().flatMap(neighbours)]) {
    expect(written(value)).toBe(String(value));
    expect(written(-value)).toBe(String(-value));
  }
  fc.assert(
    fc.property(fc.oneof(fc.double(), fc.float(), fc.maxSafeInteger()), (value) => written(value) === String(value)),
    { numRuns: 5000 },
  );
});

test('fractions of any size and length are, and few of them are left to the engine', () => {
  let state = 1;
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const values = Array.from({ length: 30_000 }, (_, at) => (random() + random() / 2 ** 31) * 10 ** ((at % 17) - 4));
  const shorter = values.flatMap((value, at) => neighbours(Number(value.toPrecision(1 + (at % 16)))));
  const all = [...values, ...values.map(Math.fround), ...shorter];
  expect(all.filter((value) => written(value) !== String(value))).toEqual([]);
  const left = values.filter((value) => putNumber(new DataView(new ArrayBuffer(MAX_DIGITS)), 0, value) === LEFT);
  expect(left.length / values.length).toBeLessThan(0.01);
});

test('a time is written as toISOString writes it, or not at all', () => {
  const days = Array.from({ length: 50_000 }, (_, at) => at * 86_400_000 + ((at * 7_919_993) % 86_400_000));
  const last = Date.UTC(10_000, 0) - 1;
  const dates = [...days, ...days.map((time) => time * 58), last].map((time) => new Date(time));
  expect(dates.filter((date) => textOf(writeIsoTime, date) !== date.toISOString())).toEqual([]);
  expect([-1, last + 1, NaN].map((time) => textOf(writeIsoTime, new Date(time)))).toEqual(['', '', '']);
});
