import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import zlib from 'node:zlib';
import { LogManager, PatternLayout } from '@millrace/core';
import { configure, listen, numbered, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { Writable } from 'node:stream';
import { attach, OutputStreamAppender, WriterAppender } from './index.js';

const MESSAGES = numbered(20_000, 'línea ');
const ALL = `${MESSAGES.join('\n')}\n`;

/** Each gives a target, and what it has received once it has been ended. */
const TARGETS = {
  'a file stream': () => {
    const folder = scratch();
    return [fs.createWriteStream(folder.path('a.log')), () => folder.read('a.log')];
  },
  'a socket': async () => {
    const server = net.createServer();
    const socket = net.connect(await listen(server), '127.0.0.1');
    const received = once(server, 'connection').then(([peer]) => text(peer));
    return [socket, () => received];
  },
  'an HTTP response': async () => {
    const server = http.createServer();
    const received = fetch(`http://127.0.0.1:${await listen(server)}`).then((response) => response.text());
    return [(await once(server, 'request'))[1], () => received];
  },
  'a gzip transform': () => {
    const gzip = zlib.createGzip();
    const received = text(gzip.pipe(zlib.createGunzip()));
    return [gzip, () => received];
  },
  "a child's stdin": () => {
    const child = spawn(process.execPath, ['-e', 'process.stdin.pipe(process.stdout)']);
    const received = text(child.stdout);
    return [child.stdin, () => received];
  },
  'a web WritableStream': () => {
    const { readable, writable } = new TransformStream();
    const received = text(readable);
    return [writable, () => received];
  },
  'a bare write': () => {
    const chunks = [];
    return [{ write: (chunk) => chunks.push(chunk) }, () => chunks.join('')];
  },
  'an async write': () => {
    const chunks = [];
    return [{ write: (chunk) => new Promise(setImmediate).then(() => chunks.push(chunk)) }, () => chunks.join('')];
  },
  'an emitter with drain but no callbacks': () => {
    const chunks = [];
    const target = new EventEmitter();
    target.write = (chunk) => (chunks.push(chunk), setImmediate(() => target.emit('drain')), false);
    return [target, () => chunks.join('')];
  },
};

test.each(Object.keys(TARGETS))('%s gets every line in order', async (kind) => {
  const { log } = configure(xml('<Null name="A"/>'));
  const [target, received] = await TARGETS[kind]();
  const attachment = attach(target, { end: true });
  for (const message of MESSAGES) log.info(message);
  await attachment.detach();
  expect([(await received()) === ALL, attachment.dropped]).toEqual([true, 0]);
});

test('an object-mode stream gets the events, as they were at the call', async () => {
  const { log } = configure(xml('<Null name="A"/>'));
  const events = new PassThrough({ objectMode: true });
  const attachment = attach(events, { end: true });
  const cart = { items: [] };
  for (let i = 0; i < 50; i++) log.warn({ cart }, 'has {}', cart.items.push(i));
  const [all] = await Promise.all([events.toArray(), attachment.detach()]);
  expect(all).toHaveLength(50);
  expect(all[1]).toMatchObject({
    message: 'has 2',
    loggerName: 'shop',
    level: { name: 'WARN' },
    fields: { cart: { items: [0, 1] } },
  });
});

test('WriterAppender writes strings and OutputStreamAppender bytes, with header and footer', async () => {
  const { context, log } = configure(xml('<Null name="A"/>'));
  const layout = new PatternLayout({ pattern: '%m', header: '<', footer: '>', charset: 'ISO-8859-1' });
  const [strings, bytes] = [[], []];
  const root = context.getConfiguration().getRootLogger();
  root.addAppender(new WriterAppender({ name: 'W', layout, target: { write: (chunk) => strings.push(chunk) } }));
  root.addAppender(new OutputStreamAppender({ name: 'O', layout, target: { write: (chunk) => bytes.push(...chunk) } }));
  log.info('é');
  await LogManager.shutdown();
  expect([strings, bytes]).toEqual([
    ['<', 'é', '>'],
    [0x3c, 0xe9, 0x3e],
  ]);
});

test.each(['await LogManager.shutdown()', 'process.exit()'])(
  'what comes after a stream failed is counted at %s',
  async (ending) => {
    const script = `
    const appender = new WriterAppender({ name: 'W', target: { write: () => JSON.parse('') } });
    LogManager.getContext().getConfiguration().getRootLogger().addAppender(appender);
    for (const message of 'abc') getLogger().info(message);
    ${ending};`;
    expect((await run(scratch(), script)).stderr).toMatch(/Detached.*\n.*Dropped 3 events in all.*\n$/);
  },
);

test('what waits for a stream is handed to it at exit', async () => {
  const script = `
    import { Writable } from 'node:stream';
    attach(new Writable({ highWaterMark: 1, write: (chunk, _, done) => done(void fs.appendFileSync('out', chunk)) }));
    for (let i = 0; i < 100; i++) getLogger().info(i);
    process.exit();`;
  const folder = scratch();
  await run(folder, script);
  expect(folder.read('out')).toBe(`${numbered(100).join('\n')}\n`);
});

test('a FileHandle gets every line in order, and one that fails is detached', async () => {
  const { log } = configure(xml('<Null name="A"/>'));
  const folder = scratch();
  const handles = [
    await fs.promises.open(folder.path('a.log'), 'w'),
    await fs.promises.open(folder.path('a.log'), 'r'),
  ];
  for (const handle of handles) attach(handle);
  for (const message of MESSAGES) log.info(message);
  await LogManager.shutdown();
  await Promise.all(handles.map((handle) => handle.close()));
  expect([folder.read('a.log') === ALL, takeStatus()]).toEqual([true, [expect.stringContaining('EBADF')]]);
});

test('at exit, stdout on a full pipe loses nothing, a last partial line is logged, and a busy stream is reported', async () => {
  const script = `
    attach(process.stdout);
    attach(fs.createWriteStream('a.log'));
    for (let i = 0; i < 20000; i++) getLogger().info('línea ' + i);
    toWritable('child').write('open');
    process.exit();`;
  const { stdout, stderr } = await run(scratch({ 'log4j2.xml': xml('<Null name="A"/>') }), script);
  expect([stdout === `${ALL}open\n`, stderr]).toEqual([true, expect.stringContaining('Exiting before')]);
});

test('an async write that logs after an await is not fed for ever', async () => {
  const { log } = configure(xml('<Null name="A"/>'));
  let writes = 0;
  const write = async () => {
    await null;
    if (++writes < 100) log.info('echo');
  };
  attach({ write });
  log.info('m');
  await new Promise(setImmediate);
  expect([writes, takeStatus()]).toEqual([1, [expect.stringContaining('kept from that stream')]]);
  await LogManager.shutdown();
  expect(takeStatus()).toEqual([expect.stringContaining('Dropped 1 event')]);
});

test('nor is a Writable whose write is async', async () => {
  const { log } = configure(xml('<Null name="A"/>'));
  const written = [];
  async function write(chunk, _, done) {
    written.push(String(chunk));
    await new Promise(setImmediate);
    if (written.length < 10) log.info('insert');
    done();
  }
  attach(new Writable({ write }));
  log.info('a');
  log.info('b');
  await LogManager.flush();
  await LogManager.shutdown();
  expect([written, takeStatus()]).toEqual([
    ['a\n', 'b\n'],
    ['kept from that stream', 'Dropped 2'].map((text) => expect.stringContaining(text)),
  ]);
});
