import crypto from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import readline from 'node:readline';
import { Writable } from 'node:stream';
import { json, text } from 'node:stream/consumers';
import { attach, Configurator, getLogger, LogManager, ThreadContext } from 'millrace';
import { provideHealth } from '@millrace/core/spi';
import {
  configure,
  eventually,
  freePort,
  listen,
  numbered,
  rollingFile,
  scratch,
  takeStatus,
  tree,
  xml,
} from '@millrace/test-support';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { controlHandler } from '../index.js';

const TOKEN = 'the-token';
const AUTHORIZED = { authorization: `Bearer ${TOKEN}` };
const LOGGERS = '<Logger name="com.example" level="debug"/><Root level="info"><AppenderRef ref="A"/></Root>';
const CONFIGURATION = xml('<List name="A"><PatternLayout pattern="%p %c %m"/></List>', LOGGERS);

async function mount(handler = controlHandler({ token: TOKEN })) {
  const server = http.createServer(handler);
  const port = await listen(server);
  const open = (path, { body, method = body === undefined ? 'GET' : 'POST', headers = AUTHORIZED } = {}) =>
    new Promise((resolve, reject) =>
      http
        .request({ host: '127.0.0.1', port, path, method, headers, agent: false }, resolve)
        .on('error', reject)
        .end(typeof body === 'object' ? JSON.stringify(body) : body),
    );
  const statusOf = async (...call) => (await open(...call)).resume().statusCode;
  const get = async (path) => json(await open(path));
  async function tail(query = '') {
    const response = await open(`/tail?${query}`);
    const lines = [];
    const reader = readline.createInterface(response).on('line', (line) => lines.push(JSON.parse(line)));
    reader.on('error', () => {});
    return { response, lines, reader, until: (count) => eventually(() => expect(lines.length).toBe(count)) };
  }
  const set = (name, body) => statusOf(`/loggers/${name}`, { body });
  return { server, port, open, statusOf, get, tail, set };
}

/** Levels that are set from outside outlast a shutdown, and so a test. */
async function setUp(text = CONFIGURATION) {
  const mounted = await mount();
  onTestFinished(async () => {
    configure(CONFIGURATION);
    for (const { logger } of (await mounted.get('/status')).overrides) await mounted.set(logger, { reset: true });
  });
  return { ...configure(text), ...mounted };
}

describe("the routes of Spring Boot Actuator's reference", () => {
  test('retrieving all loggers', async () => {
    const { get } = await setUp();
    getLogger('com.example.Orders');
    expect(await get('/loggers')).toEqual({
      levels: ['OFF', 'FATAL', 'ERROR', 'WARN', 'INFO', 'DEBUG', 'TRACE'],
      loggers: {
        ROOT: { configuredLevel: 'INFO', effectiveLevel: 'INFO' },
        com: { configuredLevel: null, effectiveLevel: 'INFO' },
        'com.example': { configuredLevel: 'DEBUG', effectiveLevel: 'DEBUG' },
        'com.example.Orders': { configuredLevel: null, effectiveLevel: 'DEBUG' },
        shop: { configuredLevel: null, effectiveLevel: 'INFO' },
      },
      groups: {},
    });
  });

  test('retrieving a single logger, in the media type that is asked for', async () => {
    const { open, statusOf } = await setUp();
    const accept = 'application/vnd.spring-boot.actuator.v3+json';
    const response = await open('/loggers/com.example', { headers: { ...AUTHORIZED, accept } });
    expect(response.headers['content-type']).toBe(accept);
    expect(await json(response)).toEqual({ configuredLevel: 'DEBUG', effectiveLevel: 'DEBUG' });
    for (const name of ['unknown', '__proto__', 'toString']) expect(await statusOf(`/loggers/${name}`)).toBe(404);
  });

  test('setting a level, in any letter case, and clearing it', async () => {
    const { get, set } = await setUp();
    expect(await set('com.example', { configuredLevel: 'trace' })).toBe(204);
    expect(await get('/loggers/com.example')).toEqual({ configuredLevel: 'TRACE', effectiveLevel: 'TRACE' });
    for (const body of [{}, { configuredLevel: null }]) {
      await set('com.example', { configuredLevel: 'ERROR' });
      expect(await set('com.example', body)).toBe(204);
      expect(await get('/loggers/com.example')).toEqual({ configuredLevel: null, effectiveLevel: 'INFO' });
    }
    await set('ROOT', { configuredLevel: 'WARN' });
    expect(getLogger('com.example').getLevel().name).toBe('WARN');
  });
});

