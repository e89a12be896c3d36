import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { getLogger, ThreadContext } from '@millrace/core';
import { eventually, listen, takeStatus, watchEvents } from '@millrace/test-support';
import { describe, expect, onTestFinished, test } from 'vitest';
import { requestLogger, withRequestLog } from '../index.js';

const said = (events) => events.map(({ level, message }) => `${level} ${message.replace(/ [\d.]+ ms$/, '')}`);

function handling(handler, options) {
  const middleware = requestLogger(options);
  return (request, response) => middleware(request, response, () => handler(request, response));
}

describe('requestLogger', () => {
  test("leaves other stores and nested values as they are, for events that come from the handler's own work", async () => {
    const other = new AsyncLocalStorage();
    const seen = [];
    const handler = (request, response) =>
      other.run('theirs', () =>
        ThreadContext.run({ user: 'ann' }, () => {
          request.on('custom', () => seen.push([other.getStore(), ThreadContext.getContext()]));
          setImmediate(() => (request.emit('custom'), response.end()));
        }),
      );
    watchEvents();
    const port = await listen(http.createServer(handling(handler)));
    await fetch(`http://127.0.0.1:${port}`, { headers: { 'x-request-id': 'r1' } });
    expect(seen).toEqual([['theirs', { requestId: 'r1', user: 'ann' }]]);
  });

  test('over HTTP/2, tells an answer from a request that is cancelled before or during it', async () => {
    const { events } = watchEvents();
    const server = http2.createServer(
      handling(({ url }, response) => url !== '/never' && response.end(Buffer.alloc(url === '/big' ? 2e7 : 1))),
    );
    const session = http2.connect(`http://127.0.0.1:${await listen(server)}`);
    onTestFinished(() => session.destroy());
    await once(session.request({ ':path': '/small' }).resume(), 'close');
    for (const path of ['/never', '/big']) {
      const stream = session.request({ ':path': path });
      await (path === '/big' ? once(stream, 'response') : once(server, 'request'));
      stream.close(http2.constants.NGHTTP2_CANCEL);
    }
    await eventually(() =>
      expect(said(events)).toEqual(['INFO GET /small 200', 'WARN GET /never aborted', 'WARN GET /big aborted']),
    );
  });

  test.each(['before', 'after'])(
    'pipelined requests each get a line if the client leaves %s the middleware',
    async (when) => {
      const { events } = watchEvents();
      const paths = Array.from({ length: 12 }, (_, at) => `/${at}`);
      const handle = handling(() => {});
      const server = http.createServer((request, response) => {
        if (when === 'after') handle(request, response);
        else request.socket.setMaxListeners(0).once('close', () => setImmediate(handle, request, response));
        if (request.url === paths.at(-1)) client.destroy();
      });
      const client = net.connect(await listen(server), '127.0.0.1');
      client.write(paths.map((path) => `GET ${path} HTTP/1.1\r\nHost: a\r\n\r\n`).join(''));
      await eventually(() =>
        expect(said(events).sort()).toEqual(paths.map((path) => `WARN GET ${path} aborted`).sort()),
      );
      expect(new Set(events.map(({ context }) => context.requestId)).size).toBe(12);
    },
  );

  test('a download that is cut off is aborted, and one whose connection closes after it is not', async () => {
    const { events } = watchEvents();
    const port = await listen(http.createServer(handling((_, response) => response.end(Buffer.alloc(5e7)))));
    const get = async (path) => (await once(http.get({ host: '127.0.0.1', port, path, agent: false }), 'response'))[0];
    await once((await get('/whole')).resume(), 'end');
    (await get('/cut')).destroy();
    await eventually(() => expect(said(events)).toEqual(['INFO GET /whole 200', 'WARN GET /cut aborted']));
  });
});

