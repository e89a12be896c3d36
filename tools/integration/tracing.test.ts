import fs from 'node:fs';
import net from 'node:net';
import { httpCollector, listen, run, scratch, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { kafkaCluster } from './collectors.js';

const APP = `
  const { context, propagation, trace } = require('@opentelemetry/api');
  const { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node');
  const spans = new InMemorySpanExporter();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();
  for (const [name, type] of Object.entries({ http: 'Http', net: 'Net', kafkajs: 'KafkaJs' }))
    new (require('@opentelemetry/instrumentation-' + name)[type + 'Instrumentation'])();
  const [http] = [require('node:http'), require('node:net')];

  const withUser = propagation.setBaggage(context.active(), propagation.createBaggage({ user: { value: 'ann' } }));
  trace.getTracer('app').startActiveSpan('request', {}, withUser, async (span) => {
    const { getLogger, LogManager } = require('millrace');
    getLogger().info('m');
    await LogManager.shutdown();
    await new Promise((done) => http.get(process.argv[2], (answer) => answer.resume().on('close', done)));
    span.end();
    const [own, ...others] = spans.getFinishedSpans().reverse();
    console.log(others.map((other) => [other.name, other.spanContext().traceId === own.spanContext().traceId]).sort().join(' '));
  });`;

test("with OpenTelemetry's instrumentation on, sending makes no span and passes on nothing of a request", async () => {
  const [{ url, requests }, { brokers, read }] = [await httpCollector(), await kafkaCluster()];
  const port = await listen(net.createServer((socket) => socket.resume()));
  const elements = `<Http name="H" url="${url}/logs?token=s3cret"/><Socket name="S" host="127.0.0.1" port="${port}"/>
    <Kafka name="K" topic="logs"><Property name="bootstrap.servers">${brokers}</Property></Kafka>`;
  const root = `<Root level="info">${[...'HSK'].map((name) => `<AppenderRef ref="${name}"/>`).join('')}</Root>`;
  const folder = scratch({ 'log4j2.xml': xml(elements, root, 'shutdownTimeout="20000"'), 'app.cjs': APP });
  fs.symlinkSync(`${import.meta.dirname}/node_modules`, folder.path('node_modules'));
  const { stdout, stderr } = await run(folder, 'app.cjs', { args: [`${url}/own`], flags: ['--no-warnings'] });
  // The application's own request shows that the instrumentation is at work.
  expect([stdout, stderr]).toEqual(['GET,true tcp.connect,true\n', '']);
  expect(requests.map(({ headers }) => [headers.baggage, 'traceparent' in headers])).toEqual([
    [undefined, false],
    ['user=ann', true],
  ]);
  expect(read('logs')).toEqual([expect.not.objectContaining({ headers: expect.anything() })]);
});