describe('Spring Boot Admin', () => {
  const accept = 'application/vnd.spring-boot.actuator.v3+json, application/json';
  const authorization = `Basic ${btoa(`admin:${TOKEN}`)}`;

  test('finds the routes by the index, or by asking each', async () => {
    await setUp();
    const { open, statusOf, port } = await mount(controlHandler({ token: TOKEN, base: '/actuator' }));
    const headers = { accept, authorization };
    const { _links } = await json(await open('/actuator', { headers }));
    expect(_links.loggers).toEqual({ href: `http://127.0.0.1:${port}/actuator/loggers`, templated: false });
    expect(await (await fetch(_links.health.href, { headers })).json()).toEqual({ status: 'UP' });
    const probe = (route, headers) => statusOf(`/actuator/${route}`, { method: 'OPTIONS', headers });
    expect(await Promise.all(['loggers', 'env', 'metrics'].map((route) => probe(route, headers)))).toEqual([
      204, 404, 405,
    ]);
    expect([await probe('loggers', {}), await statusOf('/actuator', { headers: { accept } })]).toEqual([401, 401]);
  });

  test('sets a level through its proxy, which passes on the Origin of its page, and no answer allows another origin', async () => {
    const { open, log } = await setUp();
    const headers = { accept, authorization, origin: 'http://admin.example', 'x-requested-with': 'XMLHttpRequest' };
    const answers = [
      await open('/loggers/shop', { headers, body: { configuredLevel: 'TRACE' } }),
      await open('/loggers', { headers, method: 'OPTIONS' }),
    ];
    expect([answers[0].statusCode, log.isEnabled('trace')]).toEqual([204, true]);
    expect(answers.flatMap(({ headers }) => Object.keys(headers)).join()).not.toContain('access-control');
  });
});

test('the metrics count events by level, and keep a total through a reload', async () => {
  const socket = `<Socket name='a "b"' host="127.0.0.1" port="${await freePort()}" maxBuffered="3"/>`;
  const configuration = (more) =>
    xml(
      socket.replace('/>', `${more}/>`),
      `<Root level="info"><AppenderRef ref='a "b"'/></Root>`,
      'status="off" shutdownTimeout="50"',
    );
  const { open, log } = await setUp(configuration(''));
  const scrape = async () => {
    const samples = (await text(await open('/metrics'))).split('\n').filter((line) => line && !line.startsWith('#'));
    return Object.fromEntries(samples.map((line) => [line.replace(/ \d+$/, ''), Number(/\d+$/.exec(line))]));
  };
  const before = await scrape();
  for (const level of ['debug', 'info', 'info', 'error']) log.log(level, 'm');
  const after = await scrape();
  const [dropped, waiting] = ['dropped_total', 'waiting'].map((name) => `millrace_${name}{appender="a \\"b\\""}`);
  const counted = ['DEBUG', 'INFO', 'ERROR']
    .map((level) => `millrace_events_total{level="${level}"}`)
    .map((name) => after[name] - before[name]);
  expect([counted, after[dropped], after[waiting]]).toEqual([[0, 2, 1], 2, 1]);
  // The first reload keeps the queue and its count, and the second has a new one.
  for (const more of [' connectTimeoutMillis="99"', ' protocol="ssl"']) {
    log.info('dropped');
    configure(configuration(more));
  }
  for (const message of 'ab') log.info(message);
  expect(await scrape()).toMatchObject({ [dropped]: 5, [waiting]: 1 });
  await LogManager.shutdown();
});

