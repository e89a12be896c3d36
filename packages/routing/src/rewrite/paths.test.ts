import { configure, takeStatus, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RedactRewritePolicy } from './redact.js';

/** The text and the JSON that a call is written as. */
function written(keys, work) {
  const { context, log, list } = configure(
    xml(
      `<List name="T"><PatternLayout pattern="%m %fields%n"/></List>
      <List name="J"><JsonTemplateLayout eventTemplateUri="classpath:PinoLayout.json"/></List>`,
      '<Root level="all"><AppenderRef ref="T"/><AppenderRef ref="J"/></Root>',
    ),
  );
  context.getConfiguration().addRewritePolicy(new RedactRewritePolicy({ keys, replacement: '*' }));
  work(log);
  return { text: list('T')[0], json: JSON.parse(list('J')[0]) };
}

class Holder {
  constructor(members) {
    Object.assign(this, members);
  }
}

// S is to be hidden, and K to be kept.
const [S, K] = ['secret', 'kept'];

test.each([
  ['req.headers.x-pin', { req: { headers: { 'X-Pin': S, other: K }, 'x-pin': K }, headers: { 'x-pin': K } }],
  ['*.password', { a: { password: S }, b: { c: { password: S } }, password: K }],
  ['items[*].card', { items: [{ card: S, id: K }, { card: S }], card: K, other: [{ card: K }] }],
  ['items.card', { items: [{ card: S }, [{ card: S }]], card: K }],
  ['items[1]', { items: [K, S, K] }],
  ['secrets.*', { secrets: { a: S, b: S }, a: K }],
  ['headers["x.y"]', { headers: { 'x.y': S, x: { y: K } } }],
  ['a.b', { 'a.b': S, order: { a: { b: S } }, b: K }],
  ['a.b', { a: new Holder({ b: S, c: K }) }],
  ['a.b', { a: new Map(Object.entries({ b: S, c: K })) }],
  ['a.b', { a: new Headers({ b: S, c: K }) }],
  ['a.b', { a: { toJSON: () => ({ b: S, c: K }) } }],
])('%s in %o', (key, fields) => {
  const plain = written(['nothing'], (log) => log.info(fields, 'm'));
  const { text, json } = written([key], (log) => log.info(fields, 'm'));
  expect({ ...json, time: 0 }).toEqual({
    ...JSON.parse(JSON.stringify(plain.json).replaceAll(`"${S}"`, '"*"')),
    time: 0,
  });
  expect(text).not.toContain(`'${S}'`);
  expect(text.split(K).length).toBe(plain.text.split(K).length);
});

test('a path finds an object that is also an argument, an error however it is passed, and a cycle', () => {
  const user = { pin: S };
  user.self = user;
  const error = Object.assign(new Error('failed'), { config: { data: S } });
  for (const call of [
    (log) => log.info({ user: { pin: S } }),
    (log) => log.info('is {}', { user: { pin: S } }),
    (log) => ((own) => log.info({ user: own }, 'is {}', own))({ pin: S }),
    (log) => log.child({ user: { pin: S } }).info('m'),
    (log) => log.info({ user }, 'm'),
    (log) => log.error('m', error),
    (log) => log.error({ err: error }, 'm'),
    (log) => log.error(error),
  ])
    expect(JSON.stringify(written(['user.pin', 'err.config.data'], call))).not.toContain(S);
});

test('a key that would hide nothing gets a warning', () => {
  for (const key of ['a[b', 'a..b', 'pass*']) new RedactRewritePolicy({ keys: [key] });
  expect(takeStatus()).toEqual(['not a path', 'not a path', 'whole name'].map((part) => expect.stringContaining(part)));
});

test('in any tree of objects, just the values are hidden whose path ends in one of the keys', () => {
  const name = fc.constantFrom('a', 'b', 'c');
  const { tree } = fc.letrec((tie) => ({
    tree: fc.dictionary(name, fc.oneof({ maxDepth: 4 }, fc.integer(), tie('tree')), { noNullPrototype: true }),
  }));
  const paths = fc.array(fc.array(fc.oneof(name, fc.constant('*')), { minLength: 1, maxLength: 3 }), {
    minLength: 1,
    maxLength: 3,
  });
  fc.assert(
    fc.property(tree, paths, (fields, keys) => {
      const endsIn = (path, key) =>
        key.length <= path.length && key.every((step, at) => [path.at(at - key.length), '*'].includes(step));
      const expected = (value, path) => {
        if (keys.some((key) => endsIn(path, key))) return '*';
        if (typeof value !== 'object') return value;
        return Object.fromEntries(
          Object.entries(value).map(([key, member]) => [key, expected(member, [...path, key])]),
        );
      };
      const { a, b, c } = written(
        keys.map((key) => key.join('.')),
        (log) => log.info(fields, 'm'),
      ).json;
      expect({ a, b, c }).toEqual(expected(fields, []));
    }),
  );
});
