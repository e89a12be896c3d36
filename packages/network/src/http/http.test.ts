import http from 'node:http';
import net from 'node:net';
import { buffer } from 'node:stream/consumers';
import { LogManager } from '@millrace/core';
import {
  certificates,
  configure,
  eventually,
  httpCollector,
  lines,
  listen,
  numbered,
  run,
  scratch,
  start,
  takeStatus,
  xml,
} from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { delayOf } from './statuses.js';

/** Gives each request the next of `answers`, and 204 when they run out. */
async function collector(answers = [], secure) {
  const { requests, url } = await httpCollector(() => answers.shift(), { secure });
  return { requests, url: `${url.replace('//', '//user:hunter2@')}/hunter2?token=hunter2` };
}

const config = (url, attributes = '', children = '') =>
  xml(`<Http name="A" url="${url}" reconnectionDelayMillis="20" ${attributes}>${children}</Http>`);

test('each event is one request, with its headers, on one connection', async () => {
  const { requests, url } = await collector();
  const { log } = configure(
    config(url, 'method="put"', '<Property name="X-Key" value="k"/><Property name="X-User" value="$${ctx:user}"/>'),
  );
  for (const user of ['ann', 'é\r\nX-Forged: 1']) log.info({ user }, 'm');
  await LogManager.flush();
  const headers = {
    'x-key': 'k',
    'x-user': 'ann',
    'content-type': 'text/plain; charset=UTF-8',
    authorization: `Basic ${btoa('user:hunter2')}`,
  };
  expect(requests).toMatchObject([
    { text: 'm\n', method: 'PUT', headers },
    { headers: { 'x-user': '%C3%A9%0D%0AX-Forged: 1' }, port: requests[0].port },
  ]);
});

test('batches are newline-delimited, and gzipped if asked', async () => {
  const { requests, url } = await collector();
  const { log } = configure(config(url, 'batchSize="100" gzip="true"', '<JsonLayout compact="true"/>'));
  for (const message of numbered(250)) log.info(message);
  await LogManager.flush();
  expect(requests.map(({ text, headers }) => [lines(text).length, headers['content-type']])).toEqual(
    [100, 100, 50].map((count) => [count, 'application/x-ndjson']),
  );
  expect(requests.flatMap(({ text }) => lines(text).map((line) => JSON.parse(line).message))).toEqual(numbered(250));
});

test('network errors, timeouts, 429 and 5xx are tried again in order, after Retry-After, with no credential in a message', async () => {
  const { requests, url } = await collector(['reset', 'hang', 503, [429, { 'retry-after': '1' }]]);
  const { log } = configure(config(url, 'readTimeoutMillis="300"'));
  for (const message of 'ab') log.info(message);
  await LogManager.flush();
  expect(requests.map(({ text }) => text).join('')).toBe('a\n'.repeat(5) + 'b\n');
  expect(requests[4].time - requests[3].time).toBeGreaterThanOrEqual(1000);
  expect(takeStatus()).toEqual([
    expect.stringMatching(
      /^millrace ERROR Cannot send to http:\/\/127.0.0.1:\d+, and will try again: it answered 503.$/,
    ),
  ]);
});

test('events whose headers differ never share a request, and keep their order', async () => {
  const { requests, url } = await collector();
  const { log } = configure(config(url, 'batchSize="100"', '<Property name="X-Tenant" value="$${ctx:tenant}"/>'));
  for (const tenant of 'aabac') log.info({ tenant }, tenant);
  await LogManager.flush();
  expect(requests.map(({ headers, text }) => headers['x-tenant'] + text)).toEqual(['aa\na\n', 'bb\n', 'aa\n', 'cc\n']);
});

test('once it has fallen behind, each tenant has its events gathered, still in order', async () => {
  const { requests, url, taken } = await httpCollector();
  const tenant = '<Property name="X-Tenant" value="$${ctx:tenant}"/>';
  const { log } = configure(
    config(url, 'batchSize="1000"', tenant).replace('<Configuration', '$& shutdownTimeout="30000"'),
  );
  const all = numbered(60_000).map((number) => 'ab'[number % 2] + number);
  for (const message of all) log.info({ tenant: message[0] }, message);
  await LogManager.flush();
  for (const name of 'ab')
    expect(taken.filter(([first]) => first === name)).toEqual(all.filter(([first]) => first === name));
  expect(requests.every(({ headers, text }) => lines(text).every(([first]) => first === headers['x-tenant']))).toBe(
    true,
  );
  expect(requests.length).toBeLessThan(50_000);
});