describe('a level', () => {
  const levelOf = (name) => getLogger(name).getLevel().name;

  test('lasts through reloads until it is reset, and leaves the appenders as they are', async () => {
    const { set, list, log } = await setUp();
    await set('shop', { configuredLevel: 'debug' });
    Configurator.reconfigure();
    log.debug('kept');
    await set('shop', { reset: true });
    log.debug('not kept');
    expect(list()).toEqual(['DEBUG shop kept', expect.stringContaining('was reset')]);
  });

  test('for a while gives way to what was there before, also after a reload', async () => {
    const { set, get } = await setUp();
    await set('shop', { configuredLevel: 'warn' });
    await set('shop', { configuredLevel: 'trace', duration: '1h' });
    expect((await get('/status')).overrides).toEqual([
      { logger: 'shop', level: 'TRACE', remaining: expect.closeTo(3_600_000, -5) },
    ]);
    await set('shop', { configuredLevel: 'debug', duration: '200ms' });
    await set('com.example', { configuredLevel: 'off', duration: 200 });
    Configurator.reconfigure();
    await eventually(() => expect(['shop', 'com.example'].map(levelOf)).toEqual(['WARN', 'DEBUG']));
  });

  test.each([
    [{ configuredLevel: 'degub' }, /is not a level/],
    [{ configuredLevel: { intLevel: 1 } }, /a name, or null/],
    [{ level: 'debug' }, /only configuredLevel/],
    [{ configuredLevel: 'debug', duration: 'soon' }, /not a duration/],
    [{ configuredLevel: 'debug', duration: '25d' }, /24 days/],
    [{ configuredLevel: 'debug', duration: 0 }, /more than nothing/],
    ['{"configuredLevel"', /not JSON/],
    ['[]', /JSON object/],
  ])('%j is refused with the reason, and changes nothing', async (body, reason) => {
    const { open } = await setUp();
    const response = await open('/loggers/com.example', { body });
    expect([response.statusCode, (await json(response)).error]).toEqual([400, expect.stringMatching(reason)]);
    expect(levelOf('com.example')).toBe('DEBUG');
  });
});

