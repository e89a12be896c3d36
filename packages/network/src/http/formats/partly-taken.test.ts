import { LogManager } from '@millrace/core';
import {
  configure,
  eventually,
  httpCollector,
  lines,
  lokiStore,
  numbered,
  scratch,
  splunkStore,
  takeStatus,
  xml,
} from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';

const HOUR = 3_600_000;
const TEXT = '<PatternLayout pattern="%m"/>';

function open({ url }, attributes, children = '', timeout = 20_000) {
  const element = `<Http name="A" url="${url}" reconnectionDelayMillis="20" ${attributes}>${children}</Http>`;
  const { context, log } = configure(xml(element, '', `shutdownTimeout="${timeout}"`));
  return { log, appender: context.getConfiguration().getAppender('A') };
}

function ago(milliseconds, work) {
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() - milliseconds);
  work();
  now.mockRestore();
}

describe('Loki', () => {
  const linesOf = ({ stored }) => stored.map(({ line }) => line);

  test.each([
    ['max_line_size', (log) => log.info('x'.repeat(2000))],
    ['reject_old_samples_max_age', (log) => ago(200 * HOUR, () => log.info('old'))],
    ["Loki's future", (log) => ago(-HOUR, () => log.info('new'))],
    ['labels', (log) => log.info({ more: 'a "b"' }, 'labelled')],
  ])('what it stored before a 400 about %s is not sent again, and the rest is counted', async (cause, logBad) => {
    const loki = await lokiStore({ lineSize: 1000, labels: cause === 'labels' ? 1 : 15 });
    const pairs = '<KeyValuePair key="app" value="shop"/><KeyValuePair key="more" value="$${ctx:more:-}"/>';
    const { log, appender } = open(loki, 'format="loki"', pairs + TEXT);
    for (const number of numbered(900)) {
      if (number % 300 === 0) logBad(log);
      log.info(number);
    }
    await LogManager.shutdown();
    expect([linesOf(loki), appender.dropped, loki.requests.length]).toEqual([numbered(900), 3, 1]);
    expect(takeStatus()[0]).toContain(cause);
  });

  test('lines that it calls too far behind are counted by its own number', async () => {
    const loki = await lokiStore({ behind: 60_000 });
    const { log, appender } = open(loki, 'format="loki"', TEXT);
    log.info('a');
    ago(120_000, () => numbered(12).forEach((number) => log.info(number)));
    log.info('b');
    await LogManager.shutdown();
    expect([linesOf(loki), appender.dropped, takeStatus()[0]]).toEqual([
      ['a', 'b'],
      12,
      expect.stringContaining('too far behind'),
    ]);
  });

  test.each([{ labels: 0 }, { ahead: -HOUR }, { lineSize: 0 }])(
    'a fault that every event has drops nothing: %j',
    async (limits) => {
      const loki = await lokiStore(limits);
      const { log, appender } = open(loki, 'format="loki"', `<KeyValuePair key="app" value="shop"/>${TEXT}`);
      for (const number of numbered(200)) log.info(number);
      await eventually(() => expect(takeStatus().join()).toContain('will try again: it answered 400: a '));
      Object.assign(loki.limits, { labels: 15, ahead: HOUR, lineSize: 99 });
      await LogManager.flush();
      expect([linesOf(loki).sort(), appender.dropped]).toEqual([numbered(200).sort(), 0]);
    },
  );

  test('thousands of lines that are too old take few requests to pass', async () => {
    const loki = await lokiStore();
    const { log, appender } = open(loki, 'format="loki"', TEXT);
    ago(200 * HOUR, () => numbered(20_000).forEach((number) => log.info(number)));
    log.info('fresh');
    await LogManager.shutdown();
    expect([new Set(linesOf(loki)), appender.dropped]).toEqual([new Set(['fresh']), 20_000]);
    expect(loki.requests.length).toBeLessThan(100);
    takeStatus();
  });

  test('lines of a long outage are stored in whatever order they come, and fresh ones keep their labels', async () => {
    const check = async (minutes) => {
      const loki = await lokiStore();
      const { log } = open(loki, 'format="loki" batchSize="7"', `<KeyValuePair key="app" value="shop"/>${TEXT}`);
      log.info('now');
      for (const minute of minutes) ago(minute * 60_000, () => log.info(`${minute}`));
      await LogManager.shutdown();
      expect(linesOf(loki).sort()).toEqual(['now', ...minutes.map(String)].sort());
      for (const { labels, line, time } of loki.stored) {
        const late = line >= 30 && { late_hour: `${new Date(time).toISOString().slice(0, 13)}Z` };
        expect(labels).toEqual({ app: 'shop', ...late });
      }
    };
    await fc.assert(
      fc.asyncProperty(
        fc.array(
          fc.nat(300).filter((minute) => minute !== 30),
          { maxLength: 40 },
        ),
        check,
      ),
      { numRuns: 15 },
    );
  });

  test.each(['', TEXT])('it takes whatever an event holds, with the layout %j', async (layout) => {
    const loki = await lokiStore();
    const { log } = open(loki, 'format="loki"', `<KeyValuePair key="1.t" value="$\${ctx:t:-}"/>${layout}`);
    log.info({ t: '\ud83d\ufffd' }, 'half \udc00');
    log.info({ t: '🙂'.repeat(1000) }, '🙂'.repeat(100_000));
    log.info({ ids: Array.from({ length: 100_000 }, (_, at) => at) }, 'list');
    await LogManager.shutdown();
    const messages = linesOf(loki).map((line) => (layout ? line : JSON.parse(line).message));
    expect(messages).toEqual([expect.stringMatching(/^half /), expect.stringMatching(/^🙂{60000,}\.{3}$/u), 'list']);
  });

  test('maxEventSize lets a longer line through whole', async () => {
    const loki = await lokiStore({ lineSize: 2 ** 20 });
    open(loki, 'format="loki" maxEventSize="1MB"', TEXT).log.info('x'.repeat(500_000));
    await LogManager.shutdown();
    expect(linesOf(loki).map(({ length }) => length)).toEqual([500_000]);
  });

  test('while a tenant is blocked its events wait', async () => {
    const answers = [260];
    const collector = await httpCollector(() => answers.shift());
    open(collector, 'format="loki"').log.info('m');
    await LogManager.shutdown();
    expect([collector.requests.length, takeStatus()]).toEqual([2, [expect.stringContaining('answered 260')]]);
  });
});

