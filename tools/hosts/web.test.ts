import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { build } from 'esbuild';
import { Miniflare } from 'miniflare';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import webpack from 'webpack';
import { ROOT, run, WORK, write } from './project.js';

async function bundle(contents, options = {}) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: WORK },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    logLevel: 'silent',
    ...options,
  });
  return outputFiles[0].text;
}

/** Defines `tour`, which tries all that is promised without Node and gives the console's calls. */
const TOUR = `
import { attach, Configurator, FileAppender, fromObject, getLogger, Level, LogManager, newConfigurationBuilder, ThreadContext } from 'millrace';

async function tour() {
  const calls = [];
  const real = { ...console };
  for (const name of ['debug', 'info', 'warn', 'error']) console[name] = (text) => calls.push(name + ' ' + text.split('\\n')[0]);
  const log = getLogger('shop');
  log.debug('off');
  log.info({ id: 1, user: { name: 'ann', toJSON: () => ({ shown: true }) } }, '{} is 100%s', new Map([['a', [1n]]]));

  Configurator.initialize(fromObject({
    RedactRewritePolicy: { keys: 'password' },
    appenders: {
      Console: { name: 'c', PatternLayout: { pattern: '%p %c{1} %m %X{job}%n' }, RegexFilter: { regex: '(?i)NOISE', onMatch: 'DENY', onMismatch: 'NEUTRAL' } },
      RollingFile: { name: 'f', fileName: 'a.log', filePattern: 'a-%i.log', SizeBasedTriggeringPolicy: {} },
    },
    loggers: { Root: { level: 'debug', AppenderRef: [{ ref: 'c' }, { ref: 'f' }] } },
  }));
  log.info('noise');
  ThreadContext.run({ job: 'j1' }, () => log.debug('in {}', { password: 'secret' }));
  await ThreadContext.run({ job: 'j2' }, async () => { await new Promise((wake) => setTimeout(wake)); log.warn('later'); });

  const builder = newConfigurationBuilder();
  const layout = builder.newLayout('JsonTemplateLayout').addAttribute('eventTemplate', '{"m":{"$resolver":"message"},"e":{"$resolver":"exception","field":"message"}}');
  builder.add(builder.newAppender('c', 'Console').add(layout)).add(builder.newRootLogger(Level.WARN).add(builder.newAppenderRef('c')));
  Configurator.initialize(builder.build());
  log.error('é'.repeat(101), new Error('boom'));

  const chunks = [];
  const stream = new WritableStream({ write: (chunk) => void chunks.push(chunk) });
  const attachment = attach(stream, { level: 'info', pattern: '%m|' });
  for (let i = 0; i < 1000; i++) log.info('{}', i);
  await attachment.detach();
  calls.push('stream ' + (chunks.join('') === Array.from({ length: 1000 }, (_, i) => i + '|').join('')));

  LogManager.getContext().getConfiguration().getRootLogger().addAppender(new FileAppender({ name: 'f', fileName: 'a.log' }));
  await LogManager.shutdown();
  Object.assign(console, real);
  return calls;
}`;

const expected = (later) => [
  "info INFO  shop Map(1) { 'a' => [ 1n ] } is 100%s id=1 user={ shown: true }",
  expect.stringMatching(/^warn millrace WARN RollingFile needs files or sockets/),
  "debug DEBUG shop in { password: '[REDACTED]' } j1",
  `warn WARN shop later ${later}`,
  `error {"m":"${'é'.repeat(101)}","e":"boom"}`,
  'stream true',
  expect.stringMatching(/^warn millrace WARN File needs files or sockets/),
];

test('a bundle of getLogger is at most 20 KB gzipped', async () => {
  expect(
    zlib.gzipSync(await bundle(`import { getLogger } from 'millrace'; getLogger('a').info('m');`)).length,
  ).toBeLessThan(20_000);
});

test.each(['millrace', 'millrace/bridges'])('%s has the same names as on Node', async (name) => {
  const script = `console.log(Object.keys(await import('${name}')).join())`;
  const namesUnder = async (...flags) =>
    (await run(WORK, ['node', ...flags, '--input-type=module', '-e', script])).stdout;
  const onNode = await namesUnder();
  for (const condition of ['browser', 'worker', 'edge-light', 'workerd'])
    expect(await namesUnder(`--conditions=${condition}`)).toBe(onNode);
});

test.each(['web', 'node'])("webpack's production build for %s has all that is imported", async (target) => {
  const dir = write(`${WORK}/webpack-${target}`, {
    'tour.mjs': `${TOUR}; tour().then((calls) => console.log(JSON.stringify(calls)));`,
    'bridge.mjs': `import { Configurator } from 'millrace'; import { captureConsole } from 'millrace/bridges';
      Configurator.setLevel('console', 'debug'); captureConsole(); console.debug('%d', 1);`,
  });
  const outputOf = async (name) => {
    const output = { path: dir, filename: `${name}.cjs` };
    const stats = await promisify(webpack)({ mode: 'production', target, entry: `${dir}/${name}.mjs`, output });
    expect(stats.compilation.errors).toEqual([]);
    return run(dir, ['node', output.filename]);
  };
  expect(await outputOf('bridge')).toEqual({ stdout: expect.stringMatching(/DEBUG console 1\n$/), stderr: '' });
  const { stdout, stderr } = await outputOf('tour');
  if (target === 'web') expect(JSON.parse(stdout)).toEqual(expected('j2'));
  else expect([stdout, stderr]).toEqual([expect.stringMatching(/REDACTED[^]*"e":"boom"[^]*stream true/), '']);
});

