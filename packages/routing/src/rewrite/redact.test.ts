import { inspect } from 'node:util';
import { ThreadContext } from '@millrace/core';
import { captureConsole } from '@millrace/bridges';
import { configure, logged, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { RedactRewritePolicy } from './redact.js';

function written(work, attributes = 'keys="password, Authorization"') {
  const { log, list } = configure(
    xml(`<List name="T"><PatternLayout pattern="%X %m%n"/></List><List name="J"><JsonTemplateLayout eventTemplateUri="classpath:PinoLayout.json"/></List>
      <Rewrite name="A"><AppenderRef ref="T"/><AppenderRef ref="J"/><RedactRewritePolicy ${attributes}/></Rewrite>`),
  );
  work(log);
  return [list('T')[0], list('J')[0]];
}

const nested = (depth, inner) => (depth === 0 ? inner : { level: nested(depth - 1, inner) });
const secret = () => ({ PassWord: 'hunter2', user: 'ann' });

class Account {
  #password = 'hunter2';
  toJSON() {
    return { user: 'ann', password: this.#password };
  }
}

const VALUES = {
  ...Object.fromEntries(
    [0, 1, 2, 3, 4, 5].map((depth) => [`an object at depth ${depth + 1}`, () => nested(depth, secret())]),
  ),
  'an array': () => [1, [secret()]],
  'a Map': () =>
    new Map([
      ['user', 'ann'],
      ['password', 'hunter2'],
    ]),
  'a list of pairs': () => Object.entries(secret()),
  'a Set': () => new Set([secret()]),
  Headers: () => new Headers({ authorization: 'hunter2', user: 'ann' }),
  'a cycle': () => ((loop) => Object.assign(loop, { inner: { loop } }))(secret()),
  'an instance with toJSON': () => new Account(),
  "an error's cause": () => new Error('outer', { cause: Object.assign(new Error('inner'), secret()) }),
  'an AggregateError': () => new AggregateError([Object.assign(new Error('one'), secret())], 'all'),
};

test.each(Object.keys(VALUES))('a secret in %s is in no output, and the value is unchanged', (kind) => {
  const value = VALUES[kind]();
  const before = inspect(value, { depth: 20 });
  const calls = [
    (log) => log.info({ value }, 'm'),
    (log) => log.child({ value }).info('m'),
    (log) => ThreadContext.run({ value }, () => log.info('m')),
    (log) => log.info('is {}', value),
    (log) => log.info('spare', value),
    (log) => log.info(value),
  ];
  for (const call of calls) expect(written(call).join()).not.toContain('hunter2');
  for (const line of written(calls[0])) expect(line).toMatch(/ann[^]*\[REDACTED]|\[REDACTED][^]*ann/);
  expect(inspect(value, { depth: 20 })).toBe(before);
});

test('an error keeps its class, stack and code', () => {
  const error = Object.assign(new TypeError('boom'), { code: 'E_X', password: 'hunter2' });
  expect(JSON.parse(written((log) => log.error('failed', error))[1]).err).toEqual({
    type: 'TypeError',
    message: 'boom',
    stack: error.stack,
    code: 'E_X',
    password: '[REDACTED]',
  });
});

test('a regular expression hides text in the message, across its arguments, and in the error', () => {
  const lines = written(
    (log) => log.error('token={} failed', 'abc', new Error('bad token=abc')),
    'regex="token=\\w+" replacement="$1"',
  );
  expect([lines.join().includes('abc'), JSON.parse(lines[1]).msg]).toEqual([false, '$1 failed']);
});

test('deep and endless values do not stop it', () => {
  let deep = secret();
  for (let i = 0; i < 10_000; i++) deep = { deep };
  const endless = () => ({
    get next() {
      return endless();
    },
  });
  expect(JSON.parse(written((log) => log.info({ deep, endless: endless(), ...secret() }, 'm'))[1])).toMatchObject({
    user: 'ann',
    PassWord: '[REDACTED]',
  });
});

test('a later policy does not bring back what an earlier one hid', () => {
  const two = 'regex="Bearer \\S+"/><RedactRewritePolicy keys="password"';
  expect(written((log) => log.info('Bearer {} for {}', 'hunter2', secret()), two).join()).not.toContain('hunter2');
});

test('what toJSON returns, and the properties of a function, are searched too', () => {
  const fields = {
    url: new URL('file:///?token=hunter2'),
    map: { toJSON: () => new Map([['password', 'hunter2']]) },
    call: Object.assign(() => {}, secret()),
  };
  const lines = written((log) => log.info(fields, 'm'), 'keys="password" regex="token=\\w+"');
  expect([lines.join().includes('hunter2'), JSON.parse(lines[1]).url]).toEqual([false, 'file:///?[REDACTED]']);
});

test('keys are found in URLs, in a message too', () => {
  const url = 'postgres://ann:hunter2@db/shop?a=1&Password=hunter2#top';
  for (const call of [(log) => log.info({ url }, 'm'), (log) => log.info('to {}', url), (log) => log.info(url)])
    for (const line of written(call))
      expect(line).toContain('postgres://ann:[REDACTED]@db/shop?a=1&Password=[REDACTED]#top');
  expect(written((log) => log.info('GET /?password={} for {}', 'hunter2', 'ann'))[0]).toBe(
    '{} GET /?password=[REDACTED] for ann\n',
  );
});

test('a custom inspect is asked with the depth that it would have had', () => {
  const value = { ...secret(), [inspect.custom]: (depth) => `depth ${depth}` };
  expect(written((log) => log.info('{}', [value]))[0]).toBe('{} [ depth 1 ]\n');
});

test('a message that an earlier policy has replaced does not come back', () => {
  const policy = new RedactRewritePolicy({ keys: 'password' });
  const format = (event) => policy.rewrite(event.with({ message: 'masked' })).message;
  expect(logged({ format }, (log) => log.info('card 4111 of {}', secret()))).toBe('masked');
});

test.each(['%o', '%O', '%s', '%j', 'table', 'dir', 'dirxml'])(
  "it sees into an object that the console's %s formats",
  (how) => {
    const lines = written((log) => {
      const restore = captureConsole(log);
      if (how.startsWith('%')) console.log(`is ${how}`, secret());
      else console[how]([secret()]);
      restore();
    });
    for (const line of lines)
      expect([/\[REDACTED][^]*ann/.test(line), line.includes('hunter2')]).toEqual([true, false]);
  },
);

test('a key hides an error that it holds', () => {
  for (const call of [(log, err) => log.info({ err }, 'm'), (log, err) => log.child({ err }).info('m')])
    expect(written((log) => call(log, new Error('hunter2')), 'keys="err"')[0]).toBe('{err=[REDACTED]} m\n');
});

test.each([
  ['/a?user[password]=hunter2&b=1', '/a?user[password]=[REDACTED]&b=1'],
  ['/a#password%5B%5D=hunter2', '/a#password%5B%5D=[REDACTED]'],
  ['postgres://ann:a/b#c@d@db/x?to=ann@example.com', 'postgres://ann:[REDACTED]@db/x?to=ann@example.com'],
  ['{"at":"http://shop:80","to":"ann@example.com"}', '{"at":"http://shop:80","to":"ann@example.com"}'],
  ['http://shop:8080?mail=ann@example.com&passwords=1', 'http://shop:8080?mail=ann@example.com&passwords=1'],
])('%s becomes %s, as a key too', (url, clean) => {
  expect(JSON.parse(written((log) => log.info({ hits: { [url]: url } }, 'm'))[1]).hits).toEqual({ [clean]: clean });
});

test("an object's own text loses that object's secrets, and no other's", () => {
  const account = { ...secret(), toJSON: () => 'ann/hunter2', toString: () => 'ann/hunter2' };
  const [text] = written((log) => log.info({ account, password: 2030, day: { toJSON: () => '2030-01-01' } }, 'm'));
  expect(text).toBe('{account=ann/[REDACTED], day=2030-01-01, password=[REDACTED]} m\n');
  const [line] = written((log) => {
    const restore = captureConsole(log);
    console.log(
      '%s /?password=%s %o',
      account,
      { toString: () => 'hunter2' },
      Object.assign(() => {}, secret()),
    );
    restore();
  });
  expect([line.startsWith('{} ann/[REDACTED] /?password=[REDACTED] '), line.includes('hunter2')]).toEqual([
    true,
    false,
  ]);
});

test('long and odd text that an object makes is no trouble', () => {
  const texts = [' '.repeat(1e6), '"\\'.repeat(1e6), '?a['.repeat(1e5), '://a:'.repeat(1e5)];
  for (const text of texts)
    expect(written((log) => log.info('{}', { [inspect.custom]: () => `password: x${text}, end` }))[0]).toMatch(
      /^\{} password: \[REDACTED]/,
    );
});

test('the text of an iterator is searched', () => {
  for (const pairs of [new Map(Object.entries(secret())), new URLSearchParams(secret())])
    expect(written((log) => log.info({ pairs: pairs.entries() }, 'm'))[0]).toMatch(
      /'PassWord', '\[REDACTED]' ].*'ann'/,
    );
});

test('keys that a regex makes the same keep their values apart', () => {
  const [, line] = written((log) => log.info({ sent: { 'a@x': 1, 'b@x': 2 } }, 'm'), 'regex="\\w@x"');
  expect(JSON.parse(line).sent).toEqual({ '[REDACTED]': 1, '[REDACTED]-2': 2 });
});
