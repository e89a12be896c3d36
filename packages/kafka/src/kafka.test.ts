import { setTimeout as sleep } from 'node:timers/promises';
import { getLogger, LogManager } from '@millrace/core';
import { configure, eventually, numbered, recorder, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { FailoverAppender } from 'millrace';
import { expect, test, vi } from 'vitest';
import { normalized } from './clients/properties.js';
import { KafkaAppender } from './index.js';

/** A producer that acknowledges a record unless `fail` throws. The real clients are in the integration tests. */
function producerOf(fail = () => {}) {
  const producer = {
    messages: [],
    values: () => producer.messages.map(({ value }) => String(value).trimEnd()),
    connect: vi.fn(async () => {}),
    disconnect: vi.fn(async () => {}),
    async send({ topic, messages }) {
      await sleep(1);
      await fail(messages);
      producer.messages.push(...messages.map((message) => ({ topic, ...message })));
    },
  };
  return producer;
}

function use(appender) {
  const { context, log } = configure(xml('', '<Root level="all"/>', 'shutdownTimeout="1000"'));
  context.getConfiguration().getRootLogger().addAppender(appender);
  return log;
}

const kafka = (options) => new KafkaAppender({ name: 'K', topic: 'logs', reconnectionDelayMillis: 20, ...options });
const kafkaError = (more) => Object.assign(new Error('no broker'), { name: 'KafkaJSError' }, more);

function raise(error) {
  throw error;
}

test("each event is a record with its key and time, and the application's producer stays connected", async () => {
  vi.setSystemTime(1_700_000_000_000);
  const producer = producerOf();
  use(kafka({ producer, key: '${ctx:tenant}', sendEventTimestamp: true })).info({ tenant: '${env:HOME}' }, 'm');
  await LogManager.shutdown();
  expect(producer.messages).toEqual([
    { topic: 'logs', key: '${env:HOME}', value: Buffer.from('m\n'), timestamp: '1700000000000' },
  ]);
  expect([producer.connect.mock.calls.length, producer.disconnect.mock.calls.length]).toEqual([1, 0]);
});

test('an outage loses nothing, and a record that is too large is set aside alone', async () => {
  let failures = 3;
  const producer = producerOf((messages) => {
    if (failures-- > 0) throw kafkaError();
    if (messages.some(({ value }) => value.includes('huge'))) throw kafkaError({ cause: { code: 10 } });
  });
  const appender = kafka({ producer });
  const log = use(appender);
  for (const message of [...numbered(100), 'huge']) log.info(message);
  await LogManager.shutdown();
  expect([producer.values(), appender.dropped]).toEqual([numbered(100), 1]);
  expect(takeStatus()[0]).toMatch(/Cannot send to the Kafka topic logs.*no broker/);
});

/** As Confluent's: it delivers each record by itself, and fails the call if it fails any. */
function recordByRecord(fail) {
  const values = [];
  const deliver = async ({ value }) => (await sleep(1), fail(value), values.push(String(value).trimEnd()));
  return { values, send: ({ messages }) => Promise.all(messages.map(deliver)) };
}

test.each([1000, 100_000])('a record over a limit of %i bytes repeats no other', async (limit) => {
  const producer = recordByRecord(({ length }) => length > limit && raise(kafkaError({ code: 10 })));
  const appender = kafka({ producer });
  const log = use(appender);
  const good = numbered(300).map((number) => number.padEnd((number * 7919) % (limit / 10), '.'));
  good.forEach((message, at) => (at % 100 === 0 && log.info('x'.repeat(limit)), log.info(message)));
  await LogManager.shutdown();
  expect([producer.values, appender.dropped]).toEqual([good, 3]);
  takeStatus();
});

test("with Confluent's producer, a partition that is away repeats nothing of the others", async () => {
  let failures = 50;
  const producer = recordByRecord((value) => value % 10 === 0 && failures-- > 0 && raise(kafkaError()));
  const log = use(kafka({ producer: { ...producer, flush() {} } }));
  for (const message of numbered(100)) log.info(message);
  await LogManager.shutdown();
  expect([producer.values.sort(), takeStatus()]).toEqual([
    numbered(100).sort(),
    [expect.stringContaining('will try again')],
  ]);
});

test('a limit that every record breaks drops nothing', async () => {
  let isWrong = true;
  const producer = producerOf(() => isWrong && raise(kafkaError({ code: 10 })));
  const log = use(kafka({ producer }));
  for (const message of numbered(20)) log.info(message);
  await eventually(() => expect(takeStatus().join()).toContain('will try again'));
  isWrong = false;
  await LogManager.shutdown();
  expect(producer.values().sort()).toEqual(numbered(20).sort());
});

test.each([
  [
    'a cluster worker',
    "if (cluster.isPrimary) await new Promise(() => cluster.fork().on('exit', () => process.exit())); net.createServer().listen(0, '127.0.0.1');",
    1,
  ],
  ['a server on a Unix socket', "net.createServer().listen('socket');", 1],
  ['a script', '', 2],
])(
  'a client stays connected between events only where that keeps no process from ending: %s',
  async (_, serve, connections) => {
    const element = '<Kafka name="A" topic="logs"><Property name="bootstrap.servers">127.0.0.1:1</Property></Kafka>';
    const client = `exports.Kafka = class { producer = () => ({ connect: async () => console.log('connect'), send() {}, disconnect() {} }) };`;
    const folder = scratch({ 'log4j2.xml': xml(element), 'node_modules/kafkajs/index.js': client });
    const script = `import cluster from 'node:cluster'; import net from 'node:net'; ${serve}
    getLogger().info('a'); await new Promise((go) => setTimeout(go, 1300)); getLogger().info('b');
    await LogManager.flush(); process.exit();`;
    expect(await run(folder, script)).toMatchObject({ stdout: 'connect\n'.repeat(connections), stderr: '' });
  },
);

test('what was never acknowledged goes to a Failover, or stays in a spool', async () => {
  const [spoolDirectory, spare] = [scratch().dir, recorder()];
  const silent = producerOf(() => new Promise(() => {}));
  const primary = kafka({ producer: silent, ignoreExceptions: false });
  use(new FailoverAppender({ name: 'F', primary, failovers: [spare] })).info('a');
  await LogManager.shutdown();
  use(kafka({ producer: silent, spoolDirectory, key: 'k' })).info('b');
  await LogManager.shutdown();
  const producer = producerOf();
  use(kafka({ producer, spoolDirectory }));
  await eventually(() =>
    expect([spare.lines, producer.values(), producer.messages[0].key]).toEqual([['a'], ['b'], 'k']),
  );
  expect(takeStatus().join()).not.toContain('Dropped');
});

test("what its client logs is kept from it, while the application's own events are not", async () => {
  const producer = producerOf(async () => {
    getLogger('any').debug('sending');
    await sleep(20);
  });
  const log = use(kafka({ producer }));
  for (const name of ['org.apache.kafka.clients', 'kafkajs']) getLogger(name).info('in the background');
  for (const message of numbered(10)) await sleep(5, log.info(message));
  await LogManager.flush();
  await LogManager.flush();
  expect([producer.values(), takeStatus()]).toEqual([
    numbered(10),
    [expect.stringContaining('kept from the appender "K"')],
  ]);
});

test('a missing client is named, and the rest of the file works', async () => {
  const element = '<Kafka name="K" topic="logs"><Property name="bootstrap.servers">127.0.0.1:1</Property></Kafka>';
  const folder = scratch({ 'log4j2.xml': xml(`${element}<Console name="A"/>`) });
  expect(await run(folder, `getLogger().info('m');`)).toMatchObject({
    stdout: 'm\n',
    stderr: expect.stringContaining('Install the package @confluentinc/kafka-javascript or kafkajs.'),
  });
});

test("Java's properties are understood, or refused without quoting a password", () => {
  const brokers = { 'bootstrap.servers': ' a:1 ' };
  const login = 'org.apache.kafka.common.security.plain.PlainLoginModule required username="ann" password="a\\"b";';
  expect(
    normalized({ ...brokers, 'sasl.jaas.config': login, 'value.serializer': 'x', 'max.request.size': '9' }),
  ).toEqual({
    'bootstrap.servers': 'a:1',
    'sasl.username': 'ann',
    'sasl.password': 'a"b',
    'message.max.bytes': '9',
  });
  expect(() => normalized({})).toThrow('bootstrap.servers');
  expect(() => normalized({ ...brokers, 'ssl.truststore.location': 'a.jks' })).toThrow('JKS');
  expect(() => normalized({ ...brokers, 'sasl.jaas.config': 'password="hunter2"' })).toThrow(
    /^(?!.*hunter2).*username/,
  );
});