describe('withRequestLog', () => {
  const request = (path, init) => new Request(`http://shop.test${path}`, init);
  const ok = () => new Response('ok');

  test.each([
    ['/a?access_token=s&page=2', '/a?access_token=[REDACTED]&page=2'],
    ['/a;jsessionid=s', '/a;jsessionid=[REDACTED]'],
    ['/a?oobCode=s&u=https://ann:s@b/', '/a?oobCode=[REDACTED]&u=[REDACTED]'],
    ['/a?API%5FKey=s&user[password]=s&code=s', '/a?API%5FKey=[REDACTED]&user[password]=[REDACTED]&code=[REDACTED]'],
    ['/a?X-Amz-Signature=s&next=%2Fb%3Ftoken%3Ds&keyword=k', '/a?X-Amz-Signature=[REDACTED]&next=[REDACTED]&keyword=k'],
  ])('%s is logged as %s', (path, shown) => {
    const { events } = watchEvents();
    withRequestLog(ok)(request(path));
    getLogger().info({ request: request(path) });
    expect([said(events)[0], events[0].fields.url]).toEqual([`INFO GET ${shown} 200`, shown]);
    expect(events[1].message).toContain(shown);
  });

  test('skips a request, which keeps its id, and drops the query', () => {
    const { events } = watchEvents();
    const handler = withRequestLog(ok, { query: false, skip: ({ url }) => url.endsWith('/health') || JSON.parse(url) });
    expect(handler(request('/health')).headers.get('x-request-id')).toMatch(/^[0-9a-f-]{36}$/);
    handler(request('/a?b=c'));
    expect([said(events), takeStatus()]).toEqual([['INFO GET /a 200'], [expect.stringContaining('skip')]]);
  });

  test('a request that passes two has one id, and one that its handler makes has another', () => {
    const { events } = watchEvents();
    const inner = withRequestLog(() => (withRequestLog(ok)(request('/other')), ok()));
    const id = withRequestLog(inner)(request('/a')).headers.get('x-request-id');
    expect(events.map(({ fields, context }) => [fields.url, context.requestId === id])).toEqual([
      ['/other', false],
      ['/a', true],
      ['/a', true],
    ]);
  });

  test("a response that is given twice has each request's id, and one with its own keeps that", () => {
    watchEvents();
    const idsOf = (response) =>
      ['a', 'b']
        .map((id) => withRequestLog(() => response)(request('/', { headers: { 'x-request-id': id } })))
        .map(({ headers }) => headers.get('x-request-id'));
    expect(idsOf(new Response(null))).toEqual(['a', 'b']);
    expect(idsOf(new Response(null, { headers: { 'x-request-id': 'own' } }))).toEqual(['own', 'own']);
  });

  test('passes on arguments, answers and errors as they are', async () => {
    const { events } = watchEvents();
    const [error, answer] = [new Error('boom'), new Response(null, { status: 404 })];
    expect(withRequestLog((_, extra) => extra)(request('/a'), answer)).toBe(answer);
    expect(await withRequestLog(async () => undefined)(request('/b'))).toBe(undefined);
    await expect(withRequestLog(() => Promise.reject(error))(request('/c'))).rejects.toBe(error);
    const moved = withRequestLog(() => Response.redirect('http://shop.test/'))(
      request('/d', { headers: { 'x-request-id': 'r1' } }),
    );
    expect([...moved.headers]).toEqual([
      ['location', 'http://shop.test/'],
      ['x-request-id', 'r1'],
    ]);
    withRequestLog(ok)(request('/e', { signal: AbortSignal.abort() }));
    expect(said(events)).toEqual([
      'INFO GET /a 404',
      'INFO GET /b -',
      'ERROR GET /c 500',
      'INFO GET /d 302',
      'WARN GET /e aborted',
    ]);
  });
});

test("a request's line takes fields and a level of its own, and has the error that failed it", async () => {
  const { events } = watchEvents();
  const error = new Error('boom');
  const handler = withRequestLog(
    ({ url }) => (url.endsWith('fail') ? Promise.reject(error) : new Response('', { status: 404 })),
    {
      fields: ({ url }, { status }) => (url.endsWith('bad') ? url.no.such : { tenant: 'acme', seen: status }),
      level: ({ url }, { status }) => (url.endsWith('quiet') ? 'silent' : status === 404 ? 'warn' : undefined),
    },
  );
  for (const path of ['missing', 'quiet', 'fail', 'bad'])
    await Promise.allSettled([handler(new Request(`http://a/${path}`))]);
  expect(said(events)).toEqual(['WARN GET /missing 404', 'ERROR GET /fail 500', 'WARN GET /bad 404']);
  expect(events).toMatchObject([
    { fields: { tenant: 'acme', seen: 404, status: 404 }, error: undefined },
    { error },
    {},
  ]);
  expect(takeStatus()).toEqual([expect.stringContaining('The fields of a request logger failed')]);
});