describe('Splunk', () => {
  const layout = `<JsonTemplateLayout eventTemplate='{"event": {"$resolver": "message"}, "index": {"$resolver": "mdc", "key": "index"}}'/>`;

  test('whichever events it refuses, each of the others is indexed once, in order', async () => {
    const check = async (kinds) => {
      const splunk = await splunkStore();
      const { log, appender } = open(splunk, 'batchSize="20"', layout);
      const all = [...kinds, 'good'];
      all.forEach((kind, at) =>
        log.info({ index: kind === 'index' ? 'other' : undefined }, kind === 'blank' ? '' : `${at}`),
      );
      await LogManager.shutdown();
      const good = all.flatMap((kind, at) => (kind === 'good' ? `${at}` : []));
      expect([splunk.stored.toSorted((a, b) => a - b), appender.dropped]).toEqual([good, all.length - good.length]);
      takeStatus();
    };
    const kind = fc.constantFrom('good', 'good', 'good', 'good', 'blank', 'index');
    await fc.assert(fc.asyncProperty(fc.array(kind, { maxLength: 30 }), check), { numRuns: 15 });
  });

  test('an index that the token may not use drops nothing', async () => {
    const splunk = await splunkStore();
    const { log, appender } = open(splunk, 'batchSize="20"', layout);
    for (const number of numbered(50)) log.info({ index: 'other' }, number);
    await eventually(() => expect(takeStatus().join()).toMatch(/will try again.*code 7/));
    expect(appender.dropped).toBe(0);
    splunk.answer = () => 200;
    await LogManager.flush();
    expect(splunk.taken).toHaveLength(50);
  });
});

