import http from 'node:http';
import { inspect } from 'node:util';
import vm from 'node:vm';
import { JsonLayout, JsonTemplateLayout } from 'millrace';
import { listen, logged } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';
import { PatternLayout, ThreadContext } from '../index.js';
import { firstFrame, snapshot } from '../spi.js';

const pino = new JsonTemplateLayout({ eventTemplateUri: 'classpath:PinoLayout.json' });
const json = (work, layout = pino) => JSON.parse(logged(layout, work));
const count = (text, part) => text.split(part).length - 1;

const PLACES = {
  'a field': (log, value) => log.info({ value }, 'm'),
  'the fields': (log, value) => log.info(value, 'm'),
  'an object alone': (log, value) => log.info(value),
  'an argument': (log, value) => log.info('is {}', value),
  'an item of a Map in an array': (log, value) => log.info({ list: [new Map([['k', value]])] }, 'm'),
  "a child's fields": (log, value) => log.child(value).child({ more: 1 }).info('m'),
  "an error's property": (log, value) => log.error('m', Object.assign(new Error('e'), { value })),
  "an error's cause": (log, cause) => log.error('m', new Error('e', { cause })),
  'the context': (log, value) => ThreadContext.run({ value }, () => log.info('m')),
};

class User {
  email = 'ann@example.com';
  hash = 'SECRET';
  toJSON() {
    return { email: this.email };
  }
}

class Client {
  key = 'SECRET';
  [inspect.custom]() {
    return 'Client(db)';
  }
}

describe.each(Object.entries(PLACES))('as %s', (_, call) => {
  test('an object shows what its toJSON returns, in JSON and in text', () => {
    for (const layout of [pino, '%m %X %fields']) {
      const line = logged(layout, (log) => call(log, new User()));
      expect([line.includes('ann@example.com'), line.includes('SECRET')]).toEqual([true, false]);
    }
  });

  test('an object shows in text what its custom inspect returns', () => {
    const line = logged('%m %X %K %fields', (log) => call(log, new Client()));
    expect([line.includes('Client(db)'), line.includes('SECRET')]).toEqual([true, false]);
  });
});

test('fields whose toJSON gives no object are one value', () => {
  const id = { bytes: [1], toJSON: () => 'a1' };
  expect([json((log) => log.info(id, 'm')).value, json((log) => log.info(id)).msg]).toEqual(['a1', 'a1']);
});

test('an error keeps its stack and causes whatever its toJSON says', () => {
  const error = Object.assign(new TypeError('boom', { cause: new Error('root') }), { token: 'SECRET' });
  error.toJSON = () => ({ stack: 'none', status: 403 });
  expect(json((log) => log.error('m', error)).err).toEqual({
    type: 'TypeError',
    message: 'boom',
    stack: error.stack,
    status: 403,
    cause: { type: 'Error', message: 'root', stack: error.cause.stack },
  });
  for (const text of [logged('%m', (log) => log.error('m', error)), logged('%m', (log) => log.info('{}', [error]))])
    expect([/boom\n +at [^]*403[^]*root\n +at /.test(text), text.includes('SECRET')]).toEqual([true, false]);
});

test('a SuppressedError shows both of its errors', () => {
  const members = { error: { value: new Error('close failed') }, suppressed: { value: new Error('query failed') } };
  const both = Object.defineProperties(new Error('during disposal'), members);
  for (const layout of [pino, '%m'])
    expect(logged(layout, (log) => log.error('m', both))).toMatch(/close failed[^]*query failed/);
});

test.each(['pay@https://shop.example/app.js:10:3', '  File "app.py", line 10, in pay'])(
  'the stack %s is kept',
  (stack) => {
    const error = Object.assign(new Error('no cart'), { stack });
    expect(logged('%ex', (log) => log.error('m', error))).toBe(`Error: no cart\n${stack}\n`);
    expect(json((log) => log.error('m', error), new JsonLayout()).thrown.extendedStackTrace).toMatchObject([
      { method: expect.stringContaining('pay') },
    ]);
  },
);

test('a folder with brackets in its name is not taken for a function', () => {
  const file = '/srv/shop (copy)/main.js';
  expect(logged('%M %F', vm.runInThisContext('(log) => log.info("x")', { filename: file }))).toBe(
    '<anonymous> main.js',
  );
  expect(firstFrame(`    at Cart.pay (${file}:3:4)`)).toMatchObject({ methodName: 'pay', fileName: 'main.js' });
});

describe.each(['err', 'error'])('an Error under %s', (key) => {
  const error = new RangeError('boom');
  const calls = [
    (log) => log.error({ [key]: error, id: 1 }, 'failed'),
    (log) => log.error({ [key]: error, id: 1 }),
    (log) => log.error({ [key]: error }, () => 'failed'),
    (log) => log.error({ [key]: error }, 'failed', error),
    (log) => log.child({ [key]: error }).error('failed'),
  ];

  test('is written once by every layout', () => {
    const layouts = ['%m%n', '%m %X %K %fields%n', '%X %ex', pino, new JsonTemplateLayout()];
    for (const layout of [...layouts, new JsonLayout({ stacktraceAsString: true, objectMessageAsJsonObject: true })])
      for (const call of calls) expect(count(logged(layout, call), 'RangeError: boom')).toBe(1);
  });

  test("can be read as a field, and keeps its key in pino's layout", () => {
    expect(logged(`%X{${key}}%ex{none}`, calls[0])).toContain('boom');
    for (const pattern of ['%X%ex{none}', '%X%ex{short.message}']) expect(logged(pattern, calls[0])).toContain(' at ');
    expect(Object.keys(json(calls[0])).slice(-3)).toEqual([key, 'id', 'msg']);
    expect(json(calls[0], new JsonTemplateLayout())).toMatchObject({ 'error.type': 'RangeError', id: 1 });
  });

  test('alone gives the message, and stays a field when the call has another error', () => {
    expect(logged('%m%ex{none}', (log) => log.error({ [key]: error }))).toBe('boom');
    expect(logged('%m%ex{none}', calls[1])).toBe(`{ ${key}: 'boom', id: 1 }`);
    expect(json(calls[1]).msg).toBe(key === 'err' ? 'boom' : undefined);
    const line = logged('%X|%ex{short.message}', (log) => log.error({ [key]: error }, 'm', new Error('other')));
    expect(line).toMatch(/RangeError: boom[^]*\| other\n$/);
  });

  test('goes with the field when a policy takes that away', () => {
    const text = new PatternLayout();
    expect(logged({ format: (event) => text.format(event.with({ fields: {} })) }, calls[0])).toBe('failed\n');
  });
});

