import { setTimeout as sleep } from 'node:timers/promises';
import { LogManager } from '@millrace/core';
import {
  configure,
  eventually,
  httpCollector,
  lines,
  numbered,
  scratch,
  takeStatus,
  xml,
} from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test } from 'vitest';

function open(url, attributes = '', children = '') {
  const element = `<Http name="A" url="${url}" reconnectionDelayMillis="50" ${attributes}>${children}</Http>`;
  const { context, log } = configure(xml(element, '', 'shutdownTimeout="20000"'));
  return { log, appender: context.getConfiguration().getAppender('A') };
}

const refusingBad = (answer) => httpCollector(({ text }) => (text.includes('bad') ? answer : 204));
const isGood = (message) => !message.includes('bad');

test.each([400, 403, 422, 500, 502, 'reset'].flatMap((answer) => [1, 500].map((size) => [answer, size])))(
  'an event that always gets %s is set aside, and the others arrive in order, with batches of %i',
  async (answer, size) => {
    const { url, taken } = await refusingBad(answer);
    const { log, appender } = open(url, `batchSize="${size}"`);
    const all = numbered(300).map((number) => (/^(?:0|7\d?5|140|141)$/.test(number) ? `bad ${number}` : number));
    for (const message of all) log.info(message);
    await LogManager.flush();
    expect([taken, appender.dropped]).toEqual([all.filter(isGood), 4]);
    await LogManager.shutdown();
    expect(takeStatus().join()).toMatch(/Not sending again what .* refused.*Dropped 4 events/);
  },
);

test.each([400, 401, 404, 408, 413, 429, 500, 502, 503, 'reset'])(
  'while everything gets %s nothing is dropped, and the collector is not flooded',
  async (answer) => {
    const collector = await httpCollector(() => answer);
    const { log, appender } = open(collector.url, 'batchSize="100"');
    for (const message of numbered(2000)) log.info(message);
    await sleep(700);
    expect(collector.requests.length).toBeLessThan(80);
    collector.answer = ({ text }) => (collector.taken.length > 0 || text.startsWith('0\n') ? 204 : answer);
    await LogManager.flush();
    expect([collector.taken, appender.dropped]).toEqual([numbered(2000), 0]);
    expect(takeStatus()).toEqual([expect.stringContaining('will try again')]);
  },
);

test.each([
  [500, 500],
  [400, 502],
  [400, 400],
])(
  'an outage that begins while a batch is being split costs only the bad event: %i, then %i',
  async (status, outage) => {
    let outageEnd = Infinity;
    const collector = await httpCollector(({ text }) => {
      if (collector.taken.length > 0) outageEnd = Math.min(outageEnd, performance.now() + 1000);
      if (collector.taken.length > 0 && performance.now() < outageEnd) return outage;
      return text.includes('bad') ? status : 204;
    });
    const { log, appender } = open(collector.url, 'batchSize="100"');
    for (const message of numbered(99).toSpliced(80, 0, 'bad')) log.info(message);
    await LogManager.flush();
    expect([collector.taken.toSorted(), appender.dropped]).toEqual([numbered(99).sort(), 1]);
    takeStatus();
  },
);

test('a collector that fails at random loses nothing but the bad events', async () => {
  const check = async (seed, size, bad) => {
    const luck = fc.sample(fc.nat(9), { seed, numRuns: 997, unbiased: true });
    const failure = (count) => [500, 502, 'reset'][luck[count % luck.length]];
    const { url, taken, requests } = await httpCollector(({ text }) =>
      text.includes('bad') ? 500 : failure(requests.length),
    );
    const { log, appender } = open(url, `batchSize="${size}"`);
    const all = numbered(100).map((number) => (bad.includes(Number(number)) ? 'bad' : number));
    for (const message of all) log.info(message);
    await LogManager.shutdown();
    expect([taken.toSorted(), appender.dropped]).toEqual([all.filter(isGood).sort(), bad.length]);
    takeStatus();
  };
  const cases = [fc.integer(), fc.constantFrom(1, 7, 100), fc.uniqueArray(fc.nat(80), { maxLength: 2 })];
  await fc.assert(fc.asyncProperty(...cases, check), { numRuns: 8, endOnFailure: true });
});

test.each(['', 'spool'])('thousands of bad events in a row do not block those that come later: %j', async (spool) => {
  const { url, taken } = await refusingBad(400);
  const { log, appender } = open(url, `batchSize="500" ${spool && `spoolDirectory="${scratch().dir}"`}`);
  for (const message of numbered(2500, 'bad ')) log.info(message);
  let count = 0;
  await eventually(() => (log.info(`${count++}`), expect(appender.dropped).toBe(2500)), 5000);
  await LogManager.flush();
  expect([...new Set(taken)].sort()).toEqual(numbered(count).sort());
  await LogManager.shutdown();
  takeStatus();
});

