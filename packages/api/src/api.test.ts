// These run the built packages, since what matters is what a process has loaded, and when.
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { lines, run, scratch, xml } from '@millrace/test-support';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';

const HOME = path.resolve(import.meta.dirname, '..');
const DRIVER = `import { getLogger, logWriter } from '@millrace/api';
  export const log = getLogger('driver.pool');
  export const child = log.child({ id: 7 });
  export const setLogWriter = logWriter('driver', { level: 'debug' });
  export function connect() { log.trace('t'); log.debug('connecting to {}', 'db1'); child.warn('slow'); }`;
const IMPORT = `const { log, child, setLogWriter, connect } = await import('./driver.mjs');`;
const MILLRACE = `const millrace = await import('millrace');`;
const LAYOUT = '<Console name="A"><PatternLayout pattern="%p %c %m %X %F%n"/></Console>';

async function output(code, files = {}, options = {}) {
  const { stdout, stderr } = await run(
    scratch({ 'driver.mjs': DRIVER, 'main.mjs': code, ...files }),
    'main.mjs',
    options,
  );
  return { out: lines(stdout), stderr };
}

describe('with no Millrace', () => {
  test('it is silent, and does not read a configuration file', async () => {
    const code = `${IMPORT}
      connect(), log.fatal('f');
      console.log(log.isEnabled('fatal'), log.getLevel().name);`;
    expect(await output(code, { 'log4j2.xml': '<not xml' })).toEqual({ out: ['false OFF'], stderr: '' });
  });

  test('a log writer gets its level and above, until it is replaced', async () => {
    const code = `${IMPORT} await setLogWriter(process.stdout); connect();
      log.error({ id: 1 }, 'lost {}', { host: 'a', why: new Error('e'), ids: new Set([1n]) }, 2, Object.assign(new Error('reset'), { stack: 'Error: reset' }));
      log.trace(() => process.exit(1));
      console.log(log.isEnabled('debug'), log.isEnabled('trace'));
      await setLogWriter(null); connect();`;
    const out = [
      'connecting to db1',
      'slow',
      'lost {"host":"a","why":"Error: e","ids":["1"]} 2',
      'Error: reset',
      'true false',
    ];
    expect(await output(code)).toEqual({ out, stderr: '' });
  });

  test('a stream that fails or stalls costs the application nothing, and is reported', async () => {
    const code = `import { Writable } from 'node:stream'; ${IMPORT}
      await setLogWriter(new Writable({ write: (_, __, done) => done(new Error('broken')) })); connect();
      const held = [];
      const stalled = new Writable({ write: (_, __, done) => held.push(done) });
      await setLogWriter(stalled);
      for (let i = 0; i < 100; i++) log.info('x'.repeat(2 ** 20));
      console.log(stalled.writableLength < 10 * 2 ** 20);
      while (held.length > 0) held.shift()();`;
    const { out, stderr } = await output(code);
    expect([out, stderr]).toEqual([
      ['true'],
      expect.stringMatching(/failed.*broken.\n.*too slow.*\n.*dropped 92 lines/),
    ]);
  });
});

describe.each([
  ['before', MILLRACE + IMPORT],
  ['after', `${IMPORT} connect(); ${MILLRACE}`],
])('with Millrace loaded %s it', (_, imports) => {
  test("its events are the application's, with their place, and follow a change of level", async () => {
    const files = { 'log4j2.xml': xml(LAYOUT, '<Root level="info"><AppenderRef ref="A"/></Root>') };
    const { out, stderr } = await output(
      `${imports} connect(); millrace.Configurator.setLevel('driver', 'debug'); connect();`,
      files,
    );
    const slow = 'WARN driver.pool slow {id=7} driver.mjs';
    expect([out, stderr]).toEqual([[slow, 'DEBUG driver.pool connecting to db1 {} driver.mjs', slow], '']);
  });

  test('a log writer gets each line once, redacted, and is flushed at shutdown', async () => {
    const code = `import fs from 'node:fs'; import { Writable } from 'node:stream'; ${imports}
      millrace.configure({ console: false, redact: ['password'] });
      await setLogWriter(new Writable({ write: (line, _, done) => setTimeout(() => done(void fs.writeSync(1, line)), 5) }));
      connect(), log.info('as {}', { password: 'x' });
      await millrace.LogManager.shutdown();
      process.exit();`;
    expect(await output(code)).toEqual({
      out: ['connecting to db1', 'slow', "as { password: '[REDACTED]' }"],
      stderr: '',
    });
  });
});

test('a log writer that was set before Millrace loaded goes on', async () => {
  const code = `${IMPORT} await setLogWriter(process.stdout); child.info('a'); ${MILLRACE}
    millrace.configure({ console: false }); child.info('b'); await setLogWriter(null); child.info('c');`;
  expect(await output(code)).toEqual({ out: ['a', 'b'], stderr: '' });
});

test('it depends on nothing, and is under 100 KB installed and 3 KB gzipped in a bundle', async () => {
  const { dependencies, peerDependencies } = JSON.parse(fs.readFileSync(path.join(HOME, 'package.json'), 'utf8'));
  expect([dependencies, peerDependencies]).toEqual([undefined, undefined]);
  const built = fs.readdirSync(path.join(HOME, 'dist'), { recursive: true }).map((name) => `dist/${name}`);
  const sizes = [...built, 'package.json', 'README.md', 'LICENSE'].map((name) => fs.statSync(path.join(HOME, name)));
  expect(sizes.filter((file) => file.isFile()).reduce((sum, { size }) => sum + size, 0)).toBeLessThan(100_000);
  for (const platform of ['browser', 'node']) {
    const stdin = { contents: `export * from '@millrace/api'`, resolveDir: HOME };
    const { outputFiles } = await build({ stdin, platform, bundle: true, minify: true, format: 'esm', write: false });
    expect(zlib.gzipSync(outputFiles[0].contents).length).toBeLessThan(3000);
    // So it cannot look for a file, on any host.
    expect(outputFiles[0].text).not.toMatch(/\b(?:process|require|import|Deno|fetch)\b/);
  }
});
