import fc from 'fast-check';
import { expect, test } from 'vitest';
import { leavesOf, matches, parseCondition, parseQuery, queryOfArguments, textOfTerm } from './query.js';

const LINE = {
  level: 'WARN',
  logger: 'shop.db',
  message: 'Connection timed out',
  pid: 41,
  error: 'Error: boom\n    at pay',
  fields: { requestId: 'r12', city: 'New York', user: { id: 7, 'a.b': { c: null } }, 'x.y': 1, url: '/?a=1', pid: 5 },
};

test.each([
  ...['', 'TIMED conn', '"timed out"', '"timed o', 'boom', 'york', 'requestid', '"/?a=1"', 'url=/?a=1'].map((query) => [
    query,
    true,
  ]),
  ...['requestId=r12', 'city="New York"', 'user.id=7', 'user.a.b.c=null', 'x.y=1', 'timed user.id=7'].map((query) => [
    query,
    true,
  ]),
  ...['level=warn', 'logger=shop.db', 'pid=41', 'pid=5'].map((query) => [query, true]),
  ...['"out timed"', 'timed nowhere', 'requestId=r1', 'requestId=R12', 'requestId=', 'city=New', 'id=7'].map(
    (query) => [query, false],
  ),
  ...['user=7', 'level=error', 'logger=shop', 'pid=4', 'constructor.name=Object', 'none=undefined'].map((query) => [
    query,
    false,
  ]),
])('the query %j finds the event: %s', (query, isFound) => {
  expect(matches(parseQuery(query), LINE)).toBe(isFound);
});

test('the term for any value finds its event, and no event with another value', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab. "\\=\n\rn', '🙂') });
  const check = (fields, suffix) => {
    for (const [key, value] of leavesOf(fields)) {
      const terms = parseQuery(textOfTerm({ key, values: [value] }));
      expect([terms, matches(terms, { fields })]).toEqual([[{ key, values: [value] }], true]);
      expect(matches(terms, { fields: { [key]: value + suffix } })).toBe(suffix === '');
    }
  };
  fc.assert(
    fc.property(fc.object({ key: text, values: [text, fc.integer(), fc.constant(null)], maxDepth: 2 }), text, check),
  );
});

test('on a command line, the quotes of the shell make a phrase, and a --where needs none', () => {
  expect(parseQuery(queryOfArguments(['timed out', 'a=1 "b', 'c']))).toEqual([
    { words: 'timed out' },
    { key: 'a', values: ['1'] },
    { words: 'b' },
    { words: 'c' },
  ]);
  expect(['city=New York', 'city="New York"'].map((text) => matches([parseCondition(text)], LINE))).toEqual([
    true,
    true,
  ]);
  expect(parseCondition('=1')).toBeUndefined();
});
