import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LogManager } from '@millrace/core';
import {
  configure,
  eventually,
  freePort,
  httpCollector,
  lines,
  mount,
  needsRoot,
  numbered,
  run,
  scratch,
  start,
  takeStatus,
  xml,
} from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HttpAppender } from '@millrace/network';

/** A folder with a configuration for a spooled Http appender, whose collector is not there until `serve`. */
async function site(attributes = '', children = '') {
  const [folder, port] = [scratch(), await freePort()];
  const spool = folder.path('spool');
  const element = `<Http name="A" url="http://127.0.0.1:${port}/in" batchSize="500" reconnectionDelayMillis="20" spoolDirectory="${spool}" ${attributes}>${children}</Http>`;
  const text = (timeout = 20_000) => xml(element, '', `shutdownTimeout="${timeout}"`);
  folder.write('log4j2.xml', text());
  const entries = () =>
    (fs.existsSync(spool) ? fs.readdirSync(spool, { recursive: true }).sort() : []).map((name) =>
      path.join(spool, name),
    );
  const files = () => entries().filter((file) => fs.statSync(file).isFile());
  return {
    folder,
    spool,
    element,
    text,
    entries,
    files,
    size: () => files().reduce((sum, file) => sum + fs.statSync(file).size, 0),
    serve: (answer) => httpCollector(answer, { port }),
    open(timeout) {
      const { context, log } = configure(text(timeout));
      return { context, log, appender: context.getConfiguration().getAppender('A') };
    },
    /** Logs in a process that is killed as soon as the last call has returned. */
    crash: (script, options) =>
      run(folder, `const log = getLogger(); ${script}; process.kill(process.pid, 'SIGKILL');`, options),
  };
}

const count = (to, prefix = '') => `for (let i = 0; i < ${to}; i++) log.info('${prefix}{}', i)`;

test('events outlive kill -9, and a later process sends them in order and leaves nothing', async () => {
  const { folder, crash, serve, entries } = await site('maxSpooled="2MB"');
  await crash(count(5000, 'a'));
  await crash(count(5000, 'b'));
  const { taken } = await serve();
  expect(await run(folder, `getLogger().info('new');`)).toMatchObject({ code: 0, stderr: '' });
  expect([taken, entries()]).toEqual([[...numbered(5000, 'a'), ...numbered(5000, 'b'), 'new'], []]);
});

test('of the siblings of a dead process one adopts its events, and none those of the living', async () => {
  const { folder, serve } = await site();
  const idle = (name) =>
    start(folder, `const log = getLogger(); ${count(1000, name)}; console.log('up'); process.stdin.resume();`);
  const writers = ['a', 'b', 'c', 'd'].map(idle);
  await Promise.all(writers.map(({ says }) => says('up')));
  writers[0].process.kill('SIGKILL');
  writers[1].process.kill('SIGSTOP');
  const { taken } = await serve();
  const of = (name) => taken.filter(([first]) => first === name);
  await eventually(() => expect(taken).toHaveLength(3000));
  await sleep(1500);
  expect([...'abcd'].map(of)).toEqual([numbered(1000, 'a'), [], numbered(1000, 'c'), numbered(1000, 'd')]);
});

test('a process that is killed while sending costs at most one batch twice', async () => {
  const { folder, crash, serve } = await site();
  await crash(count(5000));
  const { taken, requests } = await serve(() => void (requests.length === 4 && sender.process.kill('SIGKILL')));
  const sender = start(folder, `LogManager.getContext(); process.stdin.resume();`);
  await sender.finished;
  await run(folder, `LogManager.getContext();`);
  expect(taken).toEqual([...numbered(2000), ...numbered(5000).slice(1500)]);
});

test('an outage far larger than memory loses nothing', async () => {
  const { folder, serve } = await site('maxBuffered="100KB"');
  const script = `for (let i = 0; i < 100000; i++) getLogger().info('{} {}', i, 'x'.repeat(1000));
    console.log('up'); await new Promise((go) => process.stdin.once('data', go)); await LogManager.shutdown(); process.exit();`;
  const writer = start(folder, script, { flags: ['--max-old-space-size=32'] });
  await writer.says('up');
  const { taken } = await serve();
  writer.process.stdin.write('go');
  expect((await writer.finished).code).toBe(0);
  expect(taken.map((line) => `${parseInt(line)}`)).toEqual(numbered(100_000));
});

