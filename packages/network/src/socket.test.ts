import dgram from 'node:dgram';
import dns from 'node:dns/promises';
import { once } from 'node:events';
import net from 'node:net';
import os from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { getLogger, LogManager, ThreadContext } from '@millrace/core';
import {
  certificates,
  configure,
  eventually,
  freePort,
  lines,
  listen,
  logged,
  numbered,
  run,
  scratch,
  takeStatus,
  xml,
} from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Rfc5424Layout, SyslogLayout } from './index.js';
import { fitRecord } from './syslog/fit.js';

const element = (type, port, attributes = '', children = '') =>
  `<${type} name="A" host="127.0.0.1" port="${port}" reconnectionDelayMillis="50" ${attributes}>${children}</${type}>`;
const open = (...args) => configure(xml(element(...args), '', 'shutdownTimeout="1000"'));

async function collector(port, secure) {
  const seen = { text: '', sockets: [] };
  const accept = (socket) =>
    seen.sockets.push(
      socket
        .setEncoding('utf8')
        .on('data', (text) => (seen.text += text))
        .on('error', () => {}),
    );
  const server = secure ? tls.createServer(secure, accept) : net.createServer(accept);
  return Object.assign(seen, { server, port: await listen(server, port) });
}

describe('Socket', () => {
  test('a collector that is down at start, and then restarts, gets everything in order, through a reload too', async () => {
    const port = await freePort();
    const { context, log } = open('Socket', port);
    log.info('early');
    await eventually(() => expect(takeStatus()).toEqual([expect.stringMatching(/Cannot send to tcp:.*ECONNREFUSED/)]));
    context.reconfigure();
    log.info('reloaded');
    const first = await collector(port);
    await LogManager.flush();
    await eventually(() => expect(first.text).toBe('early\nreloaded\n'));
    first.server.close();
    await once(first.sockets[0].end(), 'close');
    for (const message of numbered(5000)) log.info(message);
    const second = await collector(port);
    await eventually(() => expect(lines(second.text)).toEqual(numbered(5000)));
    takeStatus();
  });

  test('a collector keeps its one queue when it is spelt otherwise and its timeout changes', async () => {
    const port = await freePort();
    const spelt = (host, timeout) =>
      xml(`<Socket name="A" host="${host}" port="${port}" connectTimeoutMillis="${timeout}"/>`);
    configure(spelt('localhost', 1000)).log.info('early');
    await eventually(() => expect(takeStatus()).toEqual([expect.stringContaining('Cannot send')]));
    configure(spelt('LOCALHOST', 2000)).log.info('later');
    const seen = await collector(port);
    await LogManager.shutdown();
    expect([seen.text, seen.sockets.length]).toEqual(['early\nlater\n', 1]);
    takeStatus();
  });

  test('a stalled collector costs a bounded queue, and each event arrives in order or is counted', async () => {
    const seen = await collector();
    const { context, log } = open('Socket', seen.port, 'maxBuffered="1MB"');
    log.info('-1 ');
    await eventually(() => seen.sockets[0].pause());
    for (let i = 0; i < 40_000; i++) {
      log.info('{} {}', i, 'x'.repeat(1000));
      if (i % 100 === 0) await new Promise(setImmediate);
    }
    const { dropped } = context.getConfiguration().getAppender('A');
    seen.sockets[0].resume();
    await eventually(() => expect(lines(seen.text)).toHaveLength(40_001 - dropped));
    const numbers = lines(seen.text).map((line) => parseInt(line));
    expect([dropped > 10_000, numbers]).toEqual([true, numbers.toSorted((a, b) => a - b)]);
    await LogManager.shutdown();
    expect(takeStatus().join()).toContain(`Dropped ${dropped} events`);
  });

  test('Failover gets what a dead collector cannot, the events queued before that was known too', async () => {
    const failover =
      '<List name="B"/><Failover name="F" primary="A"><Failovers><AppenderRef ref="B"/></Failovers></Failover>';
    const { log, list } = configure(
      xml(
        element('Socket', await freePort(), 'ignoreExceptions="false"') + failover,
        '<Root><AppenderRef ref="F"/></Root>',
      ),
    );
    const diverted = list('B');
    for (const message of 'ab') log.info(message);
    await LogManager.flush();
    log.info('c');
    await LogManager.shutdown();
    expect([diverted, takeStatus().join().includes('Dropped')]).toEqual([['a', 'b', 'c'], false]);
  });

  test('a collector that stops reading counts as down, and when it goes on no line is torn or repeated', async () => {
    const seen = await collector();
    const failover =
      '<List name="B"/><Failover name="F" primary="A"><Failovers><AppenderRef ref="B"/></Failovers></Failover>';
    const primary = element(
      'Socket',
      seen.port,
      'ignoreExceptions="false" connectTimeoutMillis="500" maxBuffered="99MB"',
    );
    const { log, list } = configure(xml(primary + failover, '<Root level="all"><AppenderRef ref="F"/></Root>'));
    const diverted = list('B');
    seen.server.on('connection', (socket) => socket.pause());
    const all = numbered(200, 'x'.repeat(100_000));
    for (const message of all) log.info(message);
    await vi.waitFor(() => expect(takeStatus().join()).toMatch(/has taken nothing for 2500 ms/), 10_000);
    log.info('late');
    seen.sockets[0].resume();
    await LogManager.shutdown();
    await eventually(() => expect(seen.text === `${all.join('\n')}\n`).toBe(true));
    expect([diverted, takeStatus()]).toEqual([['late'], [expect.stringContaining('is down')]]);
  });

  test.each([
    ['ends by itself', ''],
    ['exits while connected', `await LogManager.flush(); getLogger().info('last'); process.exit();`],
  ])('a process that %s delivers its lines', async (_, ending) => {
    const seen = await collector();
    const result = await run(
      scratch({ 'log4j2.xml': xml(element('Socket', seen.port)) }),
      `getLogger().info('first'); ${ending}`,
    );
    expect(result).toMatchObject({ code: 0, stderr: '' });
    await eventually(() => expect(seen.text).toBe(ending ? 'first\nlast\n' : 'first\n'));
  });

  test.each(['down', 'stalled'])(
    'a collector that stays %s holds the process only until the timeout',
    async (state) => {
      const port = state === 'down' ? await freePort() : await listen(net.createServer({ pauseOnConnect: true }));
      const folder = scratch({
        'log4j2.xml': xml(element('Socket', port, 'maxBuffered="99MB"'), '', 'shutdownTimeout="300"'),
      });
      const { code, stderr } = await run(folder, `for (let i = 0; i < 40000; i++) getLogger().info('x'.repeat(1000));`);
      expect([code, stderr]).toEqual([0, expect.stringMatching(/Dropped \d+ events/)]);
    },
  );

  test.each([
    ['closes at once', (socket) => socket.end().resume()],
    ['resets at once', (socket) => socket.resetAndDestroy()],
    ['closes at the first line', (socket) => socket.once('data', () => socket.destroy())],
  ])('a collector that accepts and %s is down, and loses nothing', async (_, refuse) => {
    let [text, connections, isMended] = ['', 0, false];
    const server = net.createServer((socket) => {
      connections++;
      if (isMended) socket.on('data', (data) => (text += data));
      else refuse(socket.on('error', () => {}));
    });
    const { log } = open('Socket', await listen(server));
    for (const message of numbered(100)) await sleep(3, log.info(message));
    expect([connections < 60, takeStatus()]).toEqual([true, [expect.stringContaining('will try again')]]);
    isMended = true;
    await eventually(() => expect(lines(text)).toEqual(numbered(100)));
  });

  test("Log4j's other attributes and its SocketOptions are accepted", async () => {
    const seen = await collector();
    const options =
      '<SocketOptions keepAlive="false" soLinger="-1"><SocketPerformancePreferences latency="1"/></SocketOptions>';
    configure(
      xml(`<Socket name="A" host="127.0.0.1" port="${seen.port}" reconnectDelay="9">${options}</Socket>`),
    ).log.info('m');
    await eventually(() => expect(seen.text).toBe('m\n'));
  });
});