describe('Chromium', () => {
  let browser;
  beforeAll(
    async () =>
      void (browser = await chromium.launch({
        executablePath: '/usr/bin/chromium',
        args: ['--disable-background-networking'],
      })),
  );
  afterAll(() => browser.close());

  async function open(...scripts) {
    const page = await browser.newPage();
    const said = [];
    page.on('console', (message) => said.push(`${message.type()} ${message.text()}`));
    for (const script of scripts) await page.addScriptTag({ content: await bundle(script, { format: 'iife' }) });
    return { page, said };
  }

  test('has all that needs no file, and a context only until an await', async () => {
    const { page } = await open(`${TOUR}; window.tour = tour;`);
    expect(await page.evaluate('tour()')).toEqual(expected(''));
  });

  test('a logger follows a configuration that a later script brings', async () => {
    const { said } = await open(
      `import { getLogger } from 'millrace'; window.log = getLogger('a').child({ n: 1 }); log.debug('off'); log.warn('early');`,
      `import { Configurator } from 'millrace'; Configurator.setLevel('a', 'debug'); log.debug('on');`,
    );
    await vi.waitFor(() => expect(said).toEqual(['warning WARN  a early n=1', 'debug DEBUG a on n=1']));
  });

  test('a library is silent until the page has Millrace, and then follows it and configure', async () => {
    const { said } = await open(
      `import { getLogger } from '${ROOT}/packages/api/dist/portable/index.js'; window.log = getLogger('driver'); log.warn('alone');`,
      `import { getLogger } from 'millrace'; getLogger(); log.warn('found');`,
      `import { configure } from 'millrace'; configure({ level: 'debug', redact: ['pin'], file: { path: 'a.log', roll: 'daily', keep: 1 } });
      log.debug({ pin: 1 }, 'on');`,
    );
    await vi.waitFor(() =>
      expect(said).toEqual([
        'warning WARN  driver found',
        expect.stringMatching(/^warning millrace WARN RollingFile needs files or sockets/),
        expect.stringMatching(/^debug .*DEBUG driver on pin=\[REDACTED\]/),
      ]),
    );
  });

  test("the page's own objects show what they hold", async () => {
    const { said } = await open(`import { getLogger } from 'millrace';
      const { proxy, revoke } = Proxy.revocable({}, {});
      revoke();
      getLogger().info({ proxy }, '{} {} {}', new URLSearchParams('a=1'), new ErrorEvent('error', { message: 'm' }), document.body);`);
    await vi.waitFor(() =>
      expect(said).toEqual([
        "info INFO  URLSearchParams { 'a' => '1' } ErrorEvent { type: 'error', message: 'm' } <body> proxy=<Revoked Proxy>",
      ]),
    );
  });

  test('the console and uncaught errors can be captured', async () => {
    const { said } = await open(
      `import { captureConsole, logUncaughtErrors } from 'millrace/bridges'; captureConsole(); logUncaughtErrors(); console.log('%d of %o', 1, [2]);`,
      `throw new Error('boom');`,
    );
    await vi.waitFor(() =>
      expect(said).toEqual([
        'info INFO  console 1 of [ 2 ]',
        expect.stringMatching(/^error FATAL process Uncaught exception\n.*boom/),
      ]),
    );
  });
});

describe('workerd', () => {
  async function worker(script, compatibilityFlags) {
    const code = await bundle(script, { conditions: ['workerd', 'worker', 'browser'] });
    const flare = new Miniflare({
      modules: [{ type: 'ESModule', path: 'a.js', contents: code }],
      compatibilityDate: '2026-01-01',
      compatibilityFlags,
      cf: false,
    });
    onTestFinished(() => flare.dispose());
    return flare;
  }

  test.each([
    [['nodejs_compat'], 'j2'],
    [[], ''],
  ])('with the flags %j has all that needs no file', async (flags, later) => {
    const flare = await worker(`${TOUR}; export default { fetch: async () => Response.json(await tour()) };`, flags);
    expect(await (await flare.dispatchFetch('http://127.0.0.1/')).json()).toEqual(expected(later));
  });

  test.each([[['nodejs_compat']], [[]]])("with the flags %j, no request sees another's context", async (flags) => {
    const flare = await worker(
      `import { ThreadContext } from 'millrace'; import { withRequestLog } from 'millrace/bridges';
      export default { fetch: withRequestLog(async (request) => {
        const pause = () => new Promise((wake) => setTimeout(wake, 20));
        await pause();
        ThreadContext.put('user', request.headers.get('x-request-id'));
        await pause();
        return Response.json(ThreadContext.getContext());
      }, { skip: () => true }) };`,
      flags,
    );
    const ids = ['a', 'b', 'c'];
    const ask = async (id) =>
      (await flare.dispatchFetch('http://127.0.0.1/', { headers: { 'x-request-id': id } })).json();
    expect(await Promise.all(ids.map(ask))).toEqual(
      ids.map((id) => (flags.length > 0 ? { requestId: id, user: id } : {})),
    );
  });
});