describe('a tail', () => {
  test('has its own level and conditions, changes nothing for the appenders, and goes with its reader', async () => {
    const { tail, list, get } = await setUp();
    const db = getLogger('db.pg');
    const { lines, until, response } = await tail('logger=db&level=debug&where=requestId%3Dr1&where=user.id%3D7');
    const cycle = { id: 7, big: 1n, seen: new Map([[1, 2]]) };
    cycle.self = cycle;
    ThreadContext.run({ requestId: 'r1' }, () => {
      db.debug({ user: cycle }, 'SELECT {}', 1, new Error('boom'));
      db.trace({ user: { id: 7 } }, 'too fine');
      db.debug({ user: { id: 8 } }, 'another user');
      getLogger('dbx').debug({ user: { id: 7 } }, 'another logger');
      Configurator.reconfigure();
      db.debug({ user: { id: 7 } }, 'after a reload');
    });
    await until(2);
    expect(lines[0]).toEqual({
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      level: 'DEBUG',
      logger: 'db.pg',
      message: 'SELECT 1',
      pid: process.pid,
      fields: { requestId: 'r1', user: { id: 7, big: '1n', seen: 'Map(1) { 1 => 2 }', self: '[Circular]' } },
      error: expect.stringMatching(/^Error: boom\n +at /),
    });
    expect(list()).toEqual([]);
    response.destroy();
    await eventually(() => expect(db.isEnabled('debug')).toBe(false));
    expect((await get('/status')).tails).toBe(0);
  });

  test('tells a slow reader exactly what it missed, and holds a bounded amount for it', async () => {
    const { tail, log, server } = await setUp();
    const [[socket], { lines, reader }] = await Promise.all([once(server, 'connection'), tail('level=debug')]);
    reader.pause();
    for (let i = 0; i < 40_000; i++) log.debug('{} {}', i, 'x'.repeat(1000));
    expect(socket.writableLength).toBeLessThan(5 * 2 ** 20);
    reader.resume();
    await eventually(() => expect(lines.at(-1).missed).toBeGreaterThan(0));
    const { missed, missedByLevel } = lines.pop();
    expect(missedByLevel).toEqual({ DEBUG: missed });
    expect(lines.map(({ message }) => message.split(' ')[0])).toEqual(numbered(40_000 - missed));
    log.debug('again');
    await eventually(() => expect(lines.at(-1).message).toBe('again'));
  });

  test('takes a query of words, phrases and fields', async () => {
    const { tail, log } = await setUp();
    const { lines, until } = await tail(new URLSearchParams({ query: '"timed out" city="New York" level=warn' }));
    log.warn({ city: 'New York City' }, 'timed out');
    log.warn({ city: 'New York' }, 'out timed');
    log.error({ city: 'New York' }, 'timed out');
    log.warn({ city: 'New York' }, 'It Timed Out');
    await until(1);
    expect(lines[0].message).toBe('It Timed Out');
  });

  test('cuts what is huge', async () => {
    const { tail, log } = await setUp();
    const { lines, until } = await tail();
    const wide = Array(1000).fill(Array(1000).fill('x'.repeat(1000)));
    log.info({ wide, after: 1 }, 'y'.repeat(1e6));
    await until(1);
    expect(JSON.stringify(lines[0]).length).toBeLessThan(200_000);
    expect(lines[0].fields.after).toBe(1);
  });

  test('ends at a shutdown, and does not keep its server from closing', async () => {
    const { tail, server, log } = await setUp();
    const first = await tail();
    log.info('last');
    await Promise.all([LogManager.shutdown(), once(first.reader, 'close')]);
    expect(first.lines).toMatchObject([{ message: 'last' }]);
    const other = await mount();
    await other.tail();
    await once(other.server.close(), 'close');
    expect(server.listening).toBe(true);
  });
});

describe('health', () => {
  test('has what waits, what was dropped and the last error, for each kind of appender', async () => {
    const port = await freePort();
    const folder = scratch();
    const { get, log, context } = await setUp(
      xml(
        `<File name="full" fileName="/dev/full"/><Socket name="down" host="127.0.0.1" port="${port}" maxBuffered="3"/>
         <Http name="spooled" url="http://127.0.0.1:${port}/" spoolDirectory="${folder.dir}"/><Null name="fine"/>`,
        `<Root level="info">${['full', 'down', 'spooled', 'fine'].map((name) => `<AppenderRef ref="${name}"/>`).join('')}</Root>`,
        'status="off" shutdownTimeout="50"',
      ),
    );
    attach(new Writable({ highWaterMark: 1, write() {} }), { name: 'stuck' });
    const own = { name: 'own', append: () => JSON.parse('{') };
    provideHealth(own, () => ({ waiting: 7 }));
    context.tap(own);
    for (const text of 'abc') log.info(text);
    const failing = (waiting, dropped, message) => ({
      waiting,
      dropped,
      isFailing: true,
      lastError: { time: expect.any(String), message: expect.stringMatching(message) },
    });
    await eventually(async () => {
      const { appenders, messages } = await get('/status');
      expect(Object.fromEntries(appenders.map((each) => [each.name, each]))).toMatchObject({
        full: { type: 'File', ...failing(3, 0, /ENOSPC/) },
        down: failing(1, 2, /ECONNREFUSED/),
        spooled: failing(3, 0, /ECONNREFUSED/),
        fine: { waiting: 0, dropped: 0, isFailing: false, lastError: null },
        stuck: { waiting: 2, isFailing: false },
        own: failing(7, 0, /JSON/),
      });
      expect(messages).toContainEqual({
        time: expect.any(String),
        level: 'ERROR',
        message: expect.stringContaining('/dev/full'),
      });
    });
    await LogManager.shutdown();
    expect((await get('/status')).appenders).toEqual([]);
  });

  test('asking does not bring logging back after a shutdown', async () => {
    const { get, context } = await setUp();
    await LogManager.shutdown();
    await get('/loggers');
    expect([(await get('/status')).configuration, context.isStarted()]).toEqual([null, false]);
  });
});

