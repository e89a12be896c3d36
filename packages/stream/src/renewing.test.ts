import http from 'node:http';
import net from 'node:net';
import { PassThrough, Writable } from 'node:stream';
import { LogManager } from '@millrace/core';
import {
  configure,
  eventually,
  freePort,
  lines,
  listen,
  numbered,
  run,
  scratch,
  takeStatus,
  xml,
} from '@millrace/test-support';
import { expect, test } from 'vitest';
import { attach } from './index.js';

const start = (attributes) => configure(xml('<Null name="A"/>', '', attributes));

function collector() {
  const kept = { text: '', sockets: [] };
  const server = net.createServer((socket) => {
    kept.sockets.push(socket.on('error', () => {}).on('data', (data) => (kept.text += data)));
  });
  return Object.assign(kept, { server });
}

test('lines wait for a server that is not up yet, and go on after each reset', async () => {
  const [{ log }, port, far] = [start(), await freePort(), collector()];
  const attachment = attach(() => net.connect(port, '127.0.0.1'));
  log.info('early');
  await eventually(() => expect(takeStatus().join()).toMatch(/Lost .*ECONNREFUSED.*made again/));
  await listen(far.server, port);
  for (const [at, message] of ['second', 'third'].entries()) {
    await eventually(() => expect(lines(far.text)).toHaveLength(at + 1));
    far.sockets[at].resetAndDestroy();
    await eventually(() => expect(far.sockets).toHaveLength(at + 2));
    log.info(message);
  }
  await attachment.detach();
  await eventually(() => expect(far.sockets[2].readableEnded).toBe(true));
  expect([lines(far.text), attachment.dropped]).toEqual([['early', 'second', 'third'], 0]);
  takeStatus();
});

test('a pipeline is made again when the server closes its last stream', async () => {
  const [{ log }, far] = [start(), collector()];
  const port = await listen(far.server);
  attach(() => [new PassThrough(), net.connect(port, '127.0.0.1')]);
  await eventually(() => far.sockets[0].end());
  await eventually(() => expect(takeStatus().join()).toContain('its part 2 was ended'));
  log.info('a');
  await eventually(() => expect(far.text).toBe('a\n'));
});

test('the pause grows while the function fails, however it does', async () => {
  start();
  const times = [];
  const failures = [
    () => JSON.parse(''),
    () => Promise.reject(new Error('down')),
    () => 'no stream',
    () => new Writable().destroy(),
  ];
  attach(() => failures[(times.push(performance.now()) - 1) % 4]());
  await eventually(() => expect(times.length).toBeGreaterThan(4));
  const pauses = times.slice(1).map((time, at) => time - times[at]);
  expect(pauses.slice(0, 4).map((pause, at) => pause >= 90 * 2 ** at)).toEqual([true, true, true, true]);
  expect(takeStatus()).toEqual([expect.stringContaining('Lost the stream')]);
});

test('what a lost stream had not written goes to the next, in order', async () => {
  const { log } = start();
  const got = [];
  const make = (room = 30) =>
    new Writable({
      objectMode: true,
      write: ({ message }, _, done) =>
        setImmediate(() => (room-- > 0 ? done(void got.push(message)) : done(new Error('full')))),
    });
  attach(async () => make());
  for (const line of numbered(100)) log.info(line);
  await LogManager.shutdown();
  expect(got).toEqual(numbered(100));
  takeStatus();
});

test('what waits is bounded, and the rest is counted', async () => {
  const [{ log }, port, far] = [start(), await freePort(), collector()];
  const attachment = attach(() => net.connect(port, '127.0.0.1'), { maxBuffered: 1000 });
  for (const line of numbered(1000)) log.info(line);
  await listen(far.server, port);
  await attachment.detach();
  await eventually(() => expect(lines(far.text).length + attachment.dropped).toBe(1000));
  expect(far.text.length).toBeLessThanOrEqual(1000);
  expect(takeStatus().join()).toContain(`Dropped ${attachment.dropped} events`);
});

test('a process ends by itself once its lines are sent, or counted if the server stays down', async () => {
  const far = collector();
  const program = (port) => `import net from 'node:net';
    Configurator.initialize(newConfigurationBuilder({ console: false }).setShutdownTimeout(500).build());
    attach(() => net.connect(${port}, '127.0.0.1'));
    for (const message of 'ab') getLogger().info(message);`;
  expect(await run(scratch(), program(await listen(far.server)))).toMatchObject({ code: 0, stderr: '' });
  await eventually(() => expect(far.text).toBe('a\nb\n'));
  expect(await run(scratch(), program(await freePort()))).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/Dropped 2 events/),
  });
});

test('a script that ends at once still has a failed write tried again', async () => {
  const code = `import { Writable } from 'node:stream'; configure({ console: false }); let count = 0;
    attach(() => new Writable({ write: (line, _, done) => (count++ ? done(console.log(String(line))) : done(new Error('busy'))) }));
    getLogger().info('a');`;
  expect((await run(scratch(), code)).stdout).toBe('a\n\n');
});

test.each(['', 'await LogManager.shutdown(); process.exit();'])(
  'a slow server that answers gets every line: %s',
  async (end) => {
    const far = collector();
    far.server.on('connection', (socket) =>
      socket.on('data', () => (socket.pause().write('ok'), setTimeout(() => socket.resume(), 10))),
    );
    const code = `import net from 'node:net'; configure({ console: false });
    attach(() => net.connect(${await listen(far.server)}, '127.0.0.1'));
    for (let i = 0; i < 20000; i++) getLogger().info('x'.repeat(100)); ${end}`;
    expect(await run(scratch(), code)).toMatchObject({ code: 0, stderr: '' });
    await eventually(() => expect(lines(far.text)).toHaveLength(20000), 300);
  },
);

test('a socket that was given as it is says how to connect again', async () => {
  const [{ log }, far] = [start(), collector()];
  attach(net.connect(await listen(far.server), '127.0.0.1'));
  log.info('a');
  await eventually(() => expect(far.text).toBe('a\n'));
  far.sockets[0].resetAndDestroy();
  await eventually(() => expect(takeStatus().join()).toContain('give attach a function'));
});

test('a browser that leaves a stream of events is no error', async () => {
  const { log } = configure(xml('<Null name="A"/>', '<Root level="off"/>'));
  const port = await listen(
    http.createServer((_, response) => {
      attach(response, { level: 'info' });
      log.info('hello');
    }),
  );
  const request = http.get({ port, host: '127.0.0.1' }, (response) => response.once('data', () => request.destroy()));
  await new Promise((resolve) => request.on('close', resolve));
  await eventually(() => expect(log.isEnabled('info')).toBe(false));
  expect(takeStatus()).toEqual([]);
});