test('maxSpooled bounds it across restarts, keeps room for warnings, and counts what it drops', async () => {
  const { crash, open, serve, size } = await site('maxSpooled="100KB"');
  await crash(count(2000, 'a'));
  const { log, appender } = open();
  for (const message of numbered(10_000, 'b')) log.info(message);
  log.warn('warning');
  expect([size() > 90_000, size() <= 102_400]).toEqual([true, true]);
  const { taken } = await serve();
  await LogManager.flush();
  log.info('room again');
  await LogManager.shutdown();
  expect(taken).toEqual([...numbered(2000, 'a'), ...numbered(10_000 - appender.dropped, 'b'), 'warning', 'room again']);
  expect(takeStatus().join()).toMatch(new RegExp(`is full.*Dropped ${appender.dropped} events`));
});

test('what cannot be sent at shutdown stays, and is not counted as dropped', async () => {
  const { open, serve } = await site();
  const { log, appender } = open(100);
  log.info('a');
  await LogManager.shutdown();
  expect([appender.dropped, takeStatus().at(-1)]).toEqual([0, expect.stringContaining('for another process to send')]);
  const { taken } = await serve();
  open().log.info('b');
  await LogManager.flush();
  expect(taken).toEqual(['a', 'b']);
});

test('what was delivered of a batch before a shutdown is not sent again', async () => {
  const { open, serve } = await site('', '<Property name="X-Tenant" value="$${ctx:t}"/>');
  const collector = await serve(({ text }) => (text === '5\n' ? 503 : 204));
  const { log } = open(300);
  for (const t of numbered(10)) log.info({ t }, t);
  await eventually(() => expect(collector.taken).toHaveLength(5));
  await LogManager.shutdown();
  // A try that the shutdown cut off may still be on its way, and must be refused too. This one comes after it.
  await fetch(collector.url, { method: 'POST', body: '5\n' });
  collector.answer = () => 204;
  open();
  await LogManager.flush();
  expect(collector.taken).toEqual(numbered(10));
  takeStatus();
});

test('a huge bad event that a dead process left does not block the one behind it', async () => {
  const { crash, open, serve } = await site();
  await crash(`log.info('é'.repeat(9e6)); log.info('good')`);
  const { taken } = await serve(({ text }) => (text.length > 100 ? 400 : 204));
  const { appender } = open();
  await LogManager.shutdown();
  expect([taken, appender.dropped]).toEqual([['good'], 1]);
  takeStatus();
});

test('a reload keeps the order, and sends what waited with the new credential', async () => {
  const { text, serve } = await site('', '<Property name="Authorization" value="$${token}"/>');
  const withToken = (token) =>
    text().replace('<Appenders>', `<Properties><Property name="token" value="${token}"/></Properties>$&`);
  const { taken } = await serve(({ headers }) => (headers.authorization === 'new' ? 204 : 401));
  configure(withToken('old')).log.info('a');
  await eventually(() => expect(takeStatus().join()).toContain('401'));
  configure(withToken('new')).log.info('b');
  await LogManager.flush();
  expect(taken).toEqual(['a', 'b']);
});

