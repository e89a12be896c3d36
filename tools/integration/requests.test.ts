import { AsyncLocalStorage } from 'node:async_hooks';
import http from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { fastifyLogger, honoLogger, koaLogger, nestLogger, requestLogger } from '@millrace/bridges';
import { getLogger, ThreadContext } from '@millrace/core';
import { eventually, listen, logged, watchEvents } from '@millrace/test-support';
import { Logger } from '@nestjs/common';
import express from 'express';
import Fastify from 'fastify';
import Fastify4 from 'fastify4';
import { Hono } from 'hono';
import Koa from 'koa';
import multer from 'multer';
import serverless from 'serverless-http';
import { expect, test } from 'vitest';

const said = (events) =>
  events.map(({ level, context, message }) => `${level} ${context.requestId} ${message.replace(/ [\d.]+ ms$/, '')}`);
const options = { skip: ({ path }) => path === '/health' };

async function answer(path) {
  await new Promise((wake) => setTimeout(wake));
  if (path === '/fail') throw new Error('boom');
  if (path === '/a') getLogger().info('inside');
  return 'ok';
}

test.each([
  [
    'Koa',
    () =>
      Object.assign(new Koa(), { silent: true })
        .use(koaLogger(options))
        .use(async (context) => (context.body = await answer(context.path)))
        .callback(),
  ],
  [
    'Hono',
    () =>
      getRequestListener(
        new Hono()
          .use(honoLogger(options))
          .onError((_, c) => c.text('no', 500))
          .get('*', async (c) => c.text(await answer(c.req.path))).fetch,
        { overrideGlobalObjects: false },
      ),
  ],
])('%s: the id, the line, a failure and a skip', async (_, listener) => {
  const { events } = watchEvents();
  const port = await listen(http.createServer(listener()));
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`, { headers: { 'x-request-id': 'r1' } });
  expect((await get('/a?access_token=s')).headers.get('x-request-id')).toBe('r1');
  await get('/health');
  await get('/fail');
  await eventually(() =>
    expect(said(events)).toEqual([
      'INFO r1 inside',
      'INFO r1 GET /a?access_token=[REDACTED] 200',
      'ERROR r1 GET /fail 500',
    ]),
  );
  expect(events.at(-1).error.message).toBe('boom');
});

test("multer 1: a handler has the request's id, and every value that it would have without the bridge", async () => {
  watchEvents();
  const other = new AsyncLocalStorage();
  const upload = async (size, ...first) => {
    const app = express()
      .use(...first, (_, __, next) => other.run('theirs', () => ThreadContext.run({ user: 'ann' }, next)))
      .post('/', multer().single('file'), (_, response) =>
        response.json({ other: other.getStore(), ...ThreadContext.getContext() }),
      );
    const body = new FormData();
    body.append('file', new Blob([Buffer.alloc(size)]));
    const port = await listen(http.createServer(app));
    return (
      await fetch(`http://127.0.0.1:${port}`, { method: 'POST', body, headers: { 'x-request-id': 'r1' } })
    ).json();
  };
  for (const size of [10, 2e6])
    expect(await upload(size, requestLogger())).toMatchObject({ ...(await upload(size)), requestId: 'r1' });
});

test('serverless-http: an answer is no abort', async () => {
  const { events } = watchEvents();
  const handler = serverless(express().use(requestLogger(), (_, response) => response.sendStatus(500)));
  await handler(
    { httpMethod: 'GET', path: '/boom', headers: { 'x-request-id': 'r1' }, requestContext: { identity: {} } },
    {},
  );
  await eventually(() => expect(said(events)).toEqual(['ERROR r1 GET /boom 500']));
});

test.each([
  [5, () => Fastify({ loggerInstance: fastifyLogger() })],
  [4, () => Fastify4({ logger: fastifyLogger() })],
])('Fastify %i: a request by itself goes through its serializer, and loses its secrets', async (_, create) => {
  const { events, lines } = watchEvents();
  await create()
    .get('/', async (request) => (request.log.info(request), 'ok'))
    .inject({ url: '/?token=hunter2', headers: { authorization: 'hunter2' } });
  expect(events[1].fields).toEqual({ reqId: 'req-1', req: events[0].fields.req });
  expect([events[1].fields.req.url, lines.join().includes('hunter2')]).toEqual(['/?token=[REDACTED]', false]);
});

test("Fastify's own messages lose the secrets of a URL", async () => {
  const { lines } = watchEvents();
  const app = Fastify({ loggerInstance: fastifyLogger() }).get('/twice', (_, reply) => void reply.send('a').send('b'));
  for (const path of ['/none', '/twice']) await app.inject(`${path}?token=hunter2`);
  expect(lines.join()).toMatch(/none\?token=\[REDACTED\] not found[^]*already sent/);
  expect(lines.join()).not.toContain('hunter2');
});

test("NestJS: a location is that of the caller of Nest's own Logger", () => {
  Logger.overrideLogger(nestLogger());
  expect(logged('%F', () => new Logger('Orders').log('m'))).toBe('requests.test.ts');
});
