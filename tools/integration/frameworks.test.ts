import 'reflect-metadata';
import http from 'node:http';
import { json } from 'node:stream/consumers';
import { addTraceContext, fastifyLogger, nestLogger, OpenTelemetryAppender, requestLogger } from '@millrace/bridges';
import { getLogger, LogManager } from '@millrace/core';
import { eventually, listen, watchEvents } from '@millrace/test-support';
import { Logger, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { trace } from '@opentelemetry/api';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import express from 'express';
import Fastify from 'fastify';
import { expect, onTestFinished, test } from 'vitest';

test("Fastify: serializers, printf, errors and a route's own level", async () => {
  const { events, lines } = watchEvents();
  const app = Fastify({ loggerInstance: fastifyLogger() });
  app.get('/', { logSerializers: { user: ({ id }) => id } }, async (request) => {
    request.log.info({ user: { id: 7, password: 'hunter2' } }, '%d of %s {}', 3, 'them');
    throw new Error('boom');
  });
  app.get('/quiet', { logLevel: 'silent' }, async () => 'ok');
  app.get('/off', { logLevel: 'OFF' }, async () => 'ok');
  await app.inject('/off');
  await app.inject({ url: '/', headers: { authorization: 'hunter2' } });
  await app.inject('/quiet');
  expect(events).toMatchObject([
    {
      loggerName: 'fastify',
      message: 'incoming request',
      fields: { reqId: 'req-2', req: { method: 'GET', url: '/' } },
    },
    { message: '3 of them {}', fields: { reqId: 'req-2', user: 7 } },
    { level: { name: 'ERROR' }, message: 'boom', error: { message: 'boom' } },
    { message: 'request completed', fields: { res: { statusCode: 500 } } },
  ]);
  expect(lines.join()).not.toContain('hunter2');
});

test('Express: the id survives a body parser, and the line has the whole URL', async () => {
  const { events } = watchEvents();
  const router = express.Router().post('/orders', (request, response) => {
    getLogger('app').info('got {}', request.body.n);
    response.sendStatus(201);
  });
  const port = await listen(http.createServer(express().use(requestLogger(), express.json()).use('/api', router)));
  const post = (n) =>
    fetch(`http://127.0.0.1:${port}/api/orders`, {
      method: 'POST',
      body: JSON.stringify({ n }),
      headers: { 'content-type': 'application/json', 'x-request-id': `r${n}` },
    });
  await Promise.all([1, 2].map(post));
  const seen = () =>
    events.map(({ context, message }) => `${context.requestId} ${message.replace(/ [\d.]+ ms$/, '')}`).sort();
  await eventually(() =>
    expect(seen()).toEqual(['r1 POST /api/orders 201', 'r1 got 1', 'r2 POST /api/orders 201', 'r2 got 2']),
  );
});

test('NestJS: contexts become loggers, and a stack the error', async () => {
  const { events } = watchEvents();
  class App {}
  Module({})(App);
  await (await NestFactory.createApplicationContext(App, { logger: nestLogger() })).close();
  expect(events[0]).toMatchObject({ loggerName: 'nest.NestFactory', level: { name: 'INFO' } });
  events.length = 0;
  const [log, { stack }] = [new Logger('Orders'), new TypeError('boom')];
  log.verbose('{} as text');
  log.error('plain');
  log.error('failed', stack);
  log.warn({ id: 7 });
  log.log('created', { id: 7 }, 3, { user: 'ann' });
  log.error('failed', new RangeError('boom'), { id: 7 });
  log.error('failed', { id: 7 }, stack);
  log.debug(() => 'costly');
  log.debug(App);
  expect(events).toMatchObject([
    { loggerName: 'nest.Orders', level: { name: 'TRACE' }, message: '{} as text' },
    { loggerName: 'nest.Orders', message: 'plain', error: undefined },
    { loggerName: 'nest.Orders', message: 'failed', error: { name: 'TypeError', message: 'boom', stack } },
    { fields: { id: 7 } },
    { loggerName: 'nest.Orders', message: 'created 3', fields: { id: 7, user: 'ann' } },
    { message: 'failed', fields: { id: 7 }, error: { name: 'RangeError' } },
    { loggerName: 'nest.Orders', message: 'failed', fields: { id: 7 }, error: { stack } },
    { message: 'costly' },
    { message: 'App' },
  ]);
});

test("OpenTelemetry: events have the active span's ids, and the real SDK exports them by OTLP", async () => {
  const bodies = [];
  const port = await listen(
    http.createServer(async (request, response) => response.end(void bodies.push(await json(request)))),
  );
  const exporter = new OTLPLogExporter({ url: `http://127.0.0.1:${port}/v1/logs` });
  const loggerProvider = new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter })] });
  new NodeTracerProvider().register();
  onTestFinished(addTraceContext(trace));
  const { events } = watchEvents();
  LogManager.getContext()
    .getConfiguration()
    .getRootLogger()
    .addAppender(new OpenTelemetryAppender({ name: 'Otel', loggerProvider }));

  const { traceId, spanId } = await trace.getTracer('test').startActiveSpan('work', async (span) => {
    await null;
    getLogger('shop').warn({ n: 1 }, 'inside', new Error('boom'));
    return span.spanContext();
  });
  getLogger('shop').info('outside');
  await LogManager.shutdown();
  await loggerProvider.shutdown();

  expect(events.map(({ context }) => context)).toEqual([{ trace_id: traceId, span_id: spanId, trace_flags: '01' }, {}]);
  const attributes = expect.arrayContaining([
    { key: 'n', value: { intValue: 1 } },
    { key: 'exception.message', value: { stringValue: 'boom' } },
  ]);
  expect(bodies[0].resourceLogs[0].scopeLogs).toMatchObject([
    {
      scope: { name: 'shop' },
      logRecords: [
        { traceId, spanId, severityNumber: 13, body: { stringValue: 'inside' }, attributes },
        { severityNumber: 9 },
      ],
    },
  ]);
});
