import http from 'node:http';
import { ThreadContext } from '@millrace/core';
import { configure, HAS_EARLIER_EVENTS, listen, takeStatus, xml } from '@millrace/test-support';
import { describe, expect, test, vi } from 'vitest';
import { RedactRewritePolicy } from './redact.js';
import { SerializerRewritePolicy } from './serializers.js';

function using(policy, level = 'all') {
  const { context, log, list } = configure(
    xml(
      `<List name="T"><PatternLayout pattern="%m %X%n"/></List>
      <List name="J"><JsonTemplateLayout eventTemplateUri="classpath:EcsLayout.json"/></List>`,
      `<Root level="debug"><AppenderRef ref="T" level="${level}"/><AppenderRef ref="J" level="${level}"/></Root>`,
    ),
  );
  for (const each of [policy].flat()) context.getConfiguration().addRewritePolicy(each);
  return { log, text: list('T'), json: list('J') };
}

const serializing = (serializers, level) => using(new SerializerRewritePolicy({ serializers }), level);

const user = Object.freeze({ id: 7, email: 'secret' });

const CALLS = {
  'a field': (log) => log.info({ user }, 'm'),
  'an object alone': (log) => log.info({ user }),
  'an object alone, in a child': (log) => log.child({ more: 1 }).info({ user }),
  'a field and an argument': (log) => log.info({ user }, 'is {}', user),
  'a field, and inside an argument': (log) => log.info({ user }, 'is {}', { all: [user] }),
  'the fields and an argument': (log) => ((fields) => log.info(fields, 'is {}', fields))({ user }),
  "a child's field and an argument": (log) => log.child({ user }).info('is {}', user),
};

describe.each(Object.entries(CALLS))('an object that is %s', (_, call) => {
  test('shows only what its serializer returns, which runs once', () => {
    const serializer = vi.fn(({ id }) => ({ id }));
    const { log, text, json } = serializing({ user: serializer });
    call(log);
    expect([text[0], serializer.mock.calls]).toEqual([expect.stringContaining('user={ id: 7 }'), [[user]]]);
    expect(text[0] + json[0]).not.toContain('secret');
  });

  test.skipIf(HAS_EARLIER_EVENTS).each([
    ['replaces', (fields) => ({ ...fields, user: 7 })],
    ['removes', () => ({})],
  ])("is gone once a user's own policy %s it", (_, change) => {
    const { log, text, json } = using({ rewrite: (event) => event.with({ fields: change(event.fields) }) });
    call(log);
    expect(text[0] + json[0]).not.toContain('secret');
  });
});

test('a policy that only adds a field leaves the message as it was', () => {
  const { log, text } = using({ rewrite: (event) => event.with({ fields: { ...event.fields, host: 'a' } }) });
  log.info({ user }, 'is {}', user);
  expect(text[0]).toContain("is { id: 7, email: 'secret' } {host=a");
});

test('a serializer gets a value of the context, and none that lies deeper', () => {
  const { log, text } = serializing({ user: ({ id }) => id });
  ThreadContext.run({ user }, () => log.info({ order: { user: 'ann' } }, 'm'));
  expect(text).toEqual(["m {order={ user: 'ann' }, user=7}\n"]);
});

test.skipIf(HAS_EARLIER_EVENTS)('it does not run for an event that no appender takes', () => {
  const serializer = vi.fn(() => 1);
  const { log, text } = serializing({ user: serializer }, 'info');
  for (const level of ['trace', 'debug', 'info']) log.child({ user })[level]('m');
  expect([text.length, serializer.mock.calls.length]).toEqual([1, 1]);
});

test('the one for err gets the error however it is passed, and nothing else shows that error', () => {
  const error = Object.assign(new Error('failed'), { code: 'E_X', body: 'secret' });
  const { log, text, json } = serializing({ err: ({ code }) => ({ code }) });
  log.error({ err: error }, 'm');
  log.error('m', error);
  log.error(error);
  expect(text).toEqual(['m', 'm', 'failed'].map((message) => `${message} {err={ code: 'E_X' }}\n`));
  expect(json.join()).not.toContain('secret');
});

test('one that throws costs only its field, and a wrong one is refused', () => {
  const { log, text } = serializing({ user: (given) => given.no.such });
  log.info({ user, id: 1 }, 'is {}', user);
  expect([text, takeStatus()]).toEqual([
    ['is [withheld] {id=1, user=[withheld]}\n'],
    [expect.stringContaining('"user"')],
  ]);
  for (const wrong of ['id', async () => {}])
    expect(() => new SerializerRewritePolicy({ serializers: { user: wrong } })).toThrow('The serializer for "user"');
});

test('an error that is also a field goes with that field', () => {
  const { log, text, json } = serializing({ job: ({ id }) => id });
  const error = Object.assign(new Error('failed'), user);
  log.error({ job: error }, 'm', error);
  expect([text[0], json[0].includes('secret')]).toEqual(['m {job=7}\n', false]);
});

test("what is made of an error stays the event's error if it has a stack, and shows no original under a symbol", () => {
  const asPino = (error) => ({
    type: error.name,
    message: error.message,
    stack: error.stack,
    code: 1,
    [Symbol('raw')]: error,
  });
  const { log, text, json } = serializing({ err: asPino, user: (given) => ({ id: 7, [Symbol('raw')]: given }) });
  log.error({ user }, 'm', Object.assign(new TypeError('failed'), user));
  expect(text[0]).toMatch(/^m \{user=\{ id: 7 }}\nTypeError: failed\n {4}at [^]*code: 1/);
  expect([JSON.parse(json[0])['error.type'], (text[0] + json[0]).includes('secret')]).toEqual(['TypeError', false]);
});

test.skipIf(HAS_EARLIER_EVENTS)(
  'a serializer gets the real request though redaction comes first, and its credentials are still masked',
  async () => {
    const req = ({ url, headers, socket }) => ({
      url,
      headers: { a: headers.a, cookie: headers.cookie },
      from: socket.remoteAddress,
    });
    const res = (response) => ({ header: response._header.split('Date')[0] });
    const { log, text } = using([
      new RedactRewritePolicy({ keys: 'a' }),
      new SerializerRewritePolicy({ serializers: { req, res } }),
    ]);
    const server = http.createServer((request, response) => {
      response.setHeader('Set-Cookie', 'secret').end();
      log.info({ req: request, res: response }, 'm');
    });
    await fetch(`http://127.0.0.1:${await listen(server)}/?token=secret`, {
      headers: { a: 'secret', cookie: 'secret' },
    });
    expect(text[0]).toMatch(/^(?![^]*secret).*from: '127.0.0.1'.*Set-Cookie: \[REDACTED]/);
  },
);
