import http from 'node:http';
import https from 'node:https';
import { buffer } from 'node:stream/consumers';
import zlib from 'node:zlib';
import { LogManager } from '@millrace/core';
import {
  certificates,
  configure,
  eventually,
  lines,
  listen,
  numbered,
  run,
  scratch,
  start,
  takeStatus,
  xml,
} from '@millrace/testing';
import { expect, test } from 'vitest';

/** Gives each request the next of `answers`, and 204 when they run out. */
async function collector(answers = [], secure) {
  const requests = [];
  const handle = async (request, response) => {
    const body = await buffer(request);
    const text = String(request.headers['content-encoding'] === 'gzip' ? zlib.gunzipSync(body) : body);
    requests.push({
      text,
      method: request.method,
      headers: request.headers,
      port: request.socket.remotePort,
      time: performance.now(),
    });
    const answer = answers.shift() ?? 204;
    if (answer === 'reset') request.socket.destroy();
    else if (answer !== 'hang') response.writeHead(...[answer].flat()).end();
  };
  const port = await listen(secure ? https.createServer(secure, handle) : http.createServer(handle));
  return { requests, url: `http${secure ? 's' : ''}://user:hunter2@127.0.0.1:${port}/hunter2?token=hunter2` };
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
    expect.stringMatching(/^millrace ERROR Cannot send to http:\/\/127.0.0.1:\d+, and will try again: socket hang up$/),
  ]);
});

test('another 4xx is given up with one message, and counted', async () => {
  const { requests, url } = await collector([401, 401]);
  const { context, log } = configure(config(url));
  for (const message of 'abc') log.info(message);
  await LogManager.flush();
  expect([requests.length, context.getConfiguration().getAppender('A').dropped]).toEqual([3, 2]);
  await LogManager.shutdown();
  expect(takeStatus().filter((line) => /401|hunter2/.test(line))).toEqual([
    expect.stringMatching(/:\d+ refused: it answered 401.$/),
  ]);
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
