// What waiting costs is counted in descriptors, callbacks and calls to the disk, which no busy machine can change.
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LogManager } from '@millrace/core';
import {
  configure,
  eventually,
  freePort,
  httpCollector,
  listen,
  numbered,
  run,
  scratch,
  takeStatus,
  xml,
} from '@millrace/test-support';
import { expect, test } from 'vitest';

const routing = (url, attributes = '') =>
  `<Routing name="A" maxRoutes="10"><Routes pattern="$\${ctx:t}"><Route>
     <Http name="H" url="${url}/\${ctx:t}" ${attributes}/></Route></Routes></Routing>`;

/** Runs `work` in a new process, which then idles. Gives its most descriptors, and what it did in two idle seconds. */
async function costOf(folder, work) {
  const script = `import hooks from 'node:async_hooks'; import { setTimeout as sleep } from 'node:timers/promises';
    const [list, cost] = [fs.readdirSync, { descriptors: 0, callbacks: 0, diskCalls: 0 }];
    const before = list('/dev/fd').length;
    const look = () => (cost.descriptors = Math.max(cost.descriptors, list('/dev/fd').length - before));
    ${work}
    for (let i = 0; i < 20; i++) await sleep(100, look());
    for (const [name, call] of Object.entries(fs))
      if (name.endsWith('Sync')) fs[name] = (...args) => (cost.diskCalls++, call(...args));
    hooks.createHook({ before: () => cost.callbacks++ }).enable();
    await sleep(2000);
    fs.writeSync(1, JSON.stringify(cost));
    process.kill(process.pid, 'SIGKILL');`;
  return JSON.parse((await run(folder, script)).stdout);
}

test.each([
  ['asks for a pause', () => [503, { 'retry-after': '60' }], ''],
  ['hangs', () => 'hang', ''],
  ['asks for a pause, with a spool', () => [503, { 'retry-after': '60' }], 'spoolDirectory="spool"'],
  ['refuses connections', undefined, ''],
])('a thousand tenants cost no more than maxRoutes allows while their collector %s', async (_, answer, attributes) => {
  const url = answer ? (await httpCollector(answer)).url : `http://127.0.0.1:${await freePort()}`;
  const folder = scratch({ 'log4j2.xml': xml(routing(url, attributes), '', 'shutdownTimeout="60000" status="off"') });
  const cost = await costOf(
    folder,
    `for (let t = 0; t < 1000; t++) (getLogger().info({ t }, 'm'), t % 5 || (await sleep(5, look())));`,
  );
  expect(cost.descriptors).toBeLessThan(attributes ? 60 : 30);
  // Twenty tries a second for all that have been stopped, and the few of those that run.
  expect(cost.callbacks).toBeLessThan(answer ? 100 : 2500);
  expect(cost.diskCalls).toBeLessThan(200);
});

test.each(['', 'spool'])(
  'a burst over far more tenants than maxRoutes loses nothing, through a short outage too: %j',
  async (spool) => {
    const collector = await httpCollector(() => 503);
    const { log } = configure(
      xml(routing(collector.url, spool && `spoolDirectory="${scratch().dir}"`), '', 'shutdownTimeout="30000"'),
    );
    for (const t of numbered(500)) log.info({ t }, t);
    await eventually(() => expect(collector.requests.length).toBeGreaterThan(500));
    collector.answer = () => 204;
    await LogManager.shutdown();
    expect([collector.taken.sort(), takeStatus()]).toEqual([
      numbered(500).sort(),
      [expect.stringContaining('will try again')],
    ]);
  },
);

test("tenants whose collector fails keep no other tenant's events waiting", async () => {
  const { url, taken } = await httpCollector(({ path }) =>
    path.includes('bad') ? [429, { 'retry-after': '60' }] : 204,
  );
  const { log } = configure(xml(routing(url), '', 'shutdownTimeout="3000"'));
  for (const t of [...numbered(100, 'bad'), ...numbered(30)]) log.info({ t }, t);
  await LogManager.shutdown();
  expect(taken.sort()).toEqual(numbered(30).sort());
  takeStatus();
});

test('nor do tenants whose collector hangs', async () => {
  const { url, taken } = await httpCollector(({ path }) => (path.includes('bad') ? 'hang' : 204));
  const { log } = configure(xml(routing(url), '', 'shutdownTimeout="3000"'));
  for (const t of numbered(100).flatMap((t) => [`bad${t}`, t])) await sleep(2, log.info({ t }, t));
  await LogManager.shutdown();
  expect(taken.sort()).toEqual(numbered(100).sort());
  takeStatus();
});

test('a stopped route that has had no try waits on while others are being served', async () => {
  const taken = [];
  const server = http.createServer((request, response) =>
    setTimeout(() => (taken.push(request.url), response.end()), 400),
  );
  const { log } = configure(xml(routing(`http://127.0.0.1:${await listen(server)}`), '', 'shutdownTimeout="1500"'));
  for (const t of numbered(1200)) log.info({ t }, t);
  await eventually(() => expect(new Set(taken).size).toBe(1200));
  await LogManager.shutdown();
});

test('the stopped routes together keep no more than those that run may, and the rest is counted', async () => {
  const collector = await httpCollector(() => 503);
  const { log } = configure(
    xml(routing(collector.url, 'maxBuffered="10KB" batchSize="100"'), '', 'shutdownTimeout="30000"'),
  );
  for (const t of numbered(100)) for (let i = 0; i < 10; i++) log.info({ t }, 'x'.repeat(1000));
  collector.answer = () => 204;
  await LogManager.flush();
  const dropped = takeStatus().filter((line) => line.includes('Dropped 10 events')).length * 10;
  expect([collector.taken.length + dropped, collector.taken.length]).toEqual([1000, expect.closeTo(200, -2)]);
});

test('a spool of two thousand runs costs a few descriptors, nothing while it waits, and is sent in order', async () => {
  const port = await freePort();
  const element = `<Http name="A" url="http://127.0.0.1:${port}" batchSize="5000" spoolDirectory="spool"/>`;
  const folder = scratch({ 'log4j2.xml': xml(element, '', 'status="off"') });
  await run(folder, `for (const word of ['a', 'b']) getLogger().info(word); process.kill(process.pid, 'SIGKILL');`);
  const home = folder.path(`spool/${fs.readdirSync(folder.path('spool'))[0]}`);
  const [first] = fs.readdirSync(home);
  for (let run = 1; run < 2000; run++)
    fs.cpSync(
      path.join(home, first),
      path.join(home, first.replace(/^\d{5}/, `${run}`.padStart(5, '0')).replace('.', '0.')),
      { recursive: true },
    );
  const cost = await costOf(folder, 'LogManager.getContext();');
  expect([cost.descriptors < 10, cost.diskCalls < 30, fs.readdirSync(home).length]).toEqual([true, true, 1]);
  const { taken } = await httpCollector(undefined, { port });
  await run(folder, 'LogManager.getContext();');
  expect([taken.join(''), fs.existsSync(home)]).toEqual(['ab'.repeat(2000), false]);
});

test('timeouts of over 24 days are not taken for a millisecond', async () => {
  const [long, { url, taken }] = [2 ** 32, await httpCollector()];
  const element = `<Http name="A" url="${url}" connectTimeoutMillis="${long}" readTimeoutMillis="${long}"/>`;
  const folder = scratch({ 'log4j2.xml': xml(element, '', `shutdownTimeout="${long}"`) });
  expect([await run(folder, `getLogger().info('m');`), taken]).toMatchObject([{ code: 0, stderr: '' }, ['m']]);
});
