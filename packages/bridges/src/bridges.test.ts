import http from 'node:http';
import net from 'node:net';
import { attach } from 'millrace';
import { getLogger, LogManager } from '@millrace/core';
import { eventually, listen, run, scratch, watchEvents, xml } from '@millrace/test-support';
import { expect, onTestFinished, test, vi } from 'vitest';
import { addTraceContext, captureConsole, OpenTelemetryAppender, requestLogger } from './index.js';

async function serve(handler) {
  const middleware = requestLogger();
  const port = await listen(
    http.createServer((request, response) => middleware(request, response, () => handler(request, response))),
  );
  return { port, ...watchEvents() };
}

test("a request's id is in its events, those of its body too, and it gets one access line", async () => {
  const { port, events } = await serve((request, response) =>
    request.resume().on('end', () => (getLogger('app').info('read'), response.writeHead(503).end())),
  );
  const post = (id) =>
    fetch(`http://127.0.0.1:${port}/a%0Ab?q={}`, {
      method: 'POST',
      body: 'x'.repeat(500_000),
      headers: { 'x-request-id': id },
    });
  await post('r-1');
  const made = (await post('" forged="1')).headers.get('x-request-id');
  await eventually(() => expect(events.map(({ context }) => context.requestId)).toEqual(['r-1', 'r-1', made, made]));
  expect(made).toMatch(/^[0-9a-f-]{36}$/);
  expect(events[1]).toMatchObject({
    loggerName: 'http',
    level: { name: 'ERROR' },
    message: expect.stringMatching(/^POST \/a%0Ab\?q=\{\} 503 [\d.]+ ms$/),
    fields: { status: 503 },
  });
});

test('an aborted request gets its line too', async () => {
  const { port, events } = await serve(() => socket.destroy());
  const socket = net.connect(port, '127.0.0.1');
  socket.write('GET /slow HTTP/1.1\r\nHost: a\r\n\r\n');
  await eventually(() =>
    expect(events).toMatchObject([
      { level: { name: 'WARN' }, fields: { aborted: true }, context: { requestId: expect.any(String) } },
    ]),
  );
});

test('captured console calls become events, and an appender that uses the console reaches the real one', () => {
  const real = vi.spyOn(console, 'log').mockImplementation(() => {});
  const { events } = watchEvents();
  const restore = captureConsole();
  attach({ write: (line) => console.log(line) }, { level: 'error', pattern: '%m%ex{none}' });
  const error = new Error('boom');
  console.log('%d of {}', 3, { a: 1 });
  console.error('failed:', error);
  restore();
  console.log('after');
  expect(events).toMatchObject([
    { level: { name: 'INFO' }, message: '3 of {} { a: 1 }', args: ['3 of {}', { a: 1 }] },
    { level: { name: 'ERROR' }, message: 'failed: boom', error },
  ]);
  expect(real.mock.calls).toEqual([['failed: boom'], ['after']]);
});

test.each([
  ['throw new Error("boom")', 1, 'Uncaught exception'],
  ['Promise.reject(new Error("boom"))', 1, 'Unhandled rejection'],
  ['process.on("uncaughtException", () => process.exit(7)); throw new Error("boom")', 7, 'Uncaught exception'],
])('%s is logged, and the exit code stays %i', async (ending, code, words) => {
  const folder = scratch({ 'log4j2.xml': xml('<File name="A" fileName="a.log" immediateFlush="false"/>') });
  const result = await run(
    folder,
    `import { logUncaughtErrors } from 'millrace/bridges'; logUncaughtErrors(); setTimeout(() => { ${ending} });`,
  );
  expect([result.code, folder.read('a.log')]).toEqual([code, expect.stringContaining(`${words}\nError: boom`)]);
});

test("trace ids go to OpenTelemetry as attributes, unless they are the active span's", () => {
  watchEvents();
  const records = [];
  const loggerProvider = { getLogger: () => ({ emit: ({ attributes }) => records.push(attributes) }) };
  LogManager.getContext()
    .getConfiguration()
    .getRootLogger()
    .addAppender(new OpenTelemetryAppender({ name: 'O', loggerProvider }));
  getLogger().info({ trace_id: '3' }, 'with no span');
  onTestFinished(
    addTraceContext({ getActiveSpan: () => ({ spanContext: () => ({ traceId: '1', spanId: '2', traceFlags: 1 }) }) }),
  );
  getLogger().info('in a span');
  getLogger().info({ trace_id: '3' }, 'about another trace');
  expect(records.map(({ trace_id }) => trace_id)).toEqual(['3', undefined, '3']);
});