describe('UDP', () => {
  async function receiver(attributes = '', layout = '') {
    const [socket, received] = [dgram.createSocket({ type: 'udp4', recvBufferSize: 1 << 22 }), []];
    onTestFinished(() => socket.close());
    await once(socket.on('message', (bytes) => received.push(bytes)).bind(0, '127.0.0.1'), 'listening');
    const { port } = socket.address();
    return { received, port, ...open('Socket', port, `protocol="udp" ${attributes}`, layout) };
  }

  test('each event is a datagram, cut between two characters', async () => {
    const { log, received } = await receiver('maxDatagramSize="17"');
    for (const message of ['short', '🙂'.repeat(9)]) log.info(message);
    await eventually(() => expect(received.map(String)).toEqual(['short\n', '🙂🙂🙂...']));
  });

  test('lines follow a name to its new address, and stay with the last while it has none', async ({ skip }) => {
    skip(process.platform === 'darwin', 'It needs a second loopback address.');
    const first = await receiver();
    const lookup = vi.spyOn(dns, 'lookup').mockResolvedValue([{ address: '127.0.0.1', family: 4 }]);
    const [moved, received] = [dgram.createSocket('udp4'), []];
    onTestFinished(() => moved.close());
    await once(moved.on('message', (bytes) => received.push(bytes)).bind(first.port, '127.0.0.2'), 'listening');
    const [uptime, logLater] = [
      process.uptime,
      (message) => ((passed += 6), first.log.info(message), LogManager.flush()),
    ];
    let passed = 0;
    vi.spyOn(process, 'uptime').mockImplementation(() => uptime() + passed);
    await logLater('a');
    lookup.mockRejectedValue(new Error('EAI_AGAIN'));
    await logLater('b');
    lookup.mockResolvedValue([{ address: '127.0.0.2', family: 4 }]);
    await logLater('c');
    await eventually(() => expect([first.received.join(''), received.join('')]).toEqual(['a\nb\n', 'c\n']));
    expect(takeStatus()).toEqual([expect.stringMatching(/last known address.*EAI_AGAIN/)]);
  });

  test('a port on which nothing listens is reported, and holds up nothing', async () => {
    const { context, log } = open('Socket', await freePort(), 'protocol="udp"');
    for (const message of numbered(100)) log.info(message);
    await LogManager.flush();
    await eventually(() => expect(takeStatus()).toEqual([expect.stringContaining('nothing listens there')]));
    expect(context.getConfiguration().getAppender('A').dropped).toBe(0);
  });

  test('JSON that is too long is still JSON, or is counted', async () => {
    const { context, log, received } = await receiver('maxDatagramSize="1000"', '<JsonTemplateLayout/>');
    log.info(Object.fromEntries(numbered(500).map((name) => [name, 1])), 'nothing to cut');
    log.info({ id: 'r-1', body: '"🙂'.repeat(1000) }, 'the message');
    log.info({ numbers: Array(1000).fill(1) }, 'a list');
    await eventually(() => expect(received).toHaveLength(2));
    expect(Math.max(...received.map(({ length }) => length))).toBeLessThanOrEqual(1000);
    expect(JSON.parse(received[1]).numbers.join()).toMatch(/^(?:1,){300,}\.{3}$/);
    expect(JSON.parse(received[0])).toMatchObject({
      id: 'r-1',
      body: expect.stringMatching(/^["🙂]{200,}\.{3}$/u),
      message: 'the message',
    });
    expect([context.getConfiguration().getAppender('A').dropped, takeStatus()[0]]).toEqual([
      1,
      expect.stringContaining('too long'),
    ]);
  });

  test.each([
    ['', 8192, 3, 20_000],
    ['maxDatagramSize="112"', 112, 128, 12_000],
  ])('GELF goes in at most 128 chunks, with %j', async (attributes, size, count, length) => {
    const { log, received } = await receiver(
      attributes,
      '<JsonTemplateLayout eventTemplateUri="classpath:GelfLayout.json"/>',
    );
    log.info('x'.repeat(20_000));
    await eventually(() => expect(received).toHaveLength(count));
    const head = (at) => [0x1e, 0x0f, ...received[0].subarray(2, 10), at, count];
    expect(received.map((chunk) => [chunk.length <= size, ...chunk.subarray(0, 12)])).toEqual(
      received.map((_, at) => [true, ...head(at)]),
    );
    const message = JSON.parse(Buffer.concat(received.map((chunk) => chunk.subarray(12))));
    expect(message.short_message).toContain('x'.repeat(length));
  });
});

describe('TLS', () => {
  async function attempt(children, host = '127.0.0.1') {
    const folder = certificates();
    const seen = await collector(0, {
      cert: folder.read('server.pem'),
      key: folder.read('server.key'),
      ca: folder.read('ca.pem'),
      requestCert: true,
    });
    const text = element(
      'Socket',
      seen.port,
      'protocol="SSL"',
      children.replaceAll('location="', `location="${folder.dir}/`),
    );
    configure(xml(text.replace('127.0.0.1', host), '', 'shutdownTimeout="1000"')).log.info('secret');
    await LogManager.shutdown();
    return seen;
  }

  const PEM = '<TrustStore location="ca.pem"/><KeyStore location="client.pem"/>';

  test.each([
    ['PEM', `<Ssl>${PEM}</Ssl>`],
    [
      'PKCS12',
      '<Ssl><TrustStore location="trust.p12" password="changeit" type="PKCS12"/><KeyStore location="client.p12" passwordEnvironmentVariable="PASS"/></Ssl>',
    ],
    ['any host name', `<Ssl verifyHostName="false">${PEM}</Ssl>`, 'localhost'],
  ])('works with a private authority and a client certificate: %s', async (_, ssl, host) => {
    vi.stubEnv('PASS', 'changeit');
    const seen = await attempt(ssl, host);
    await eventually(() => expect(seen.text).toBe('secret\n'));
  });

  test.each([
    ['an unknown authority', '', undefined, /certificate/],
    ['another host name', `<Ssl>${PEM}</Ssl>`, 'localhost', /altnames|does not match/],
    [
      'a wrong password',
      '<Ssl><TrustStore location="trust.p12" password="hunter2"/></Ssl>',
      undefined,
      /trust.p12: the password is wrong/,
    ],
  ])('sends nothing with %s', async (_, ssl, host, message) => {
    const { text } = await attempt(ssl, host);
    const status = takeStatus().join();
    expect([text, status, status.includes('hunter2')]).toEqual(['', expect.stringMatching(message), false]);
  });

  test('lines wait while a client certificate is refused after the handshake', async () => {
    const keys = certificates();
    const secure = { cert: keys.read('server.pem'), key: keys.read('server.key'), minVersion: 'TLSv1.3' };
    const refusing = await collector(0, { ...secure, ca: keys.read('ca.pem'), requestCert: true });
    const { log } = open('Socket', refusing.port, '', `<Ssl><TrustStore location="${keys.path('ca.pem')}"/></Ssl>`);
    for (const message of numbered(50)) await sleep(3, log.info(message));
    await eventually(() => expect(takeStatus().join()).toContain('will try again'));
    await once(refusing.server.close(), 'close');
    const mended = await collector(refusing.port, secure);
    await eventually(() => expect(lines(mended.text).slice(-50)).toEqual(numbered(50)));
  });
});

describe('syslog', () => {
  const [TIME, HOST] = ['2024-03-05T14:07:09.123Z', os.hostname()];
  const call = (log) => ThreadContext.run({ k: 'v', b: 'x"]\\' }, () => log.info('a "q" é'));
  const pairs = (key, value) => [{ key, value }];

  // Log4j 2.19 wrote these same bytes for these settings, but for its own host and process.
  test.each([
    [() => new SyslogLayout({ facility: 'LOCAL3', newLine: true }), `<158>Mar  5 14:07:09 ${HOST} a "q" é\n`],
    [
      () => new Rfc5424Layout({ appName: 'app', newLine: true }),
      `<134>1 ${TIME} ${HOST} app ${process.pid} - [mdc@32473 b="x\\"\\]\\\\" k="v"] a "q" é\n`,
    ],
    [
      () =>
        new Rfc5424Layout({
          appName: 'app',
          messageId: 'M',
          enterpriseNumber: '123',
          facility: 'AUTH',
          mdcExcludes: 'b',
          loggerFields: [{ sdId: 'x', enterpriseId: '9', pairs: pairs('c', '%c{1}') }, { pairs: pairs('lvl', '%p') }],
        }),
      `<38>1 ${TIME} ${HOST} app ${process.pid} M [x@9 c="Orders"][mdc@123 k="v" lvl="INFO"] a "q" é`,
    ],
  ])('a record is as Log4j writes it, %#', (layout, expected) => {
    vi.setSystemTime(TIME);
    expect(logged(layout(), call)).toBe(expected);
  });

  test.each(['', 'format="RFC5424"', 'format="RFC5424" newLineEscape="&#10;"'])(
    'no text forges a record with %s',
    async (attributes) => {
      const seen = await collector();
      const forged = '\r\n<0>1 - - - - - - forged\0';
      open('Syslog', seen.port, attributes).log.error({ [`k"] ${forged}`]: forged }, forged, new Error(forged));
      await eventually(() => expect(seen.text).toMatch(/^<131>[^\n\r\0]*Error: [^\n\r\0]*\n$/));
    },
  );

  test('a BSD record has appName as its tag', async () => {
    const seen = await collector();
    open('Syslog', seen.port, 'appName="my shop:"').log.info('sshd: m');
    await eventually(() => expect(seen.text).toContain(` ${HOST} my_shop_[${process.pid}]: sshd: m\n`));
  });

  test.each([
    ['Syslog', '', '', 8096],
    ['Syslog', 'format="RFC5424"', '', 8096],
    ['Syslog', 'format="RFC5424" maxRecordSize="16KB"', '', 16_384],
    ['Syslog', 'useTlsMessageFormat="true"', '<Rfc5424Layout useTlsMessageFormat="true"/>', 8096],
    ['Socket', '', '<Rfc5424Layout useTlsMessageFormat="true"/>', 8096],
    ['Socket', '', '<SyslogLayout newLine="true"/>', 8096],
  ])('%s with %j and %j cuts a long record, and frames it once', async (type, attributes, layout, size) => {
    const seen = await collector();
    open(type, seen.port, attributes, layout).log.info('x'.repeat(20_000));
    await LogManager.flush();
    const frame = layout.includes('useTls') ? `${size} ` : '';
    expect([seen.text.slice(0, frame.length + 5), seen.text.length]).toEqual([`${frame}<134>`, frame.length + size]);
  });

  test('a record of any size is cut to a valid one that keeps its message', () => {
    const text = fc.string({
      unit: fc.constantFrom('a', '"', '\\', ']', '[', ' ', '=', '🙂', 'é', '\n'),
      maxLength: 400,
      size: 'max',
    });
    const valid = /^<134>1 (?:\S+ ){5}(?:-|(?:\[[^ =\]"]+(?: [^ =\]"]+="(?:[^"\\\]]|\\["\\\]])*")+\])+) START/;
    const check = (fields, message, limit) => {
      const record = logged(new Rfc5424Layout(), (log) => log.info({ ...fields }, 'START{}', message));
      const fitted = fitRecord(record, limit + HOST.length, Buffer.byteLength);
      expect(fitted).toMatch(valid);
      expect([Buffer.byteLength(fitted) <= limit + HOST.length, fitted.isWellFormed()]).toEqual([true, true]);
    };
    fc.assert(fc.property(fc.dictionary(fc.string(), text), text, fc.integer({ min: 80, max: 2000 }), check), {
      numRuns: 300,
    });
  });

  test('octet counting counts bytes', async () => {
    const seen = await collector();
    open('Syslog', seen.port, 'format="RFC5424" useTlsMessageFormat="true"');
    getLogger().info('日本語');
    await eventually(() => expect(seen.text).toMatch(/^\d+ <134>1 .*日本語$/));
    expect(parseInt(seen.text)).toBe(Buffer.byteLength(seen.text.replace(/^\d+ /, '')));
  });
});

test.each(['await LogManager.shutdown();', ''])(
  'a short-lived process gets every line through TLS 1.3, ending with "%s"',
  async (ending) => {
    const keys = certificates();
    const seen = await collector(0, { cert: keys.read('server.pem'), key: keys.read('server.key') });
    const ssl = `<Ssl protocol="TLSv1.3"><TrustStore location="${keys.path('ca.pem')}"/></Ssl>`;
    const folder = scratch({ 'log4j2.xml': xml(element('Socket', seen.port, '', ssl)) });
    expect(
      await run(folder, `for (let i = 0; i < 2000; i++) getLogger().info('x'.repeat(100)); ${ending}`),
    ).toMatchObject({ code: 0, stderr: '' });
    await eventually(() => expect(lines(seen.text)).toHaveLength(2000));
  },
);