test("node:http's and fetch's objects are summarised, with credentials masked and repeats kept", async () => {
  let served;
  const port = await listen(
    http.createServer((req, res) => {
      res.writeHead(201, { 'Set-Cookie': ['a=SECRET', 'b=SECRET'] }).end('SECRET');
      served = json((log) => log.info({ req, res, socket: req.socket }, 'm'));
    }),
  );
  const url = `http://127.0.0.1:${port}/a?id=1&id=2`;
  const headers = { Authorization: 'SECRET', 'X-Api-Key': 'SECRET', Via: ['a', 'b'] };
  const sent = http.request(url, { method: 'POST', headers, agent: false }).end('SECRET');
  const got = (await new Promise((resolve) => sent.on('response', resolve))).resume();
  const masked = { authorization: '[REDACTED]', 'x-api-key': '[REDACTED]', via: ['a', 'b'] };
  const cookies = { 'set-cookie': ['[REDACTED]', '[REDACTED]'] };
  expect(served).toMatchObject({
    req: { method: 'POST', url: '/a?id=1&id=2', headers: masked },
    res: { status: 201, headers: cookies },
    socket: { localPort: port },
  });
  const request = new Request(url, { method: 'PUT', headers: { cookie: 'SECRET' }, body: 'SECRET' });
  const all = { sent, got, request, response: await fetch(url), query: new URL(url).searchParams };
  const line = json((log) => log.info(all, 'm'));
  expect(line).toMatchObject({
    sent: { method: 'POST', url, status: 201, headers: masked },
    got: { url, status: 201, headers: cookies },
    request: { method: 'PUT', url, headers: { cookie: '[REDACTED]' } },
    response: { url, status: 201, headers: cookies },
    query: { id: ['1', '2'] },
  });
  const texts = Object.values(PLACES).flatMap((call) =>
    Object.values(all).map((value) => logged('%m %fields', (log) => call(log, value))),
  );
  for (const text of [...texts, JSON.stringify([served, line])])
    expect([text.includes('SECRET'), text.length < 3000]).toEqual([false, true]);
});

test('a snapshot keeps the class of an object, and methods that use its private state still work', () => {
  class Cart {
    #owner = 'ann';
    items = ['a'];
    get owner() {
      return this.#owner;
    }
  }
  const [cart, err] = [new Cart(), new Error('boom')];
  let copy;
  logged({ format: (event) => ((copy = snapshot(event).event), '') }, (log) => log.info({ cart, err }, 'm'));
  cart.items.push('b');
  err.message = 'changed';
  expect([copy.fields.cart instanceof Cart, copy.fields.cart.items, copy.fields.cart.owner]).toEqual([
    true,
    ['a'],
    'ann',
  ]);
  expect([copy.error.message, copy.error === copy.fields.err]).toEqual(['boom', true]);
});

test('a snapshot counts a shared object once', () => {
  const sizeOf = (fields) =>
    Number(logged({ format: (event) => `${snapshot(event).size}` }, (log) => log.info(fields, 'm')));
  const big = { text: 'x'.repeat(1e6) };
  for (const fields of [{ list: Array(100).fill(big) }, { big, map: new Map() }, { bytes: new ArrayBuffer(1e6) }])
    expect(Math.round(sizeOf(fields) / 1e5)).toBe(10);
});

test("text runs no getter of a nested error, and leaves an error's headers alone if they are no HTTP's", () => {
  const error = Object.defineProperty(new Error('e'), 'lazy', { get: () => expect.unreachable(), enumerable: true });
  expect(logged('%m', (log) => log.info('{}', [error]))).toContain('lazy: [Getter]');
  const csv = Object.assign(new Error('e'), { headers: ['session', 'user', 'name'] });
  expect(json((log) => log.error(csv)).err.headers).toEqual(csv.headers);
});

test('an error with no frames does not show the message that it was made with', () => {
  const error = Object.assign(new Error('new'), { stack: 'Error: old\nand more' });
  expect(logged('%ex', (log) => log.error('m', error))).toBe('Error: new\n');
});

test('a Map, a Set and a DOMException of another realm show as those of this one', () => {
  const [map, set] = vm.runInNewContext("[new Map([['a', 1]]), new Set([2])]");
  const err = Object.assign(new (class {})(), { [Symbol.toStringTag]: 'DOMException', name: 'AbortError' });
  expect(json((log) => log.error({ map, set, err }, 'm'))).toMatchObject({
    map: { a: 1 },
    set: [2],
    err: { type: 'AbortError' },
  });
});
