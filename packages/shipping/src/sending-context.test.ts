import { AsyncLocalStorage } from 'node:async_hooks';
import channels from 'node:diagnostics_channel';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { getLogger, LogManager, ThreadContext } from '@millrace/core';
import { configure, eventually, httpCollector, listen, run, scratch, takeStatus, xml } from '@millrace/test-support';
import { expect, onTestFinished, test } from 'vitest';

function onEach(channel, listener) {
  channels.subscribe(channel, listener);
  onTestFinished(() => channels.unsubscribe(channel, listener));
}

const refs = (...names) => `<Root level="all">${names.map((name) => `<AppenderRef ref="${name}"/>`).join('')}</Root>`;

test('a request to a collector has the context of no caller, even in a route that the caller made', async () => {
  const [storage, seen] = [new AsyncLocalStorage(), []];
  const { url } = await httpCollector();
  onEach('http.client.request.start', () => seen.push([storage.getStore(), ThreadContext.getContext()]));
  const { log } = configure(
    xml(
      `<Routing name="A"><Routes pattern="$\${ctx:t}"><Route><Http name="H" url="${url}"/></Route></Routes></Routing>`,
    ),
  );
  await storage.run('user', () => ThreadContext.run({ t: 'a' }, () => (log.info('m'), LogManager.flush())));
  expect(seen).toEqual([[undefined, {}]]);
});

test('nor that of a request in which Millrace was first loaded', async () => {
  const { url } = await httpCollector();
  const folder = scratch({
    'log4j2.xml': xml(`<Http name="A" url="${url}"/>`),
    'app.cjs': `const storage = new (require('node:async_hooks').AsyncLocalStorage)();
      require('node:diagnostics_channel').subscribe('http.client.request.start', () => console.log(storage.getStore()));
      storage.run('user', () => require('millrace').getLogger().info('m'));`,
  });
  expect(await run(folder, 'app.cjs')).toMatchObject({ stdout: 'undefined\n', stderr: '' });
});

test('what is logged because of sending, at once or later, goes to no collector but to every other appender', async () => {
  const { url, taken } = await httpCollector(() => [204, { connection: 'close' }]);
  let text = '';
  const port = await listen(net.createServer((socket) => socket.on('data', (data) => (text += data))));
  onEach('net.client.socket', ({ socket }) => {
    getLogger('net').debug('connecting');
    socket.once('connect', () => setTimeout(() => getLogger('net').debug('later'), 150));
  });
  const elements = `<Http name="H" url="${url}"/><Socket name="S" host="127.0.0.1" port="${port}"/><List name="L"/>`;
  const { log, list } = configure(xml(elements, refs('H', 'S', 'L')));
  log.info('a');
  await sleep(500);
  log.info('b');
  await LogManager.flush();
  await sleep(300);
  expect([taken, text, list('L').filter((line) => line === 'later').length]).toEqual([['a', 'b'], 'a\nb\n', 3]);
  expect(takeStatus()).toEqual([...'HS'].map((name) => expect.stringContaining(`kept from the appender "${name}"`)));
});

test('a timer of the application that a hook has started is soon its own again', async () => {
  const { url, taken } = await httpCollector();
  let timer;
  onEach('http.client.request.start', () => (timer ??= setTimeout(() => getLogger().info('own'), 1000)));
  configure(xml(`<Http name="A" url="${url}"/>`)).log.info('m');
  await eventually(() => expect(taken).toEqual(['m', 'own']));
});

test("what a failing collector hands to a Failover's other collector is no echo", async () => {
  const [down, up] = [await httpCollector(() => 503), await httpCollector()];
  const { log } = configure(
    xml(`<Http name="H" url="${down.url}" ignoreExceptions="false"/><Http name="B" url="${up.url}"/>
      <Failover name="A" primary="H"><Failovers><AppenderRef ref="B"/></Failovers></Failover>`),
  );
  log.info('m');
  await LogManager.flush();
  await LogManager.flush();
  expect(up.taken).toEqual(['m']);
  takeStatus();
});