test('more bad events than can be in hand at once do not block those behind them, though nothing more is logged', async () => {
  const { url, taken } = await refusingBad(400);
  const { log, appender } = open(url, `batchSize="500" spoolDirectory="${scratch().dir}"`);
  for (const message of [...numbered(2500, 'bad '), ...numbered(20)]) log.info(message);
  await eventually(() => expect([new Set(taken).size, appender.dropped]).toEqual([20, 2500]), 20_000);
  await LogManager.shutdown();
  takeStatus();
}, 30_000);

test.each([400, 500])('bad events that come in twos and threes are no outage: %i', async (status) => {
  const { url, taken } = await refusingBad(status);
  const { log, appender } = open(url, 'batchSize="100"');
  const all = numbered(300).map((number) => (/[45]$|[13579]6$/.test(number) ? `bad ${number}` : number));
  for (const message of all) log.info(message);
  await LogManager.shutdown();
  expect([taken, appender.dropped]).toEqual([all.filter(isGood), 75]);
  expect(takeStatus().join()).not.toContain('will try again');
});

test('good events in the middle of thousands of bad ones get out', async () => {
  const { url, taken } = await refusingBad(400);
  const { log } = open(url, 'batchSize="500"');
  for (const message of [...numbered(1100, 'bad '), ...numbered(500), 'bad']) log.info(message);
  await eventually(() => expect(new Set(taken).size).toBe(500), 20_000);
  await LogManager.shutdown();
  takeStatus();
});

test('once a good event has failed several times, a much longer streak of bad luck drops nothing', async () => {
  const luck = { 0: 6, 5: 28 };
  const { url, taken } = await httpCollector(({ text }) => (luck[text.trim()]-- > 0 ? 502 : 204));
  const { log, appender } = open(url, 'batchSize="1"');
  for (const message of numbered(10)) log.info(`${Number(message)}`);
  await eventually(() => expect(taken.length + appender.dropped).toBe(10), 10_000);
  expect(appender.dropped).toBe(0);
  takeStatus();
}, 30_000);

test('a queue that is full of bad events still lets good ones through, and each is delivered or counted', async () => {
  const { url, taken } = await refusingBad(400);
  const { log, appender } = open(url, 'batchSize="500" maxBuffered="10KB"');
  for (const message of numbered(200)) log.info(`bad ${message}`.padEnd(99));
  let count = 0;
  await eventually(() => (log.info(`${count++}`.padEnd(99)), expect(taken.length).toBeGreaterThan(20)));
  await LogManager.shutdown();
  expect(new Set(taken).size + appender.dropped).toBe(200 + count);
  takeStatus();
});

test('a shutdown waits for a good event that follows a bad one which a Failover took', async () => {
  const { url, taken } = await refusingBad(400);
  const { log, list } = configure(
    xml(`<Http name="H" url="${url}" ignoreExceptions="false"/><List name="B"/>
      <Failover name="A" primary="H"><Failovers><AppenderRef ref="B"/></Failovers></Failover>`),
  );
  log.info('bad');
  await eventually(() => expect(list('B')).toEqual(['bad']));
  log.info('good');
  await LogManager.shutdown();
  expect([taken, takeStatus().join().includes('Dropped')]).toEqual([['good'], false]);
});

test("one tenant's refused credential does not block another tenant", async () => {
  const { url, taken } = await httpCollector(({ headers }) => (headers['x-tenant'] === 'a' ? 401 : 204));
  const { log, appender } = open(url, 'batchSize="100"', '<Property name="X-Tenant" value="$${ctx:tenant}"/>');
  for (const [at, tenant] of [...'aaabababbaab'].entries()) log.info({ tenant }, `${at}`);
  await LogManager.flush();
  expect([taken, appender.dropped]).toEqual([['3', '5', '7', '8', '11'], 7]);
  await LogManager.shutdown();
  takeStatus();
});

test('an invalid event with none to compare it to holds up no flush, and goes when the next one succeeds', async () => {
  const { url, taken } = await refusingBad(400);
  const { log, appender } = open(url);
  log.info('bad');
  await LogManager.flush();
  expect([appender.dropped, takeStatus()]).toEqual([0, [expect.stringContaining('it answered 400')]]);
  log.info('good');
  await LogManager.flush();
  expect([taken, appender.dropped]).toEqual([['good'], 1]);
  takeStatus();
});

test.each([
  ['a bad event alone', ({ text }) => (lines(text).includes('1') ? 500 : 204), ['1']],
  ['all of an outage', () => 401, numbered(4)],
])('a Failover gets %s', async (_, answer, expected) => {
  const { url } = await httpCollector(answer);
  const { log, list } = configure(
    xml(
      `<Http name="H" url="${url}" batchSize="9" ignoreExceptions="false"/><List name="B"/>
       <Failover name="A" primary="H"><Failovers><AppenderRef ref="B"/></Failovers></Failover>`,
    ),
  );
  const diverted = list('B');
  for (const message of numbered(4)) log.info(message);
  await LogManager.shutdown();
  expect([diverted, takeStatus().join().includes('Dropped')]).toEqual([expected, false]);
});
