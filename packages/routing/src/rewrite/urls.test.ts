import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Secrets } from './secrets.js';

const secrets = new Secrets(new Set(['password', 'token']), undefined, '*');

test.each([
  ['postgres://ann@corp:p@ss@db/app', 'postgres://ann@corp:*@db/app'],
  ['to redis://:pw@cache and amqp://a:b@mq.', 'to redis://:*@cache and amqp://a:*@mq.'],
  ['mysql://ann:a/b?c#d@db/app', 'mysql://ann:*@db/app'],
  ['mongodb://ann:pw@a:27017,b:27017/app', 'mongodb://ann:*@a:27017,b:27017/app'],
  ['https://ann:a&token=b@[::1]:8080/', 'https://ann:*@[::1]:8080/'],
  ['/cb?a=1&TOKEN=x&b=2#token=y', '/cb?a=1&TOKEN=*&b=2#token=*'],
  ['token=x&user[password]=y&user%5Btoken%5D=z&tokens=1', 'token=*&user[password]=*&user%5Btoken%5D=*&tokens=1'],
  ['/go?to=/in?token=x', '/go?to=/in?token=*'],
  ['jdbc:sqlserver://db;user=ann; Password=a&b;ssl=1', 'jdbc:sqlserver://db;user=ann; Password=*;ssl=1'],
  ['/in?a=1&amp;token=x;y&amp;b=2', '/in?a=1&amp;token=*&amp;b=2'],
  ['http://shop:8080/users/ann@example.com'],
  ['http://[::1]:8080/a@b'],
  ['ssh://git@host:22/repo, mail ann@example.com'],
])('%s', (text, expected = text) => {
  expect(secrets.clean(text)).toBe(expected);
});

test('of any URL, a parser finds all but the password as it was', () => {
  const part = fc.string({ unit: fc.constantFrom(...'aZ9@!$(*+,;~%-._'), maxLength: 12 });
  const password = fc
    .tuple(part, fc.constantFrom('', ':', '&', 'x'.repeat(5000)), part)
    .map((parts) => `p${parts.join('')}`);
  const host = fc.constantFrom('db', 'db.example:5432', '[::1]', '[::1]:80');
  const rest = fc.constantFrom('', '/', '/a@b:c', '?to=a@b', '#a:b@c');
  fc.assert(
    fc.property(part, password, host, rest, (user, secret, at, path) => {
      const url = new URL(`db://${user}:${secret}@${at}${path}`);
      const cleaned = secrets.clean(`see "db://${user}:${secret}@${at}${path}" now`);
      expect(new URL(cleaned.split('"')[1]).href).toBe(Object.assign(url, { password: '*' }).href);
    }),
  );
});

// A search that starts anew at each of these would not end within the test's time limit.
test.each(['://', '://a:', '://a:b/', '://@', '?', '?a', '&token=', '?a[', ':@', '; ', ';token=', '://a:1@'])(
  'a million times %s is no trouble',
  (piece) => {
    expect(secrets.clean(`${piece.repeat(1e6)} x://a:b@c?token=d`)).toMatch(/ x:\/\/a:\*@c\?token=\*$/);
  },
);
