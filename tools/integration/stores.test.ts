import fs from 'node:fs';
import { EcsFlat } from '@elastic/ecs';
import { Client } from '@elastic/elasticsearch';
import { JsonTemplateLayout } from 'millrace';
import { OpenTelemetryAppender } from '@millrace/bridges';
import { LogManager } from '@millrace/core';
import { configure, httpCollector, lines, logged, numbered, takeStatus, xml } from '@millrace/test-support';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { expect, onTestFinished, test } from 'vitest';
import { OPENSEARCH, openSearch } from './collectors.js';

/** A string under each name that ECS has for an object at the top. */
const MISFITS = Object.fromEntries(
  Object.keys(EcsFlat).flatMap((name) => (name.includes('.') ? [[name.split('.')[0], 'text']] : [])),
);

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
  log.warn({ n: 1, price: 1.5, ok: true, user: { id: 7 } }, 'é\n', new Error('boom'));
  context.getLogger('db').debug('m');
  await LogManager.shutdown();
  await loggerProvider.shutdown();
  // The exporter also writes the counts that are zero, and reads the clock again.
  const essence = (key, value) =>
    /^dropped\w+Count$/.test(key) ? undefined : key.startsWith('observed') ? typeof value : value;
  const [first, second] = requests.map(({ text, headers }) => [headers['content-type'], JSON.parse(text, essence)]);
  expect(first).toEqual(second);
});

test('the ECS template writes no text under a name that ECS has for an object', () => {
  const line = JSON.parse(logged(new JsonTemplateLayout(), (log) => log.info(MISFITS, 'm')));
  expect(Object.keys(line).filter((name) => name in MISFITS)).toEqual([]);
});

test('OpenSearch stores every event in a data stream that is mapped by ECS, but for one with a mistyped field', async ({
  skip,
}) => {
  skip(!fs.existsSync(OPENSEARCH), 'It needs OpenSearch, which install.sh gets with micromamba.');
  const server = await openSearch();
  onTestFinished(() => server.stop());
  const url = `http://127.0.0.1:${server.port}`;
  const ask = async (method, path, body) =>
    (
      await fetch(url + path, { method, body: JSON.stringify(body), headers: { 'content-type': 'application/json' } })
    ).json();
  const objects = Object.keys(MISFITS).map((name) => [name, { type: 'object' }]);
  const properties = {
    ...Object.fromEntries(objects),
    n: { type: 'long' },
    message: { type: 'text' },
    tags: { type: 'keyword' },
  };
  const template = { index_patterns: ['logs'], data_stream: {}, template: { mappings: { properties } } };
  expect(await ask('PUT', '/_index_template/logs', template)).toEqual({ acknowledged: true });

  const { context, log } = configure(
    xml(`<Http name="A" url="${url}/logs/_bulk" format="elasticsearch" gzip="true"/>`, '', 'shutdownTimeout="60000"'),
  );
  const awkward = [
    MISFITS,
    { _id: 'a', _index: 'b', _source: 'c', _routing: 'd' },
    { '': 1, '.': 2, 'a..b': 3, ' ': 4, 'message.x': 5, tags: { a: 1 } },
    { '\ud83d': 1, nested: { '\udc00': 2 } },
  ];
  log.info({ n: 'seven' }, 'mistyped');
  for (const n of numbered(3000)) log.error({ ...awkward[n], n: Number(n), trace_id: 'a' }, 'm', new Error('boom'));
  await LogManager.flush();
  await ask('POST', '/logs/_refresh');
  const { hits } = await ask('POST', '/logs/_search', { size: 5000, sort: ['n'], _source: ['n'] });
  expect([hits.hits.map(({ _source }) => `${_source.n}`), context.getConfiguration().getAppender('A').dropped]).toEqual(
    [numbered(3000), 1],
  );
  expect(takeStatus()[0]).toContain('(mapper_parsing_exception, in the field n)');
});