test.each([1024 * 1024, 20_000])(
  'a server that takes bodies of %i bytes gets every event that fits in one',
  async (limit) => {
    const { requests, url, taken } = await httpCollector(({ text }) => (text.length > limit ? 413 : 204));
    const { context, log } = configure(config(url, 'batchSize="50000"'));
    const all = numbered(20_000, 'x'.repeat(100));
    for (const message of all.toSpliced(15_000, 0, 'y'.repeat(limit))) log.info(message);
    await LogManager.flush();
    expect([taken, context.getConfiguration().getAppender('A').dropped]).toEqual([all, 1]);
    expect(requests.filter(({ text }) => text.length > limit).length).toBeLessThan(10);
    expect(takeStatus()[0]).toMatch(/refused: it answered 413.$/);
  },
);

test.each([
  ['100%sure', '100%sure'],
  ['p%40ss%zz%C3%A9', 'p@ss%zzé'],
])('the password %s in a URL is sent', async (written, meant) => {
  const { requests, url } = await httpCollector();
  configure(config(url.replace('//', `//u:${written}@`))).log.info('m');
  await LogManager.flush();
  expect(requests[0].headers.authorization).toBe(`Basic ${Buffer.from(`u:${meant}`).toString('base64')}`);
});

test('Retry-After is read in each form of a date, as UTC', () => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  const days = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];
  const check = (seconds, ahead) => {
    const date = new Date((seconds + ahead) * 1000);
    const [name, day, month, year, time] = date.toUTCString().split(/,? /);
    const forms = [
      String(ahead),
      date.toUTCString(),
      `${days[date.getUTCDay()]}, ${day}-${month}-${year.slice(2)} ${time} GMT`,
      `${name} ${month} ${day.replace(/^0/, ' ')} ${time} ${year}`,
    ];
    expect(forms.map((form) => delayOf(form, seconds * 1000))).toEqual(forms.map(() => ahead * 1000));
  };
  fc.assert(fc.property(fc.integer({ min: 0, max: 5e9 }), fc.nat(3600), check));
  expect(['soon', '-1', '1.5', ''].map((text) => delayOf(text, 0))).toEqual(Array(4).fill(undefined));
});

describe('redirects', () => {
  const redirecting = (status, location, answer) =>
    httpCollector(({ path }) => (path === '/in' ? [status, { location }] : answer));

  test.each([301, 302, 307, 308])('a %i to the same origin is followed with the same request', async (status) => {
    const { requests, url } = await redirecting(status, 'in/2');
    configure(config(`${url}/in`, 'gzip="true"', '<Property name="X-Key" value="k"/>')).log.info('m');
    await LogManager.flush();
    expect(requests[1]).toMatchObject({ path: '/in/2', method: 'POST', text: 'm\n', headers: { 'x-key': 'k' } });
  });

  test('after a 303 the events are not sent again', async () => {
    const { requests, url } = await redirecting(303, '/done');
    configure(config(`${url}/in`)).log.info('m');
    await LogManager.flush();
    expect(requests.map(({ method, text }) => method + text)).toEqual(['POSTm\n', 'GET']);
  });

  test.each([
    ['another origin', (other) => redirecting(307, other), /another origin/],
    ['itself', () => redirecting(308, '/in'), /circle/],
    ['a login page', () => redirecting(302, '/login', [200, { 'content-type': 'text/html' }]), /web page/],
  ])('one to %s is an outage', async (_, create, message) => {
    const other = await httpCollector();
    const first = await create(other.url);
    configure(config(`${first.url}/in`)).log.info('m');
    await eventually(() => expect(takeStatus()[0]).toMatch(message));
    first.taken.length = 0;
    first.answer = () => 204;
    await LogManager.flush();
    expect([first.taken, other.requests]).toEqual([['m'], []]);
  });
});