describe('damage', () => {
  test('a changed, missing or extra byte anywhere costs at most one record, which is counted', async () => {
    const { folder, spool, crash, serve, open, files } = await site();
    await crash(count(20, 'record '));
    const [file] = files();
    const whole = fs.readFileSync(file);
    fs.renameSync(spool, folder.path('copy'));
    const { taken } = await serve();
    const check = async (at, removed, added) => {
      fs.cpSync(folder.path('copy'), spool, { recursive: true });
      fs.writeFileSync(file, Buffer.concat([whole.subarray(0, at), added, whole.subarray(at + removed)]));
      const { appender } = open();
      await LogManager.shutdown();
      const got = taken.splice(0);
      expect(got).toEqual(numbered(20, 'record ').filter((message) => got.includes(message)));
      expect(got.length).toBeGreaterThanOrEqual(19);
      expect(got.length + appender.dropped).toBeGreaterThanOrEqual(20);
      expect(files()).toEqual([]);
      takeStatus();
    };
    const cases = [fc.nat(whole.length - 1), fc.nat(1), fc.uint8Array({ maxLength: 3 })];
    await fc.assert(fc.asyncProperty(...cases, check), { numRuns: 200 });
  });

  test('a torn end, a hole and an empty file cost only their own records', async () => {
    const { crash, serve, open, files } = await site('maxSpooled="64KB"');
    await crash(count(200, 'r'));
    const [torn, holed, emptied] = files();
    const third = [...fs.readFileSync(emptied, 'latin1').matchAll(/r\d+\n/g)].length;
    fs.truncateSync(torn, fs.statSync(torn).size - 2);
    const bytes = fs.readFileSync(holed);
    fs.writeFileSync(holed, bytes.fill(0, bytes.indexOf('r60\n'), bytes.indexOf('r64\n')));
    fs.truncateSync(emptied);
    const { taken } = await serve();
    const { appender } = open();
    await LogManager.shutdown();
    expect([taken.length, appender.dropped, files()]).toEqual([200 - 6 - third, 6, []]);
    expect(takeStatus()[0]).toContain('torn or damaged');
  });

  test('a spool that is deleted while in use is made again', async () => {
    const { spool, serve, open, files } = await site();
    const { log } = open();
    log.info('a');
    fs.rmSync(spool, { recursive: true });
    await sleep(1100);
    log.info('b');
    expect(files()).toHaveLength(1);
    const { taken } = await serve();
    await LogManager.flush();
    expect(taken).toEqual(['a', 'b']);
    takeStatus();
  });

  test('while its disk is full events wait in memory, and then move to the disk in order', async (context) => {
    const { spool, serve, open, files } = await site();
    fs.mkdirSync(spool);
    mount(context, spool, '-t', 'tmpfs', '-o', 'size=256k,mode=700', 'tmpfs');
    fs.writeFileSync(`${spool}/filler`, Buffer.alloc(240 * 1024));
    const { log, appender } = open();
    for (const message of numbered(3000)) log.info(message);
    await sleep(50);
    fs.rmSync(`${spool}/filler`);
    log.info('3000');
    expect(fs.readFileSync(files().at(-1), 'latin1')).toMatch(/2999\n[^]*3000\n$/);
    const { taken } = await serve();
    await LogManager.shutdown();
    expect([taken, appender.dropped, takeStatus()[0]]).toEqual([numbered(3001), 0, expect.stringContaining('ENOSPC')]);
  });

  test('a spool that cannot be made does not stop delivery', async () => {
    const { spool, serve, open } = await site();
    fs.writeFileSync(spool, '');
    const { taken } = await serve();
    const { log } = open();
    for (const message of numbered(1000)) log.info(message);
    await LogManager.shutdown();
    expect([taken, takeStatus()[0]]).toEqual([numbered(1000), expect.stringContaining(spool)]);
  });
});

