import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { JsonTemplateLayout, PatternLayout, PrettyLayout, RedactRewritePolicy } from 'millrace';
import { OpenTelemetryAppender } from '@millrace/bridges';
import { snapshot } from '@millrace/core/spi';
import { freePort, listen, logged } from '@millrace/test-support';
import axios from 'axios';
import express from 'express';
import Fastify from 'fastify';
import got from 'got';
import Koa from 'koa';
import mongoose from 'mongoose';
import nodeFetch from 'node-fetch';
import superagent from 'superagent';
import * as undici from 'undici';
import { expect, test } from 'vitest';

function openTelemetry(event) {
  let text;
  const loggerProvider = { getLogger: () => ({ emit: (record) => (text = JSON.stringify(record)) }) };
  new OpenTelemetryAppender({ name: 'O', loggerProvider }).append(event);
  return text;
}

const LAYOUTS = [
  new JsonTemplateLayout(),
  new JsonTemplateLayout({ eventTemplateUri: 'classpath:PinoLayout.json' }),
  new PatternLayout({ pattern: '%m %fields%n' }),
  new PrettyLayout({ terminal: true, disableAnsi: true }),
  { format: openTelemetry },
];

const policy = new RedactRewritePolicy({ keys: 'password' });
const WAYS = [(event) => event, (event) => snapshot(event).event, (event) => policy.rewrite(event)];
const CALLS = [
  (log, value) => log.error({ err: value }, 'm'),
  (log, value) => log.error({ deep: [value] }, 'm'),
  (log, value) => log.error('is {}', value),
  (log, value) => log.error(value, 'm'),
];

/** Wherever it sits and whatever shows it, it has `wanted`, no secret and no internals. */
function expectSummary(value, wanted) {
  for (const layout of LAYOUTS)
    for (const way of WAYS)
      for (const call of CALLS) {
        const line = logged({ format: (event) => layout.format(way(event)) }, (log) => call(log, value));
        expect(line).toContain(wanted);
        expect(line).not.toMatch(/SECRET|_readableState|\$__|unreadable/);
        expect(line.length).toBeLessThan(8000);
      }
}

const headers = { authorization: 'Bearer SECRET', 'x-api-key': 'SECRET' };

async function refusing() {
  const server = http.createServer((_, response) =>
    response.writeHead(403, { 'set-cookie': 's=SECRET' }).end('SECRET'),
  );
  return `http://127.0.0.1:${await listen(server)}/pay?id=1&id=2`;
}

const thrown = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

test('axios', async () => {
  const options = { headers, proxy: false, auth: { username: 'ann', password: 'SECRET' } };
  const error = await thrown(axios.post(await refusing(), { card: 'SECRET' }, options));
  for (const value of [error, error.response, error.request, error.config]) expectSummary(value, '/pay?id=1&id=2');
  const refused = await thrown(axios.get(`http://127.0.0.1:${await freePort()}/pay`, options));
  expectSummary(refused, 'ECONNREFUSED');
  expectSummary(refused.request, '/pay');
});

test('got', async () => {
  const error = await thrown(got.post(await refusing(), { headers, json: { card: 'SECRET' }, retry: { limit: 0 } }));
  for (const value of [error, error.response, error.request, error.options]) expectSummary(value, '/pay?id=1&id=2');
});

test('undici', async () => {
  const url = await refusing();
  const response = await undici.request(url, { headers });
  expectSummary(response, '403');
  await response.body.dump();
  expectSummary(await undici.fetch(url, { headers }), '403');
  expectSummary(new undici.Request(url, { method: 'POST', headers, body: 'SECRET' }), 'POST');
});

test("Express's and Fastify's requests and replies", async () => {
  const seen = [];
  const keep = (request, reply) => (
    seen.push(request, reply),
    void reply.header('set-cookie', 's=SECRET').send('SECRET')
  );
  const fastify = Fastify().post('/pay', keep);
  await fastify.ready();
  for (const handler of [express().use(express.json()).post('/pay', keep), fastify.routing]) {
    const url = `http://127.0.0.1:${await listen(http.createServer(handler))}/pay`;
    await got.post(url, { headers, json: { card: 'SECRET' } });
  }
  expect(seen).toHaveLength(4);
  for (const value of seen) expectSummary(value, '/pay');
});

test('superagent and node-fetch', async () => {
  const url = await refusing();
  const request = superagent.post(url).set(headers).send({ card: 'SECRET' });
  const error = await thrown(request);
  for (const value of [request, error, error.response, await nodeFetch(url, { headers })]) expectSummary(value, '/pay');
});

test('Koa and node:http2', async () => {
  const seen = [];
  const koa = new Koa().use((context) => {
    context.set('set-cookie', 's=SECRET');
    context.body = 'SECRET';
    seen.push(context, context.request, context.response);
  });
  await got(`http://127.0.0.1:${await listen(http.createServer(koa.callback()))}/pay`, { headers });
  const server = http2.createServer((request, response) => (seen.push(request, response), response.end('SECRET')));
  const session = http2.connect(`http://127.0.0.1:${await listen(server)}`);
  await once(session.request({ ':path': '/pay', ...headers }).resume(), 'end');
  session.close();
  expect(seen).toHaveLength(5);
  for (const value of seen) expectSummary(value, '/pay');
});

test('Mongoose', async () => {
  const toJSON = { transform: (_, json) => ({ ...json, hash: undefined }) };
  const schema = new mongoose.Schema(
    { email: { type: String, required: true }, hash: String, tags: [String] },
    { toJSON },
  );
  const User = mongoose.model('User', schema);
  expectSummary(new User({ email: 'ann@example.com', hash: 'SECRET', tags: ['a'] }), 'ann@example.com');
  expectSummary(await thrown(new User({ hash: 'SECRET' }).validate()), 'is required');
});