describe('proxies', () => {
  async function proxy() {
    const seen = [];
    const server = http.createServer((request, response) => {
      seen.push([request.url, request.headers['proxy-authorization']]);
      const { method, headers } = request;
      request.pipe(
        http.request(request.url, { method, headers }, (answer) => response.writeHead(answer.statusCode).end()),
      );
    });
    server.on('connect', (request, socket) => {
      seen.push([request.url, request.headers['proxy-authorization']]);
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket
        .on('error', () => {})
        .pipe(net.connect(request.url.split(':')[1], '127.0.0.1').on('error', () => {}))
        .pipe(socket);
    });
    return { seen, url: `http://u:100%@localhost:${await listen(server)}` };
  }

  test('HTTPS goes through a tunnel, and its certificate is still checked', async () => {
    const keys = certificates();
    const secure = { cert: keys.read('server.pem'), key: keys.read('server.key') };
    const [{ url, taken }, through] = [await httpCollector(undefined, { secure }), await proxy()];
    const ssl = `<Ssl><TrustStore location="${keys.path('ca.pem')}"/></Ssl>`;
    const send = (to) => {
      const text = config(to, `proxy="${through.url}"`, ssl).replace('<Configuration', '$& shutdownTimeout="1000"');
      return run(scratch({ 'log4j2.xml': text }), `getLogger().info('a'); getLogger().info('b');`);
    };
    expect(await send(url)).toMatchObject({ code: 0, stderr: '' });
    expect(through.seen).toEqual([[url.slice('https://'.length), `Basic ${btoa('u:100%')}`]]);
    expect((await send(url.replace('127.0.0.1', 'localhost'))).stderr).toMatch(/does not match|altnames/);
    expect(taken).toEqual(['a', 'b']);
  });

  test.each([
    [{ NODE_USE_ENV_PROXY: '1' }, '', 1],
    [{}, '', 0],
    [{ NODE_USE_ENV_PROXY: '1', NO_PROXY: '127.0.0.1' }, '', 0],
    [{ NODE_USE_ENV_PROXY: '1' }, 'proxy="none"', 0],
  ])('with HTTP_PROXY, %j and %j, the proxy gets %i requests', async (env, attributes, count) => {
    const [{ url, taken }, through] = [await httpCollector(), await proxy()];
    const folder = scratch({ 'log4j2.xml': config(url, attributes) });
    await run(folder, `getLogger().info('a');`, { env: { ...env, HTTP_PROXY: through.url.replace('%', '') } });
    expect([taken, through.seen.length]).toEqual([['a'], count]);
  });

  test('one that refuses a tunnel is named, however often it is tried', async () => {
    let tries = 0;
    const refuse = (socket) =>
      socket.on('error', () => {}).once('data', () => socket.end(`HTTP/1.1 403 No ${tries++}\r\n\r\n`));
    const port = await listen(net.createServer(refuse));
    const element = `<Http name="A" url="https://127.0.0.1:1" proxy="http://127.0.0.1:${port}" reconnectionDelayMillis="1"/>`;
    const writer = start(
      scratch({ 'log4j2.xml': xml(element, '', 'shutdownTimeout="100"') }),
      `getLogger().info('a'); process.stdin.resume();`,
    );
    await eventually(() => expect(tries).toBeGreaterThan(15));
    writer.process.stdin.end();
    expect((await writer.finished).stderr).toMatch(/^(?![^]*MaxListeners)[^\n]*its proxy answered 403/);
  });

  test('one that closes each connection leaves nothing behind', async () => {
    const { url, taken } = await httpCollector(() => [204, { connection: 'close' }]);
    const folder = scratch({ 'log4j2.xml': config('http://127.0.0.1:1', `proxy="${url}"`) });
    const { stderr } = await run(folder, `for (let i = 0; i < 30; i++) getLogger().info('{}', i);`);
    expect([stderr, taken]).toEqual(['', numbered(30)]);
  });

  test('one that never answers holds the process only for a while', async () => {
    const port = await listen(net.createServer((socket) => socket.on('error', () => {})));
    const text = config('https://127.0.0.1:1', `proxy="http://127.0.0.1:${port}" connectTimeoutMillis="300"`);
    const folder = scratch({ 'log4j2.xml': text.replace('<Configuration', '$& shutdownTimeout="300"') });
    expect((await run(folder, `getLogger().info('a');`)).stderr).toMatch(
      /no connection within 300 ms[^]*Dropped 1 event/,
    );
  });
});

test('a bad URL is refused without being quoted', () => {
  configure(config('htp://user:hunter2@127.0.0.1'));
  expect(takeStatus()[0]).toMatch(/Http "A": The url is not an http or https URL.$/);
});

test('over HTTPS, a process that ends by itself delivers its lines first', async () => {
  const keys = certificates();
  const { requests, url } = await collector([500], { cert: keys.read('server.pem'), key: keys.read('server.key') });
  const folder = scratch({
    'log4j2.xml': config(url, '', `<Ssl><TrustStore location="${keys.path('ca.pem')}"/></Ssl>`),
  });
  expect((await run(folder, `getLogger().info('a'); getLogger().info('b');`)).code).toBe(0);
  await eventually(() => expect(requests.map(({ text }) => text)).toEqual(['a\n', 'a\n', 'b\n']));
});

test('a slow answer is waited for, in a process that only its stdin keeps alive', async () => {
  const bodies = [];
  const answerSlowly = async (request, response) =>
    bodies.push(String(await buffer(request))) && setTimeout(() => response.end(), 400);
  const port = await listen(http.createServer(answerSlowly));
  const folder = scratch({
    'log4j2.xml': xml(`<Http name="A" url="http://127.0.0.1:${port}"/>`, '', 'shutdownTimeout="100"'),
  });
  start(folder, `process.stdin.resume(); getLogger().info('a'); getLogger().info('b');`);
  await eventually(() => expect(bodies).toEqual(['a\n', 'b\n']));
});
