import fs from 'node:fs';
import { certificates, numbered, scratch, start as startNode, xml } from '@millrace/test-support';
import { beforeEach, describe, expect, test } from 'vitest';
import { behindTls, kafkaCluster } from './collectors.js';

// KafkaJS sets a timer of a negative length, which newer versions of Node warn of.
const start = (folder, script) => startNode(folder, script, { flags: ['--disable-warning=TimeoutNegativeWarning'] });
const run = (folder, script) => start(folder, script).finished;

const CLIENTS = {
  KafkaJS: `${import.meta.dirname}/node_modules`,
  Confluent: `${import.meta.dirname}/confluent/node_modules`,
};

const LOG = `for (let i = 0; i < 5000; i++) getLogger().info({ tenant: 'ab'[i % 2] }, '{}', i);`;

describe.each(Object.keys(CLIENTS))('with %s', (client) => {
  beforeEach(({ skip }) =>
    skip(!fs.existsSync(CLIENTS[client]), 'It needs librdkafka, which install.sh gets with micromamba.'),
  );

  function project(brokers, attributes = '', properties = {}, timeout = 20_000) {
    const all = Object.entries({ 'bootstrap.servers': brokers, ...properties });
    const element = `<Kafka name="A" topic="logs" ${attributes}>
    ${all.map(([name, value]) => `<Property name="${name}">${value}</Property>`).join('')}<PatternLayout pattern="%m"/></Kafka>`;
    const folder = scratch({ 'log4j2.xml': xml(element, '', `shutdownTimeout="${timeout}"`) });
    fs.symlinkSync(CLIENTS[client], folder.path('node_modules'));
    return folder;
  }

  test.each(['none', 'gzip'])(
    'a process that ends by itself has its records acknowledged, in order for each key: %s',
    async (codec) => {
      const { brokers, read } = await kafkaCluster();
      const properties = { 'compression.type': codec, 'value.serializer': 'Any', 'max.block.ms': 9 };
      const folder = project(brokers, 'key="$${ctx:tenant}" sendEventTimestamp="true" syncSend="false"', properties);
      expect(
        await run(folder, `Date.now = () => 1700000000000 + Math.floor(process.uptime() * 1000); ${LOG}`),
      ).toMatchObject({
        code: 0,
        stdout: '',
        stderr: expect.stringMatching(/^millrace WARN The property max.block.ms .* has no effect[^\n]*\n$/),
      });
      const records = read('logs');
      const payloads = (wanted) => records.flatMap(({ key, payload }) => (key === wanted ? payload : []));
      expect([...'ab'].map(payloads)).toEqual(
        [0, 1].map((rest) => numbered(5000).filter((number) => number % 2 === rest)),
      );
    },
  );

  test('brokers that hang lose nothing', async () => {
    const { brokers, read, hang, resume } = await kafkaCluster();
    const folder = project(brokers, 'connectTimeoutMillis="1000"', { 'request.timeout.ms': 500 }, 60_000);
    const script = `getLogger().info('first'); await LogManager.flush(); console.log('up');
    await new Promise((go) => process.stdin.once('data', go)); ${LOG} await LogManager.shutdown();`;
    const writer = start(folder, script);
    await writer.says('up');
    await hang();
    writer.process.stdin.end('go');
    writer.process.stderr.once('data', resume);
    expect(await writer.finished).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^[^\n]*will try again[^\n]*\n$/),
    });
    expect(new Set(read('logs').map(({ payload }) => payload))).toEqual(new Set(['first', ...numbered(5000)]));
  });

  test.each(['', 'await LogManager.shutdown();'])(
    'brokers that hang for good let the process end: %j',
    async (ending) => {
      const { brokers, hang, resume } = await kafkaCluster();
      const folder = project(
        brokers,
        'connectTimeoutMillis="1000"',
        { 'request.timeout.ms': ending ? 600_000 : 1000 },
        500,
      );
      const script = `getLogger().info('first'); await LogManager.flush(); console.log('up');
    await new Promise((go) => process.stdin.once('data', go)); getLogger().info('m'); ${ending}`;
      const writer = start(folder, script);
      await writer.says('up');
      await hang();
      writer.process.stdin.end('go');
      expect(await writer.finished).toMatchObject({ code: 0, stderr: expect.stringContaining('Dropped') });
      resume();
    },
  );

  test('with no broker the process still ends, and a later one sends what it spooled', async () => {
    const attributes = `spoolDirectory="${scratch().dir}" key="k" connectTimeoutMillis="1000"`;
    const first = await run(project('127.0.0.1:1', attributes, {}, 500), LOG);
    expect(first).toMatchObject({ code: 0, stderr: expect.stringContaining('for another process to send') });
    const { brokers, read } = await kafkaCluster();
    expect(await run(project(brokers, attributes), 'LogManager.getContext();')).toMatchObject({ code: 0, stderr: '' });
    expect(read('logs').map(({ payload }) => payload)).toEqual(numbered(5000));
  });

  test("a route's topic takes any tenant", async () => {
    const { brokers, read } = await kafkaCluster();
    const folder = project(brokers);
    const element = `<Kafka name="K" topic="logs-\${ctx:t}"><Property name="bootstrap.servers">${brokers}</Property>
    <Property name="client.id">\${ctx:t}</Property><PatternLayout pattern="%m"/></Kafka>`;
    folder.write(
      'log4j2.xml',
      xml(`<Routing name="A"><Routes pattern="$\${ctx:t}"><Route>${element}</Route></Routes></Routing>`),
    );
    const script = `for (const t of ['acme', 'a b/é']) getLogger().info({ t }, 'for {}', t); await LogManager.shutdown();`;
    expect(await run(folder, script)).toMatchObject({ code: 0, stderr: '' });
    const payloads = (topic) => read(topic).map(({ payload }) => payload);
    expect([payloads('logs-acme'), payloads('logs-a-b-eedda242f0be10d6255b')]).toEqual([['for acme'], ['for a b/é']]);
  });

  test('a record that is too large is counted, and every other is there once', async () => {
    const { brokers, read } = await kafkaCluster();
    const script = `for (let i = 0; i < 1000; i++) getLogger().info('{}', i);
    getLogger().info('x'.repeat(1_100_000)); getLogger().info('1000'); await LogManager.shutdown();`;
    const { code, stderr } = await run(project(brokers), script);
    // The mock cluster has no limit, and KafkaJS has none of its own.
    const isRefused = client === 'Confluent';
    const payloads = read('logs').map(({ payload }) => payload);
    expect([code, stderr.includes('Dropped 1 event '), payloads.length]).toEqual([
      0,
      isRefused,
      isRefused ? 1001 : 1002,
    ]);
    expect(payloads.filter(({ length }) => length < 9).sort()).toEqual(numbered(1001).sort());
  });

  test.each(['client.pem', 'client.p12', 'inline'])(
    'brokers that ask for a certificate get it from %s',
    async (store) => {
      const [{ brokers, read }, keys] = [await kafkaCluster(), certificates()];
      const properties = {
        'security.protocol': 'SSL',
        ...(store === 'inline'
          ? {
              'ssl.truststore.certificates': keys.read('ca.pem'),
              'ssl.keystore.certificate.chain': keys.read('client.pem').split(/(?=-----BEGIN PRIVATE)/)[0],
              'ssl.keystore.key': keys.read('client.key'),
            }
          : { 'ssl.truststore.location': keys.path('ca.pem'), 'ssl.keystore.location': keys.path(store) }),
        ...(store === 'client.p12' ? { 'ssl.keystore.password': 'changeit' } : { 'ssl.keystore.type': 'PEM' }),
      };
      const folder = project(await behindTls(brokers, keys), '', properties);
      expect(await run(folder, `getLogger().info('m');`)).toMatchObject({ code: 0, stderr: '' });
      expect(read('logs').map(({ payload }) => payload)).toEqual(['m']);
    },
  );

  test('with brokers that hang, hundreds of routes take few descriptors, and the process ends', async () => {
    const { brokers, hang } = await kafkaCluster();
    await hang();
    const folder = project(brokers);
    const element = `<Kafka name="K" topic="t\${ctx:t}" connectTimeoutMillis="1000"><Property name="bootstrap.servers">${brokers}</Property></Kafka>`;
    const routing = `<Routing name="A" maxRoutes="10"><Routes pattern="$\${ctx:t}"><Route>${element}</Route></Routes></Routing>`;
    folder.write('log4j2.xml', xml(routing, '', 'shutdownTimeout="1000"'));
    const script = `let most = 0;
      setInterval(() => (most = Math.max(most, fs.readdirSync('/dev/fd').length)), 50).unref();
      process.on('exit', () => console.log(most));
      for (let t = 0; t < 300; t++) await new Promise((go) => setTimeout(go, 10, getLogger().info({ t }, 'm')));`;
    const { code, stdout } = await run(folder, script);
    expect([code, Number(stdout)]).toEqual([0, expect.toSatisfy((most) => most > 0 && most < 80)]);
  });

  test('a timeout of over 24 days is no trouble', async () => {
    const { brokers, read } = await kafkaCluster();
    const folder = project(brokers, `connectTimeoutMillis="${2 ** 32}"`, {}, 2 ** 32);
    expect([await run(folder, `getLogger().info('m');`), read('logs').length]).toMatchObject([
      { code: 0, stderr: '' },
      1,
    ]);
  });
});

test("the application's own producer, logging to the same appender at DEBUG, makes no loop", async () => {
  const { brokers, read } = await kafkaCluster();
  const script = `import { Kafka, logLevel, Partitioners } from '${import.meta.dirname}/node_modules/kafkajs/index.js';
    const { log, context } = { log: getLogger('app'), context: Configurator.initialize(fromObject({ loggers: { Root: { level: 'all' } } })) };
    const logCreator = () => (entry) => getLogger('client').debug('{}', entry.log.message);
    const kafka = new Kafka({ brokers: '${brokers}'.split(','), logLevel: logLevel.DEBUG, logCreator });
    const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
    context.getConfiguration().getRootLogger().addAppender(new KafkaAppender({ name: 'K', topic: 'logs', producer }));
    log.info('m');
    await new Promise((go) => setTimeout(go, 1500));
    await LogManager.shutdown();
    await producer.disconnect();`;
  expect(await run(scratch(), script)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('kept from the appender'),
  });
  expect(read('logs').map(({ payload }) => payload)).toEqual(['m\n']);
});
