import { Client } from '@elastic/elasticsearch';
import { OpenTelemetryAppender } from '@millrace/bridges';
import { LogManager } from '@millrace/core';
import { configure, httpCollector, lines, xml } from '@millrace/test-support';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { expect, test } from 'vitest';

test("a bulk request is what Elasticsearch's own client sends for the same documents", async () => {
  const headers = { 'x-elastic-product': 'Elasticsearch', 'content-type': 'application/json' };
  const { url, requests } = await httpCollector(() => [
    200,
    headers,
    '{"errors":false,"items":[{"create":{"status":201}},{"create":{"status":201}}]}',
  ]);
  const { log } = configure(xml(`<Http name="A" url="${url}/logs/_bulk" format="elasticsearch"/>`));
  for (const message of ['é\n"', '🙂']) log.info({ n: 1 }, message);
  await LogManager.flush();
  const documents = lines(requests[0].text).flatMap((line, at) => (at % 2 === 1 ? JSON.parse(line) : []));
  const client = new Client({ node: url });
  await client.bulk({ index: 'logs', operations: documents.flatMap((document) => [{ create: {} }, document]) });
  await client.close();
  const [ours, theirs] = requests.map(({ method, path, text }) => ({ method, path, text }));
  expect(ours).toEqual(theirs);
  expect(requests.map(({ headers }) => headers['content-type'])).toEqual(
    Array(2).fill(expect.stringContaining('x-ndjson')),
  );
});

test("an OTLP request is what OpenTelemetry's own exporter sends for the same events", async () => {
  const { url, requests } = await httpCollector();
  const exporter = new OTLPLogExporter({ url });
  const resource = resourceFromAttributes({ 'service.name': 'shop' });
  const loggerProvider = new LoggerProvider({ resource, processors: [new BatchLogRecordProcessor({ exporter })] });
  const { context, log } = configure(
    xml(`<Http name="A" url="${url}" format="otlp"><KeyValuePair key="service.name" value="shop"/></Http>`),
  );
  context
    .getConfiguration()
    .getRootLogger()
    .addAppender(new OpenTelemetryAppender({ name: 'O', loggerProvider }));
  log.warn({ n: 1, price: 1.5, ok: true, user: { id: 7, roles: ['a', { b: null }] } }, 'é\n', new Error('boom'));
  context.getLogger('db').debug('m');
  await LogManager.shutdown();
  await loggerProvider.shutdown();
  // The exporter also writes the counts that are zero, and reads the clock again.
  const essence = (key, value) =>
    /^dropped\w+Count$/.test(key) ? undefined : key.startsWith('observed') ? typeof value : value;
  const [first, second] = requests.map(({ text, headers }) => [headers['content-type'], JSON.parse(text, essence)]);
  expect(first).toEqual(second);
});
