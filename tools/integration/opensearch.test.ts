import fs from 'node:fs';
import { EcsFlat } from '@elastic/ecs';
import { JsonTemplateLayout } from 'millrace';
import { LogManager } from '@millrace/core';
import { configure, eventually, logged, numbered, scratch, takeStatus, xml } from '@millrace/test-support';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { OPENSEARCH, openSearch } from './collectors.js';

/** A string under each name that ECS has for an object at the top. */
const MISFITS = Object.fromEntries(
  Object.keys(EcsFlat).flatMap((name) => (name.includes('.') ? [[name.split('.')[0], 'text']] : [])),
);

test('the ECS template writes no text under a name that ECS has for an object', () => {
  const line = JSON.parse(logged(new JsonTemplateLayout(), (log) => log.info(MISFITS, 'm')));
  expect(Object.keys(line).filter((name) => name in MISFITS)).toEqual([]);
});

describe.skipIf(!fs.existsSync(OPENSEARCH))('OpenSearch, which install.sh gets with micromamba,', () => {
  let server;
  beforeAll(async () => void (server = await openSearch()));
  afterAll(() => server?.stop());

  async function ask(method, path, body) {
    const options = { method, body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
    return (await fetch(`http://127.0.0.1:${server.port}${path}`, options)).json();
  }

  async function dataStream(name, mappings = {}) {
    const template = { index_patterns: [name], data_stream: {}, template: { mappings } };
    expect(await ask('PUT', `/_index_template/${name}`, template)).toEqual({ acknowledged: true });
  }

  function open(name, template = 'Ecs', attributes = '', timeout = 60_000) {
    const element = `<Http name="A" url="http://127.0.0.1:${server.port}/${name}/_bulk" format="elasticsearch" ${attributes}>
      <JsonTemplateLayout eventTemplateUri="classpath:${template}Layout.json"/></Http>`;
    const { context, log } = configure(xml(element, '', `shutdownTimeout="${timeout}"`));
    return { log, appender: context.getConfiguration().getAppender('A') };
  }

  async function documentsIn(name) {
    await LogManager.flush();
    await ask('POST', `/${name}/_refresh`);
    return (await ask('POST', `/${name}/_search`, { size: 5000 })).hits.hits.map(({ _source }) => _source);
  }

  test('is version 3.5', async () => {
    expect((await ask('GET', '/')).version.number).toMatch(/^3\.5\./);
  });

  test('stores every event in a data stream that is mapped by ECS, but for one with a mistyped field', async () => {
    const objects = Object.fromEntries(Object.keys(MISFITS).map((name) => [name, { type: 'object' }]));
    const properties = { ...objects, n: { type: 'long' }, message: { type: 'text' }, tags: { type: 'keyword' } };
    await dataStream('ecs', { properties });
    const { log, appender } = open('ecs', 'Ecs', 'gzip="true"');
    const awkward = [
      MISFITS,
      { _id: 'a', _index: 'b', _source: 'c', _routing: 'd' },
      { '': 1, '.': 2, 'a..b': 3, ' ': 4, 'message.x': 5, tags: { a: 1 } },
      { '\ud83d': 1, nested: { '\udc00': 2 } },
    ];
    log.info({ n: 'seven' }, 'mistyped');
    for (const n of numbered(3000)) log.error({ ...awkward[n], n: Number(n), trace_id: 'a' }, 'm', new Error('boom'));
    const numbers = (await documentsIn('ecs')).map(({ n }) => n).sort((a, b) => a - b);
    expect([numbers.map(String), appender.dropped]).toEqual([numbered(3000), 1]);
    expect(takeStatus()[0]).toContain('(mapper_parsing_exception, in the field n)');
  });

  test.each(['Ecs', 'Json', 'Pino', 'Gelf', 'Gcp'])(
    'stores once, in a data stream, whatever an event of the template %s holds',
    async (template) => {
      const name = template.toLowerCase() + '-any';
      await dataStream(name, { dynamic_templates: [{ all: { path_match: '*word', mapping: { type: 'keyword' } } }] });
      const { log, appender } = open(name, template);
      const awkward = [
        {},
        { a: { '': 1, '.': 2, 'b.': 3, '.c': 4, ' ': { d: 5 }, 'e..f': 6 } },
        { _id: 'a', _index: 'b', _source: 'c', '_routing.x': 'd', _doc_count: 'e' },
        { deep: numbered(40).reduce((inner) => ({ inner: [inner] }), 'bottom') },
        { [numbered(30).join('.')]: 1 },
        { word: '🙂'.repeat(9000) },
      ];
      awkward.forEach((fields, at) => log.info(fields, 'event {}', at));
      const documents = (await documentsIn(name)).map((document) => JSON.stringify(document)).sort();
      const found = documents.map((document) => /event (\d)/.exec(document)[1]).sort();
      const said = takeStatus();
      expect([found, appender.dropped], said.join('\n')).toEqual([numbered(awkward.length), 0]);
      expect(said).toEqual(template === 'Ecs' ? [] : [expect.stringContaining('needs @timestamp')]);
    },
  );

  test('loses nothing to a mapping that takes no event, and a later process sends it all', async () => {
    await dataStream('strict', { dynamic: 'strict' });
    const spool = `spoolDirectory="${scratch().dir}"`;
    const { log, appender } = open('strict', 'Ecs', spool, 1000);
    for (const n of numbered(200)) log.info(n);
    await eventually(() => expect(takeStatus().join()).toMatch(/will try again.*strict_dynamic_mapping_exception/));
    await LogManager.shutdown();
    await ask('PUT', '/strict/_mapping', { dynamic: true });
    open('strict', 'Ecs', spool);
    const messages = (await documentsIn('strict')).map(({ message }) => message);
    expect([messages.sort(), appender.dropped]).toEqual([numbered(200).sort(), 0]);
    takeStatus();
  });
});
