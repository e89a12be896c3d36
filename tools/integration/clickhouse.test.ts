import { LogManager } from '@millrace/core';
import {
  certificates,
  configure,
  eventually,
  httpCollector,
  lines,
  numbered,
  run,
  scratch,
  takeStatus,
  xml,
} from '@millrace/test-support';
import { expect, test } from 'vitest';
import { clickHouse, nginx, tinyproxy } from './collectors.js';

const TEMPLATE = {
  time: { $resolver: 'timestamp', epoch: { unit: 'secs', rounded: true } },
  message: { $resolver: 'message', stringified: true },
  n: { $resolver: 'mdc', key: 'n' },
};

async function store(nginxSettings) {
  const folder = scratch();
  const start = await clickHouse(folder);
  const server = await start();
  const query = async (sql) => (await fetch(`http://127.0.0.1:${server.port}`, { method: 'POST', body: sql })).text();
  expect(await query('CREATE TABLE logs (time DateTime, message String, n UInt32) ENGINE = Log')).toBe('');
  const { port } = await nginx(folder, server.port, nginxSettings);
  const config = (attributes) =>
    xml(
      `<Http name="A" url="http://127.0.0.1:${port}/?query=INSERT INTO logs FORMAT JSONEachRow" batchSize="50000" reconnectionDelayMillis="200" ${attributes}>
         <JsonTemplateLayout eventTemplate='${JSON.stringify(TEMPLATE)}'/>
       </Http>`,
      '',
      'shutdownTimeout="60000"',
    );
  const numbers = async () => lines(await query('SELECT n FROM logs SETTINGS max_threads = 1'));
  return { folder, config, start, stop: server.stop, numbers };
}

test.each([
  ['', ''],
  ['gzip="true"', ''],
  ['', 'client_max_body_size 64k;'],
])('ClickHouse behind nginx gets all but the mistyped events, with %j and %j', async (attributes, nginxSettings) => {
  const { config, numbers } = await store(nginxSettings);
  const { context, log } = configure(config(attributes));
  for (let n = 0; n < 20_000; n++) {
    if (n % 5000 === 7) log.info({ n: 'seven' }, 'mistyped');
    log.info({ n }, 'x'.repeat(200));
  }
  const appender = context.getConfiguration().getAppender('A');
  await LogManager.shutdown();
  expect([await numbers(), appender.dropped]).toEqual([numbered(20_000), 4]);
  expect(takeStatus().join()).toContain('it answered 500');
});

test('with a spool it gets everything, though both it and the writer were stopped', async () => {
  const { folder, config, start, stop, numbers } = await store();
  folder.write('log4j2.xml', config('spoolDirectory="spool"'));
  await stop();
  const script = `for (let n = 0; n < 20000; n++) getLogger().info({ n }, 'm'); setTimeout(() => process.kill(process.pid, 'SIGKILL'), 1000);`;
  expect((await run(folder, script)).stderr).toContain('it answered 502');
  await start();
  expect(await run(folder, 'LogManager.getContext();')).toMatchObject({ code: 0, stderr: '' });
  expect(await numbers()).toEqual(numbered(20_000));
});

test.each(['http', 'https'])('%s goes through tinyproxy, once it has the password', async (scheme) => {
  const keys = certificates();
  const secure = scheme === 'https' ? { cert: keys.read('server.pem'), key: keys.read('server.key') } : undefined;
  const [{ url, taken }, { port }] = [await httpCollector(undefined, { secure }), await tinyproxy(keys)];
  const open = (password) =>
    configure(
      xml(`<Http name="A" url="${url}" proxy="http://ann:${password}@127.0.0.1:${port}" spoolDirectory="${keys.path('spool')}">
        <Ssl><TrustStore location="${keys.path('ca.pem')}"/></Ssl></Http>`),
    ).log;
  open('wrong').info('a');
  // tinyproxy answers 401 where others say 407. Without a tunnel, that cannot be told from the collector's own.
  const refusal = scheme === 'https' ? /its proxy answered 40[17]/ : /it answered 401|its proxy answered 407/;
  await eventually(() => expect(takeStatus().join()).toMatch(refusal));
  const log = open('secret');
  for (const message of 'bc') log.info(message);
  await LogManager.shutdown();
  expect(taken).toEqual(['a', 'b', 'c']);
});
