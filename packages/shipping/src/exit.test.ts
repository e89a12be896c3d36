import dgram from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import {
  certificates,
  eventually,
  freePort,
  httpCollector,
  lines,
  listen,
  numbered,
  run,
  scratch,
  xml,
} from '@millrace/test-support';
import { expect, onTestFinished, test } from 'vitest';

/** Starts a collector, and gives the appender for it and the lines that it gets. */
async function collector(kind) {
  const keys = certificates();
  const secure = {
    cert: keys.read('server.pem'),
    key: keys.read('server.key'),
    ca: keys.read('ca.pem'),
    requestCert: true,
  };
  const stores = `<TrustStore location="${keys.path('ca.pem')}"/><KeyStore location="${keys.path('client.p12')}" password="changeit"/>`;
  const ssl = /tls|https/.test(kind) ? `<Ssl>${stores}</Ssl>` : '';
  if (kind.startsWith('http')) {
    const { url, taken } = await httpCollector(undefined, { secure: ssl && secure });
    return { element: `<Http name="A" url="${url}" batchSize="10" gzip="true">${ssl}</Http>`, got: () => taken };
  }
  let text = '';
  let port;
  const read = (socket) => socket.on('error', () => {}).on('data', (data) => (text += data));
  if (kind === 'udp') {
    const socket = dgram.createSocket('udp4').on('message', (data) => (text += data));
    onTestFinished(() => socket.close());
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    port = socket.address().port;
  } else {
    port = await listen(ssl ? tls.createServer(secure, read) : net.createServer(read));
  }
  return {
    element: `<Socket name="A" host="127.0.0.1" port="${port}" protocol="${kind}">${ssl}</Socket>`,
    got: () => lines(text),
  };
}

const LOG = `for (let i = 0; i < 30; i++) getLogger().fatal('{}', i);`;

test.each(['tcp', 'tls', 'udp', 'http', 'https'])(
  'the last lines of a crash or an exit arrive over %s',
  async (kind) => {
    const { element, got } = await collector(kind);
    const folder = scratch({ 'log4j2.xml': xml(element) });
    const crashed = await run(folder, `${LOG} throw new Error('boom');`);
    const late = `process.on('exit', () => getLogger().info('late'));`;
    const exited = await run(
      folder,
      `getLogger().info('first'); await LogManager.flush(); ${late} ${LOG} process.exit(3);`,
    );
    expect([crashed.code, /millrace [A-Z]/.test(crashed.stderr), exited.code, exited.stderr]).toEqual([
      1,
      false,
      3,
      '',
    ]);
    const expected = [...numbered(30), 'first', ...numbered(30), 'late'];
    await eventually(() => expect(got()).toEqual(expected));
  },
);

test.each(['down', 'silent'])(
  'a collector that is %s at exit has its lines counted, and the exit code stays',
  async (state) => {
    const url = state === 'down' ? `http://127.0.0.1:${await freePort()}` : (await httpCollector(() => 'hang')).url;
    const folder = scratch({ 'log4j2.xml': xml(`<Http name="A" url="${url}"/>`, '', 'shutdownTimeout="300"') });
    expect(await run(folder, `${LOG} process.exit(3);`)).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('Dropped 30 events'),
    });
  },
);

test('a collector that hangs at exit does not cost another its lines', async () => {
  const [hung, well] = [await httpCollector(() => 'hang'), await httpCollector()];
  const appenders = [hung, well, hung].map(({ url }, at) => `<Http name="A${at}" url="${url}/${at}"/>`);
  const root = `<Root>${numbered(3, 'A')
    .map((name) => `<AppenderRef ref="${name}"/>`)
    .join('')}</Root>`;
  await run(
    scratch({ 'log4j2.xml': xml(appenders.join(''), root, 'shutdownTimeout="1000"') }),
    `getLogger().fatal('m'); process.exit();`,
  );
  expect(well.taken).toEqual(['m']);
});

test('at exit too, a port that accepts and closes has taken nothing', async () => {
  const port = await listen(
    net.createServer((socket) =>
      socket
        .on('error', () => {})
        .end()
        .resume(),
    ),
  );
  const folder = scratch({ 'log4j2.xml': xml(`<Socket name="A" host="127.0.0.1" port="${port}"/>`) });
  expect((await run(folder, `${LOG} process.exit();`)).stderr).toContain('Dropped 30 events');
});
