import dgram from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import os from 'node:os';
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
} from '@millrace/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Rfc5424Layout, SyslogLayout } from './index.js';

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

  test('over UDP each event is a datagram, cut between two characters', async () => {
    const [socket, received] = [dgram.createSocket('udp4'), []];
    onTestFinished(() => socket.close());
    await once(socket.on('message', (bytes) => received.push(bytes.toString())).bind(0, '127.0.0.1'), 'listening');
    const { log } = open('Socket', socket.address().port, 'protocol="udp" maxDatagramSize="17"');
    for (const message of ['short', '🙂'.repeat(9)]) log.info(message);
    await eventually(() => expect(received).toEqual(['short\n', '🙂🙂🙂...']));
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