test('a roll reaches every rolling file, those of routes too, and is logged', async () => {
  const folder = scratch();
  const route = `<Routing name="R"><Routes pattern="$\${ctx:t}"><Route>${rollingFile(folder.path('${ctx:t}'))}</Route></Routes></Routing>`;
  const { open, log, list } = await setUp(
    xml(
      `${route}<List name="L"/>`,
      '<Logger name="shop"><AppenderRef ref="R"/></Logger><Root level="info"><AppenderRef ref="L"/></Root>',
    ),
  );
  for (const t of 'ab') log.info({ t }, t);
  const { rolled } = await json(await open('/rollover', { method: 'POST' }));
  expect(rolled.map(({ file }) => file)).toEqual([folder.path('a/app.log'), folder.path('b/app.log')]);
  expect(Object.values(tree(folder.dir)).sort()).toEqual(['', '', 'a\n', 'b\n']);
  expect(list('L').at(-1)).toContain('was rolled by 127.0.0.1');
});

test.each([true, false])(
  'a file with nothing new is not rolled, though the last roll was logged in it: with a fileName, %s',
  async (hasName) => {
    const folder = scratch();
    const { open, log } = await setUp(
      xml(
        hasName
          ? rollingFile(folder.dir)
          : rollingFile(folder.dir).replace(
              /fileName="[^"]*"|<DefaultRolloverStrategy.*Strategy>|<DefaultRolloverStrategy[^>]*>/gs,
              '',
            ),
      ),
    );
    const roll = async () => (await json(await open('/rollover', { method: 'POST' }))).rolled[0].isEmpty ?? false;
    const outcomes = [
      await roll(),
      (log.info('a'), await roll()),
      await roll(),
      await roll(),
      (log.info('b'), await roll()),
    ];
    expect([outcomes, Object.keys(tree(folder.dir)).length]).toEqual([[true, false, true, true, false], 3]);
  },
);

test('it can be mounted under a path, and behind a parser of bodies', async () => {
  await setUp();
  const handler = controlHandler({ token: TOKEN, base: '/admin/logs/' });
  const { statusOf } = await mount(async (request, response) => {
    if (request.method === 'POST') request.body = await json(request);
    handler(request, response);
  });
  expect(await statusOf('/admin/logs')).toBe(200);
  expect(await statusOf('/admin/logs/loggers/db', { body: { configuredLevel: 'trace' } })).toBe(204);
  expect(getLogger('db').isEnabled('trace')).toBe(true);
});