describe('Elasticsearch', () => {
  /** `judge` gives the status and the error for a document that it refuses. */
  async function index(judge) {
    const stored = [];
    const collector = await httpCollector(({ text }) => {
      const items = lines(text).flatMap((line, at) => {
        if (at % 2 === 0) return [];
        const [status, error] = judge(JSON.parse(line)) ?? (stored.push(JSON.parse(line)), [201]);
        return { create: { status, error } };
      });
      return [200, {}, JSON.stringify({ errors: items.some(({ create }) => create.error), items })];
    });
    return { ...collector, stored, messages: () => stored.map(({ message }) => message) };
  }

  test('a mapping that no document fits drops nothing', async () => {
    let isStrict = true;
    const store = await index(() => (isStrict ? [400, { type: 'document_parsing_exception' }] : undefined));
    const { log, appender } = open(store, 'format="elasticsearch"');
    for (const number of numbered(200)) log.info(number);
    await eventually(() => expect(takeStatus().join()).toMatch(/will try again.*document_parsing_exception/));
    isStrict = false;
    await LogManager.shutdown();
    expect([store.messages().sort(), appender.dropped]).toEqual([numbered(200).sort(), 0]);
  });

  test('a data stream gets the @timestamp that a template lacks, and its user is told', async () => {
    const error = {
      type: 'document_parsing_exception',
      caused_by: { reason: 'data stream timestamp field [@timestamp] is missing' },
    };
    const store = await index((document) => (document['@timestamp'] ? undefined : [400, error]));
    const { log } = open(
      store,
      'format="elasticsearch"',
      '<JsonTemplateLayout eventTemplateUri="classpath:JsonLayout.json"/>',
    );
    log.info('a');
    await LogManager.flush();
    ago(Date.now() - 1000, () => log.info({ '@timestamp': 'nested' }, 'b'));
    await LogManager.flush();
    expect([store.messages(), store.requests.length]).toEqual([['a', 'b'], 3]);
    expect([store.stored[1]['@timestamp'], takeStatus()]).toEqual([
      expect.stringMatching(/^1970/),
      [expect.stringContaining('needs @timestamp')],
    ]);
  });

  test('a spool does not send again, after a restart, what was taken behind a document that had to wait', async () => {
    let isBusy = true;
    const store = await index(({ message }) => (isBusy && message % 4 === 1 ? [429, { type: 'busy' }] : undefined));
    const attributes = `format="elasticsearch" spoolDirectory="${scratch().dir}" batchSize="10"`;
    const { log } = open(store, attributes, '', 300);
    for (const number of numbered(15)) log.info(number);
    await eventually(() => expect(store.stored).toHaveLength(7));
    await LogManager.shutdown();
    // A try that the shutdown cut off may still be on its way, and must be refused too. This one comes after it.
    await fetch(store.url, { method: 'POST' });
    isBusy = false;
    open(store, attributes);
    await LogManager.shutdown();
    expect(store.messages().join()).toBe('0,2,3,4,6,7,8,1,5,9,10,11,12,13,14');
    takeStatus();
  });
});

describe('OTLP', () => {
  test.each([429, 502, 503, 504])('an event that gets %i is never judged bad', async (status) => {
    let failures = 20;
    const collector = await httpCollector(({ text }) => (text.includes('"first"') && failures-- > 0 ? status : 200));
    const { log, appender } = open(collector, 'format="otlp" batchSize="1"');
    for (const message of ['first', 'second']) log.info(message);
    await LogManager.shutdown();
    const place = collector.requests.findIndex(({ text }) => text.includes('"second"'));
    expect([place, appender.dropped]).toEqual([21, 0]);
    takeStatus();
  });

  test.each([400, 500])(
    'an event that gets %i is sent again only to tell it from a fault of the collector',
    async (status) => {
      const collector = await httpCollector(({ text }) => (text.includes('"bad"') ? status : 200));
      const { log, appender } = open(collector, 'format="otlp" batchSize="1"');
      for (const message of ['bad', 'good']) log.info(message);
      await LogManager.shutdown();
      expect([collector.requests.map(({ text }) => text.includes('"bad"')), appender.dropped]).toEqual([
        [true, false, true],
        1,
      ]);
      takeStatus();
    },
  );
});