describe('privacy', () => {
  test("its files are the user's alone and hold no credential, while each event keeps its own header", async () => {
    const headers = {
      Authorization: 'Bearer hunter2',
      'X-Api-Key': '$${env:KEY}',
      'X-Team': '$${env:KEY}',
      'X-Lower': '$${lower:$${env:KEY}}',
      'X-Account': '$${ctx:account:-$${env:KEY}}',
      'X-Plan': '$${ctx:plan:-${env:KEY}}',
      'X-Tenant': '$${ctx:t}',
      'X-Route': '${env:KEY}/$${ctx:t}/$${env:KEY}',
    };
    const properties = Object.entries(headers).map(([name, value]) => `<Property name="${name}" value="${value}"/>`);
    const { folder, text, spool, crash, serve, entries, files } = await site('', properties.join(''));
    folder.write('log4j2.xml', text().replace('//', '//u:hunter2@').replace('/in', '/in?token=hunter2'));
    const env = { KEY: 'hunter2' };
    await crash(`process.umask(0); for (const t of 'ab') log.info({ t }, t)`, { env });
    expect([spool, ...entries()].map((entry) => fs.statSync(entry).mode & 0o077)).toEqual([0, 0, 0, 0]);
    expect(entries() + files().map((file) => fs.readFileSync(file))).toMatch(/^(?![^]*hunter2)[^]*millrace spool 1\n/);
    const { requests } = await serve();
    await run(folder, 'LogManager.getContext();', { env });
    expect(requests).toMatchObject(
      [...'ab'].map((t) => ({
        text: `${t}\n`,
        headers: { 'x-tenant': t, 'x-api-key': 'hunter2', 'x-account': 'hunter2', 'x-route': `hunter2/${t}/hunter2` },
      })),
    );
  });

  test("an event keeps its header's value when the appender's headers change", async () => {
    const { folder, text, crash, serve } = await site('', '<Property name="X-Tenant" value="$${ctx:t}"/>');
    await crash(`log.info({ t: 'a' }, 'm')`);
    const { requests } = await serve();
    folder.write('log4j2.xml', text().replace('X-Tenant', 'X-Team').replace('ctx:t', 'ctx:team:-none'));
    await run(folder, 'LogManager.getContext();');
    expect(requests).toMatchObject([{ headers: { 'x-tenant': 'a', 'x-team': 'none' } }]);
  });

  test('a credential that comes from the event is refused', () => {
    const options = {
      name: 'A',
      url: 'http://127.0.0.1:1',
      spoolDirectory: 'spool',
      headers: { Authorization: '${ctx:token}' },
    };
    expect(() => new HttpAppender(options)).toThrow(/authorization is a credential/);
  });

  test('events are never sent to another collector, and the operator is told of them', async () => {
    const { folder, text, crash, serve } = await site();
    await crash(count(1));
    const { requests } = await serve();
    folder.write('log4j2.xml', text().replace('/in', '/other'));
    const { stderr } = await run(folder, 'LogManager.getContext();');
    expect(requests).toEqual([]);
    const [, from, to] = /Events wait in (\S+) .* into (\S+)\.$/m.exec(stderr);
    fs.renameSync(from, to);
    await run(folder, 'LogManager.getContext();');
    expect(requests).toMatchObject([{ path: '/other', text: '0\n' }]);
  });

  test("the routes of a Routing never send each other's events", async () => {
    const { folder, element, crash, serve } = await site('', '<Property name="Authorization" value="${ctx:t}"/>');
    folder.write(
      'log4j2.xml',
      xml(`<Routing name="A"><Routes pattern="$\${ctx:t}"><Route>${element}</Route></Routes></Routing>`),
    );
    await crash(`for (const t of 'ab') log.info({ t }, t)`);
    const { requests } = await serve();
    const { stderr } = await run(
      folder,
      `for (const t of 'ba') { getLogger().info({ t }, t); await LogManager.flush(); }`,
    );
    expect(stderr).toBe('');
    const sent = requests.flatMap(({ headers, text }) => lines(text).map((line) => headers.authorization + line));
    expect(sent.sort()).toEqual(['aa', 'aa', 'bb', 'bb']);
  });

  test('a folder that another user has put in a public place is not used', async (context) => {
    const { folder, spool, crash, serve, entries } = await site();
    needsRoot(context, folder);
    await crash(count(1));
    fs.chmodSync(spool, 0o1777);
    fs.chownSync(entries()[0], 1, 1);
    const { taken } = await serve();
    expect([(await run(folder, `getLogger().info('own');`)).stderr, taken]).toEqual([
      expect.stringContaining('another user'),
      ['own'],
    ]);
  });
});

test('files of format 1 are read, and those of a later format are left alone', async () => {
  const { crash, serve, open, files } = await site();
  await crash(count(1, 'a'));
  await crash(count(1, 'b'));
  const [first, second] = files();
  // Two records, of which the first was delivered.
  const stored =
    'bWlsbHJhY2Ugc3Bvb2wgMQqL5RncNAAAAAEAAAD/9RqaPdgAAAAAAAAAAAUAAABzZW50Cv/1JOMDOwEAAAAUAAAAAwAAAFtbIngtdGVuYW50IixbInQiXV1dw6kK';
  fs.writeFileSync(first, Buffer.from(stored, 'base64'));
  fs.renameSync(second, second.replace(/1$/, '2'));
  const { requests } = await serve();
  open();
  await LogManager.shutdown();
  expect([requests, files().length]).toMatchObject([[{ text: 'é\n', headers: { 'x-tenant': 't' } }], 1]);
  expect(takeStatus()).toEqual([expect.stringContaining('a later version')]);
});

test('a Failover gets only what a full spool refuses', async () => {
  const { element, serve } = await site('ignoreExceptions="false" maxSpooled="2KB"');
  const failover =
    '<List name="B"/><Failover name="F" primary="A"><Failovers><AppenderRef ref="B"/></Failovers></Failover>';
  const { log, list } = configure(xml(element + failover, '<Root level="info"><AppenderRef ref="F"/></Root>'));
  for (const message of numbered(200)) await sleep(1, log.info(message));
  const { taken } = await serve();
  await LogManager.flush();
  expect([taken.length > 50, [...taken, ...list('B')]]).toEqual([true, numbered(200)]);
  takeStatus();
});