describe('it lets nobody in', () => {
  const ROUTES = [
    ['/'],
    ['/loggers'],
    ['/loggers/ROOT'],
    ['/status'],
    ['/metrics'],
    ['/health'],
    ['/loggers?name=ROOT', { configuredLevel: 'off' }],
    ['/tail'],
    ['/tail?wait=0&after=start'],
    ['/nothing'],
    ['/rollover', {}],
    ['/loggers/ROOT', { configuredLevel: 'off' }],
  ];
  const statusesFor = ({ statusOf }, headers) =>
    Promise.all(ROUTES.map(([path, body]) => statusOf(path, { body, headers })));

  test.each([
    undefined,
    {},
    { token: undefined },
    { token: '' },
    { token: ' ' },
    { token: 1 },
    { token: null },
    { authorize: true },
  ])('controlHandler(%j) throws', (options) => expect(() => controlHandler(options)).toThrow(TypeError));

  test.each([
    {},
    ...['Bearer', 'Bearer the-toke', 'Bearer the-token2', 'Basic the-token', TOKEN].map((authorization) => ({
      authorization,
    })),
  ])('every route refuses %j', async (headers) => {
    const mounted = await setUp();
    expect(await statusesFor(mounted, headers)).toEqual(ROUTES.map(() => 401));
    expect(await mounted.statusOf(`/?token=${TOKEN}`, { headers })).toBe(401);
    expect(mounted.log.isEnabled('info')).toBe(true);
  });

  test('a token is compared in constant time, whatever its length', async () => {
    const compare = vi.spyOn(crypto, 'timingSafeEqual');
    const { statusOf } = await mount();
    for (const token of ['t', 't'.repeat(500)])
      await statusOf('/status', { headers: { authorization: `Bearer ${token}` } });
    expect(compare.mock.calls.map((pair) => pair.map(({ length }) => length))).toEqual([
      [32, 32],
      [32, 32],
    ]);
  });

  test('authorize lets in with true alone, and beside a token both must pass', async () => {
    await setUp();
    const answers = { yes: async () => true, no: async () => false, truthy: () => 'no', fails: () => JSON.parse('{') };
    const authorize = ({ headers }) => answers[headers.who]();
    const [alone, both] = [
      await mount(controlHandler({ authorize })),
      await mount(controlHandler({ authorize, token: TOKEN })),
    ];
    const ask = ({ statusOf }, more) =>
      Promise.all(Object.keys(answers).map((who) => statusOf('/status', { headers: { who, ...more } })));
    expect(await ask(alone)).toEqual([200, 401, 401, 401]);
    expect(await ask(both)).toEqual([401, 401, 401, 401]);
    expect(await ask(both, AUTHORIZED)).toEqual([200, 401, 401, 401]);
    expect(takeStatus()).toEqual([expect.stringContaining('authorize of controlHandler failed')]);
  });

  test.each([
    { origin: 'http://evil.example' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
    { 'sec-fetch-site': 'cross-site', 'x-requested-with': 'XMLHttpRequest' },
    { origin: 'http://evil.example', 'x-requested-with': 'XMLHttpRequest', cookie: 'session=1' },
  ])("a page of another origin cannot use the user's cookies: %j", async (headers) => {
    await setUp();
    const statuses = await statusesFor(await mount(controlHandler({ authorize: () => true })), headers);
    expect(statuses.slice(1)).toEqual(ROUTES.slice(1).map(() => 403));
  });

  test('it takes no path, no configuration and no other method', async () => {
    const { statusOf } = await setUp();
    for (const path of ['/../package.json', '/%2e%2e/package.json', '/configuration', '//status'])
      expect(await statusOf(path), path).toBe(404);
    for (const method of ['PUT', 'DELETE', 'PATCH']) expect(await statusOf('/loggers/shop', { method })).toBe(405);
    expect(await statusOf('/rollover')).toBe(405);
    expect(await statusOf('/rollover', { body: { fileName: '/etc/passwd' } })).toBe(400);
    expect(await statusOf('/loggers/shop', { body: { configuration: CONFIGURATION } })).toBe(400);
  });

  test('it shows no secret of the configuration', async () => {
    const url = `http://me:hunter2@127.0.0.1:${await freePort()}/in?key=hunter2`;
    const { get, log } = await setUp(
      xml(
        `<Http name="A" url="${url}"><Property name="X-Key">hunter2</Property></Http><Http name="B" url="h${url}"/><Console name="C" target="hunter2"/>`,
        '',
        'status="off" shutdownTimeout="50"',
      ),
    );
    log.info('hello');
    await eventually(async () => expect((await get('/status')).appenders[0].isFailing).toBe(true));
    expect(JSON.stringify([await get('/status'), await get('/loggers')])).not.toContain('hunter2');
    await LogManager.shutdown();
  });

  test('each change is logged with who made it, whatever the levels are', async () => {
    const { set, list } = await setUp();
    await set('shop', { configuredLevel: 'debug', duration: '50ms' });
    await eventually(() =>
      expect(list()).toEqual([
        'WARN millrace.control The level of shop was set to DEBUG for 0.05 s by 127.0.0.1, and is now DEBUG.',
        'WARN millrace.control The level of shop has had its time, and is now INFO.',
      ]),
    );
    for (const configuredLevel of ['off', 'error', 'off']) await set('ROOT', { configuredLevel });
    expect(
      list()
        .slice(2)
        .map((line) => /set to (\w+)/.exec(line)[1]),
    ).toEqual(['OFF', 'ERROR', 'OFF']);
  });

  test('bodies, names, levels and tails are bounded', async () => {
    const { statusOf, set, tail, get } = await setUp();
    const body = { configuredLevel: 'x'.repeat(20_000) };
    expect(await set('shop', body)).toBe(413);
    expect(await statusOf('/loggers/shop', { body, headers: { ...AUTHORIZED, 'transfer-encoding': 'chunked' } })).toBe(
      413,
    );
    for (const name of ['x'.repeat(257), 'a%0Ab', '%20a', '%E0'])
      expect(await set(name, { configuredLevel: 'info' })).toBe(400);
    const statuses = [];
    for (const name of numbered(1001, 'n')) statuses.push(await set(name, { configuredLevel: 'info' }));
    expect(statuses).toEqual([...Array(1000).fill(204), 429]);
    await eventually(async () => expect((await get('/status')).tails).toBe(0));
    const tails = await Promise.all(numbered(16).map(() => tail()));
    expect(await statusOf('/tail')).toBe(429);
    tails[0].response.destroy();
    await eventually(async () => expect((await tail()).response.statusCode).toBe(200));
  });

  test('a tail sees, and its conditions test, only what redaction and the view of a value leave', async () => {
    const { tail, log } = await setUp(CONFIGURATION.replace('<Appenders>', '<RedactRewritePolicy keys="password"/>$&'));
    const guesses = ['password', 'user.hash', 'req.headers.authorization'].map((key) => `where=${key}%3Dhunter2`);
    const [all, text, ...guessing] = await Promise.all(
      ['level=trace', 'level=trace&style=plain', ...guesses].map(tail),
    );
    const req = Object.assign(new http.IncomingMessage(), {
      method: 'GET',
      url: '/',
      headers: { authorization: 'hunter2' },
    });
    const fields = { password: 'hunter2', user: { hash: 'hunter2', toJSON: () => ({ id: 1 }) }, req };
    for (const level of ['trace', 'info']) log.log(level, fields, 'as {}', { password: 'hunter2' });
    await Promise.all([all.until(2), text.until(2)]);
    await Promise.all([LogManager.shutdown(), ...guessing.map(({ reader }) => once(reader, 'close'))]);
    expect(JSON.stringify([all.lines, text.lines])).not.toContain('hunter2');
    expect(guessing.flatMap(({ lines }) => lines)).toEqual([]);
  });

  test('the page has a strict policy, and names nothing outside', async () => {
    const { port } = await setUp();
    const response = await fetch(`http://127.0.0.1:${port}`, { headers: AUTHORIZED });
    const policy = response.headers.get('content-security-policy');
    expect(policy).toMatch(/^default-src 'none'; script-src 'sha256-[^ ]+'; .*frame-ancestors 'none'/);
    expect(policy).not.toMatch(/unsafe|\*|http/);
    expect(new Set((await response.text()).match(/https?:[^"'\s]+/g))).toEqual(new Set(['http://www.w3.org/2000/svg']));
  });

  test('the package uses only what a third party could', () => {
    const folder = new URL('../', import.meta.url);
    const sources = fs.readdirSync(folder, { recursive: true }).filter((name) => /(?<!test)\.ts$/.test(name));
    const text = sources.map((name) => fs.readFileSync(new URL(name, folder), 'utf8')).join('');
    // These are Node's own modules and their files' facts, and what ranks it among the copies of itself.
    const rest = text.replace(
      /import \{ (?:(?:fs|path|isWindows|stat|lstatIfAny|registerPackage|sharedState),? )+\} from '@millrace\/core\/internal';/g,
      '',
    );
    expect(new Set(rest.match(/@millrace[\w/]+/g))).toEqual(new Set(['@millrace/core', '@millrace/core/spi']));
  });
});
