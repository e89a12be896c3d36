import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withoutValues } from './errors.js';
import { mongoStatement } from './mongo-command.js';
import { showSql, sqlStatement } from './sql.js';

const masked = (sql, dialect) => showSql(sql, dialect, 'literals', 2000);

test.each([
  [
    'postgres',
    `SELECT "a'b", t1.c2\n  FROM t1 WHERE a = 'it''s' AND b = $1 -- 'note'\n AND c > -1.5e+3`,
    `SELECT "a'b", t1.c2 FROM t1 WHERE a = ? AND b = $1 AND c > -?`,
  ],
  ['postgres', String.raw`VALUES ('\', E'\'x', $$'$$, $q$ $$ $q$, U&'x', B'01')`, 'VALUES (?, ?, ?, ?, ?, ?)'],
  [
    'mysql',
    "SELECT `a\"b`, \"x\\\"y\", '\\\\', 0x1F, X'ab', _utf8'z', 1--1 # note",
    'SELECT `a"b`, ?, ?, ?, ?, ?, ?--?',
  ],
  ['sqlite', `INSERT INTO t VALUES (x'ab', ?1, :a, 'cut'/*+9 bytes*/, 1)`, 'INSERT INTO t VALUES (?, ?1, :a, ? , ?)'],
  ['any', String.raw`SELECT 'a', 'b\', secret, 'c'`, 'SELECT ?'],
  ['any', `SELECT [it's] FROM t WHERE p = 'secret'`, 'SELECT [it?'],
  ['postgres', `SELECT /* a /* b */ don't */ 'secret', c`, 'SELECT ?, c'],
])('%s: %s', (dialect, sql, expected) => {
  expect(masked(sql, dialect)).toBe(expected);
});

test('any value, escaped as its database wants, is hidden whole', () => {
  const quote = {
    postgres: (text) => `'${text.replaceAll("'", "''")}'`,
    sqlite: (text) => `'${text.replaceAll("'", "''")}'`,
    mysql: (text) => `'${text.replace(/['"\\]/g, '\\$&')}'`,
  };
  const value = fc.string({ unit: fc.constantFrom(...`'"\\\`$-/*#\n e1é`) });
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(quote)), value, value, (dialect, a, b) => {
      expect(masked(`SET a = ${quote[dialect](a)}, b = ${quote[dialect](b)} WHERE c`, dialect)).toBe(
        'SET a = ?, b = ? WHERE c',
      );
    }),
    { numRuns: 1000 },
  );
});

test('a statement is one bounded line, with its values shown too', () => {
  expect(showSql(`SELECT 'a\nb',\n${'x, '.repeat(1e6)}`, 'any', 'nothing', 20)).toBe("SELECT 'a\\nb', x, x,... [cut]");
});

test.each([
  ['relation "users" does not exist', 'relation "users" does not exist'],
  ['invalid input syntax for type integer: "a" secret "b"', 'invalid input syntax for type integer: ?'],
  ["Duplicate entry 'O'Brien' for key 'users.email'", "Duplicate entry ? for key 'users.email'"],
  ["Column 'id' can't take 4111", "Column 'id' can't take ?"],
  ["Duplicate entry 'secret.id'", 'Duplicate entry ?'],
  ['ungültige Eingabe: »secret«', 'ungültige Eingabe: ?'],
  ['near "x\n    at forged', 'near ?'],
])('the error "%s" shows no value', (message, expected) => {
  const safe = withoutValues(
    Object.assign(new TypeError(message), { code: 'E1', detail: 'secret' }),
    'INSERT INTO users (id)',
    [4111],
  );
  expect([safe.name, safe.message, { ...safe }, /secret|forged|Brien/.test(safe.stack)]).toEqual([
    'TypeError',
    expected,
    { code: 'E1' },
    false,
  ]);
});

test('a value is taken out of a message, though the server has cut it or put it on one line', () => {
  const value = fc.stringMatching(/^[A-Z]{6}[A-Z0-9 \n'"]{10,2000}$/);
  fc.assert(
    fc.property(value, fc.integer({ min: 6, max: 3000 }), fc.boolean(), (text, length, isBound) => {
      const statement = isBound
        ? sqlStatement('CALL f(?)', [{ deep: [text] }], 'mysql')
        : sqlStatement(`CALL f('${text.replace(/['"]/g, '\\$&')}')`, undefined, 'mysql');
      const error = new Error(`no user ${text.slice(0, length).replaceAll('\n', ' ')}`);
      expect(withoutValues(error, '', [statement.values, statement.literals()]).message).toBe('no user ?');
    }),
    { numRuns: 300 },
  );
});

test("a MongoDB filter's shape has no values, and is bounded", () => {
  const filter = fc.dictionary(fc.constantFrom('a', '$or'), fc.jsonValue({ stringUnit: fc.constant('x') }));
  fc.assert(
    fc.property(filter, (value) => {
      expect(mongoStatement('find', { find: 't', filter: value }).text(false, 2000)).not.toMatch(
        /\d|true|null|x(?!x*:)/,
      );
    }),
  );
  const loop = { list: Array.from({ length: 1e5 }, (_, at) => ({ [at]: at })) };
  loop.list.unshift(loop);
  expect(mongoStatement('find', { find: 't', filter: loop }).text(false, 100).length).toBeLessThan(150);
});
