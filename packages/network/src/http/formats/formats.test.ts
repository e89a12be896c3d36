import { LogManager, ThreadContext } from '@millrace/core';
import { configure, eventually, httpCollector, lines, numbered, takeStatus, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';

async function open(attributes, children = '', answer = undefined) {
  const collector = await httpCollector(answer);
  const element = `<Http name="A" url="${collector.url}" reconnectionDelayMillis="20" ${attributes}>${children}</Http>`;
  const { context, log } = configure(xml(element));
  const bodies = async () => (await LogManager.flush(), collector.requests.splice(0).map(({ text }) => text));
  return { ...collector, log, bodies, appender: context.getConfiguration().getAppender('A') };
}

const MESSAGES_IN = {
  lines: (body) => lines(body).map((line) => JSON.parse(line).message),
  array: (body) => JSON.parse(body).map((item) => item.message ?? item),
  elasticsearch: (body) => lines(body).flatMap((line, at) => (at % 2 === 1 ? JSON.parse(line).message : [])),
  loki: (body) => JSON.parse(body).streams.flatMap(({ values }) => values.map(([, line]) => JSON.parse(line).message)),
  otlp: (body) => JSON.parse(body).resourceLogs[0].scopeLogs[0].logRecords.map(({ body }) => body.stringValue),
};

const JSON_LAYOUTS = [
  '<JsonLayout/>',
  '<JsonLayout complete="true"/>',
  '<JsonLayout complete="true" compact="true"/>',
  '<JsonTemplateLayout nullEventDelimiterEnabled="true"/>',
];

test.each([
  ...['array', 'elasticsearch', 'loki', 'otlp'].map((format) => [format, '']),
  ...['lines', 'array', 'elasticsearch'].flatMap((format) => JSON_LAYOUTS.map((layout) => [format, layout])),
  ['array', '<PatternLayout pattern="[%m]%n"/>'],
  ['elasticsearch', '<PatternLayout pattern="[%m]%n"/>'],
])('the format %s carries any text whole, with the layout %j', async (format, layout) => {
  const { log, bodies } = await open(`format="${format}" ${format === 'lines' ? 'batchSize="9"' : ''}`, layout);
  const awkward = fc.constantFrom('\n', '\r\n  ', '"', '\\', '}', '{"create":{}}', '\0', '\u2028', '🙂', ', ', '$&');
  const check = async (messages) => {
    for (const message of messages) log.info('{}', message);
    const expected = messages.map((message) => (layout.includes('Pattern') ? `[${message}]` : message));
    expect((await bodies()).map(MESSAGES_IN[format])).toEqual([expected]);
  };
  await fc.assert(fc.asyncProperty(fc.array(fc.string({ unit: awkward }), { minLength: 1, maxLength: 5 }), check), {
    numRuns: 25,
  });
});

test.each(Object.keys(MESSAGES_IN).flatMap((format) => ['', 'Pattern'].map((kind) => [format, kind])))(
  'the format %s sends no half of a surrogate pair, with a %j layout',
  async (format, kind) => {
    const { log, bodies } = await open(`format="${format}"`, kind ? '<PatternLayout/>' : '<JsonTemplateLayout/>');
    log.info({ '\ud83d': ['\udc00'] }, 'cut \ud83d');
    expect((await bodies()).join()).toMatch(/^(?![^]*(?<!\\)\\ud[89a-f])[^]*cut /);
  },
);

test('events of a complete JsonLayout are each valid by themselves', async () => {
  const { log, bodies } = await open('', '<JsonLayout complete="true"/>');
  for (const message of 'ab') log.info(message);
  expect((await bodies()).map((body) => JSON.parse(body).message)).toEqual(['a', 'b']);
});

test.each(['loki', 'otlp'])('a web page in the place of %s is no acknowledgement', async (format) => {
  const answers = [
    [200, { 'content-type': 'text/html' }, '<!doctype html>'],
    [200, { 'content-type': 'text/html' }, 'OK'],
  ];
  const { log, bodies } = await open(`format="${format}"`, '', () => answers.shift());
  log.info('m');
  expect([(await bodies()).length, takeStatus()]).toEqual([2, [expect.stringContaining('web page')]]);
});

describe('elasticsearch', () => {
  test('half a surrogate pair is spelled out, and names that differ stay apart', async () => {
    const { log, bodies } = await open('format="elasticsearch"');
    log.info({ a: { '\ud83d': 1, '\udc00': 2, '\\\ud800': 3, '\\ud801': 4, '🙂': 5 } }, 'm');
    const [, document] = lines((await bodies())[0]);
    expect(JSON.parse(document).a).toEqual({ '\\ud83d': 1, '\\udc00': 2, '\\\\ud800': 3, '\\ud801': 4, '🙂': 5 });
  });

  test('only the items that were put off are sent again, and those that are invalid are counted', async () => {
    const statuses = { 1: [429, 429], 2: [400], 3: [503] };
    const error = { type: 'mapper_parsing_exception', reason: "failed to parse field [n] of type [long]: 'hunter2'" };
    const answer = ({ text }) => {
      const items = MESSAGES_IN.elasticsearch(text).map((message) => ({
        create: { status: statuses[message]?.shift() ?? 201, error },
      }));
      return [200, {}, JSON.stringify({ errors: items.some(({ create }) => create.status > 201), items })];
    };
    const { log, bodies, appender } = await open('format="elasticsearch"', '', answer);
    for (const message of numbered(5)) log.info(message);
    expect((await bodies()).map(MESSAGES_IN.elasticsearch)).toEqual([numbered(5), ['1', '3'], ['1']]);
    expect([appender.dropped, takeStatus()[0]]).toEqual([
      1,
      expect.stringMatching(/answered 400 for an event \(mapper_parsing_exception, in the field n\).$/),
    ]);
  });

  test('a closed index, which refuses every item, loses nothing', async () => {
    let isClosed = true;
    const item = () => ({ create: { status: 400, error: { type: 'index_closed_exception' } } });
    const answer = ({ text }) => [
      200,
      {},
      JSON.stringify({ errors: isClosed, items: MESSAGES_IN.elasticsearch(text).map(item) }),
    ];
    const { log, bodies, appender, requests } = await open('format="elasticsearch"', '', answer);
    for (const message of numbered(50)) log.info(message);
    await eventually(() => expect(takeStatus().join()).toMatch(/will try again.*index_closed_exception/));
    [isClosed, requests.length] = [false, 0];
    expect([(await bodies()).flatMap(MESSAGES_IN.elasticsearch).sort(), appender.dropped]).toEqual([
      numbered(50).sort(),
      0,
    ]);
  });

  test.each(['<html>Welcome</html>', '{"errors":true}', '{"errors":tr'])(
    'the answer %s loses nothing',
    async (text) => {
      const answers = [[200, {}, text]];
      const { log, bodies } = await open('format="elasticsearch"', '', () => answers.shift());
      log.info('m');
      expect([(await bodies()).length, takeStatus()]).toEqual([2, [expect.stringContaining('/_bulk?')]]);
    },
  );
});

describe('loki', () => {
  test('events are in streams by their labels, and equal ones differ in their time', async () => {
    vi.setSystemTime(1_700_000_000_123);
    const pairs = '<KeyValuePair key="service.name" value="shop"/><KeyValuePair key="t" value="$${ctx:t:-}"/>';
    const { log, bodies } = await open('format="loki"', `${pairs}<PatternLayout/>`);
    for (const t of ['a"', undefined, 'a"']) log.info({ t }, 'm');
    const value = (count) => [`170000000012300000${count}`, 'm'];
    expect(JSON.parse(await bodies())).toEqual({
      streams: [
        { stream: { service_name: 'shop', t: 'a"' }, values: [value(0), value(2)] },
        { stream: { service_name: 'shop' }, values: [value(1)] },
      ],
    });
  });

  test('a stream always has a label', async () => {
    const { log, bodies } = await open('format="loki"');
    log.info('m');
    expect(JSON.parse(await bodies()).streams[0].stream).toEqual({ service_name: 'unknown_service' });
  });
});

describe('otlp', () => {
  test('ids that are no ids, and numbers that JSON lacks, still make a valid record', async () => {
    const { log, bodies } = await open('format="otlp"');
    ThreadContext.run({ trace_id: 'r-1' }, () => log.info({ n: NaN, big: 2 ** 70 }, 'm'));
    const [record] = JSON.parse(await bodies()).resourceLogs[0].scopeLogs[0].logRecords;
    expect([record.traceId, record.attributes.map(({ value }) => value)]).toEqual([
      undefined,
      [{ stringValue: 'r-1' }, { doubleValue: 'NaN' }, { doubleValue: 2 ** 70 }],
    ]);
  });

  test('objects and lists stay whole, and show what JSON would', async () => {
    const { log, bodies } = await open('format="otlp"');
    const circle = { none: undefined, hidden: { secret: 1, toJSON: () => 'shown' } };
    circle.self = circle;
    const deep = numbered(200).reduce((inner) => ({ inner }), 1);
    const others = [null, new Date(0), Buffer.from('hi'), new Set([1.5]), new Map([[1, true]]), 2n ** 70n, [], {}];
    log.info({ circle, others, deep, ids: numbered(150), '': 1 }, 'm');
    const [body] = await bodies();
    const { attributes } = JSON.parse(body).resourceLogs[0].scopeLogs[0].logRecords[0];
    const values = Object.fromEntries(attributes.map(({ key, value }) => [key, value]));
    const text = (stringValue) => ({ stringValue });
    const list = (...values) => ({ arrayValue: { values } });
    const map = (members) => ({
      kvlistValue: { values: Object.entries(members).map(([key, value]) => ({ key, value })) },
    });
    expect(values).toEqual({
      circle: map({ hidden: text('shown'), self: text('[Circular]') }),
      others: list(
        {},
        text('1970-01-01T00:00:00.000Z'),
        { bytesValue: 'aGk=' },
        list({ doubleValue: 1.5 }),
        map({ 1: { boolValue: true } }),
        text(`${2n ** 70n}`),
        list(),
        map({}),
      ),
      deep: expect.anything(),
      ids: list(...numbered(150).map(text)),
      _: { intValue: 1 },
    });
    expect(JSON.stringify(values.deep).split('kvlistValue')).toHaveLength(25);
  });

  test('a value that doubles at each level is cut', async () => {
    const { log, bodies } = await open('format="otlp" maxBuffered="50MB"');
    log.info({ bomb: numbered(23).reduce((inner) => [inner, inner], 1) }, 'm');
    expect((await bodies())[0]).toContain('[cut]');
  });

  test.each([
    ['service.name=a, k%3D = %2C%C3%A9,', '', '', { 'service.name': 'a', 'k=': ',é' }],
    ['service.name=a,k=v', 'b', '', { 'service.name': 'b', k: 'v' }],
    ['service.name=a,k=v', 'b', '<KeyValuePair key="service.name" value="c"/>', { 'service.name': 'c', k: 'v' }],
    ...['k=v,oops', 'k=v,=v', 'k=v,a=b=c', 'k=%zz'].map((listed) => [listed, '', '', undefined]),
  ])(
    'OTEL_RESOURCE_ATTRIBUTES=%s describes the resource, below the name %j and the pair %j',
    async (listed, name, pair, expected) => {
      vi.stubEnv('OTEL_RESOURCE_ATTRIBUTES', listed).stubEnv('OTEL_SERVICE_NAME', name);
      const { log, bodies } = await open('format="otlp"', pair);
      log.info('m');
      const { attributes } = JSON.parse(await bodies()).resourceLogs[0].resource;
      expect(Object.fromEntries(attributes.map(({ key, value }) => [key, value.stringValue]))).toEqual(
        expected ?? { 'service.name': 'unknown_service' },
      );
      expect(takeStatus()).toEqual(expected ? [] : [expect.stringContaining('OTEL_RESOURCE_ATTRIBUTES is ignored')]);
    },
  );

  test('a partial success is counted, and not sent again', async () => {
    const answer = () => [200, {}, '{"partialSuccess":{"rejectedLogRecords":"2","errorMessage":"too old"}}'];
    const { log, bodies, appender } = await open('format="otlp"', '', answer);
    for (const message of 'abc') log.info(message);
    expect([(await bodies()).length, appender.dropped, takeStatus().join()]).toEqual([
      1,
      2,
      expect.stringMatching(/too old.*Dropped 2/),
    ]);
  });
});

test('a pair that a format has no place for is reported', async () => {
  await open('format="array"', '<KeyValuePair key="a" value="b"/>');
  expect(takeStatus().join()).toContain('no effect with the format array');
});
