import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { HUNDRED_LINES, launch, loggedIn, MAIN_JOB, run, tool, WORK, write } from './project.js';

const SERVER = `import { getLogger } from 'millrace';
import { withRequestLog } from 'millrace/bridges';

const handler = withRequestLog(async () => {
  await new Promise((wake) => setTimeout(wake, 1));
  getLogger('app').info('inside');
  return Response.redirect('http://127.0.0.1/next');
});
const server = globalThis.Bun
  ? Bun.serve({ hostname: '127.0.0.1', port: 0, fetch: handler })
  : Deno.serve({ hostname: '127.0.0.1', port: 0, onListen() {} }, handler);
const url = 'http://127.0.0.1:' + (server.port ?? server.addr.port) + '/a?token=x';
const response = await fetch(url, { headers: { 'x-request-id': 'r1' }, redirect: 'manual' });
console.log(response.headers.get('x-request-id'));
process.exit();`;

const WORKERS = `import { isMainThread, Worker } from 'node:worker_threads';
import { getLogger } from 'millrace';

getLogger().info('line');
if (isMainThread) new Worker(new URL(import.meta.url));`;

describe.each([
  ['Bun', [tool('.bin/bun')]],
  ['Deno', [tool('.bin/deno'), 'run', '--allow-all']],
])('%s', (name, command) => {
  test.each(['import.mjs', 'require.cjs'])('rolls and compresses, from %s', async (script) => {
    const dir = write(`${WORK}/${name}-${script}`, MAIN_JOB);
    expect(await run(dir, [...command, script])).toEqual({ stdout: HUNDRED_LINES, stderr: '' });
    expect(loggedIn(dir)).toEqual({ archives: 4, text: HUNDRED_LINES });
  });

  test('logs the requests of its own server', async () => {
    const { stdout } = await run(write(`${WORK}/${name}-server`, { 'a.mjs': SERVER }), [...command, 'a.mjs']);
    expect(stdout).toMatch(/inside requestId=r1\n.* GET \/a\?token=\[REDACTED\] 302 .*\nr1\n$/);
  });

  test('is reached by the command', async () => {
    const script = `import { getLogger } from 'millrace'; setInterval(() => getLogger('db').debug('tick'), 10);`;
    const dir = write(`${WORK}/${name}`, { 'a.mjs': script });
    const app = launch(dir, [...command, 'a.mjs'], { MILLRACE_CONTROL: '1', TMPDIR: '.' });
    onTestFinished(app.stop);
    const level = [process.execPath, `${WORK}/node_modules/millrace/bin/millrace.js`, 'level', 'db', 'debug'];
    await vi.waitFor(() => run(dir, level, { TMPDIR: '.' }), 30_000);
    await vi.waitFor(() => expect(app.output.stdout).toContain('tick'), 30_000);
  });

  test("a worker has its own name, and keeps the main thread's lines", async () => {
    const file = '<File name="f" fileName="logs/app.log" append="false"><PatternLayout pattern="%t%n"/></File>';
    const dir = write(`${WORK}/${name}-workers`, {
      'a.mjs': WORKERS,
      'log4j2.xml': `<Configuration><Appenders>${file}</Appenders><Loggers><Root><AppenderRef ref="f"/></Root></Loggers></Configuration>`,
    });
    await run(dir, [...command, 'a.mjs']);
    expect(loggedIn(dir).text).toMatch(/^main\nworker-\d+\n$/);
  });
});

test('pm2 in cluster mode: two processes, started from another folder, share one rolling file', async () => {
  const dir = write(`${WORK}/pm2`, {
    'app/package.json': '{ "name": "app" }',
    'app/log4j2.xml': MAIN_JOB['log4j2.xml'].replace('</Policies>', '$&<DefaultRolloverStrategy fileIndex="nomax"/>'),
    'app/server.cjs': `${MAIN_JOB['require.cjs']}\nsetInterval(() => {}, 1000);`,
  });
  const pm2 = (...args) => run(dir, [tool('.bin/pm2'), ...args], { PM2_HOME: `${dir}/home` });
  onTestFinished(() => pm2('kill'));
  await pm2('start', 'app/server.cjs', '--instances', '2', '--merge-logs', '--output', `${dir}/out.log`);
  const twice = HUNDRED_LINES.repeat(2).split('\n').sort();
  await vi.waitFor(async () => {
    expect(loggedIn(dir).text.split('\n').sort()).toEqual(twice);
    expect((await run(dir, ['cat', 'out.log'])).stdout.split('\n').sort()).toEqual(twice);
  }, 60_000);
});
