// The manual's main jobs, on whatever system this runs on.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { COMMAND, eventually, lines, numbered, project, rolling, xml } from './support.js';

test('the usual set-up prints, redacts, rolls and keeps', async (t) => {
  const { run, logs } = project(t);
  const printed = await run(`
    configure({ redact: ['pin'], file: { path: 'logs/app.log', roll: 'daily', maxSize: 1, keep: 2, format: 'text' } });
    for (const n of 'abcd') log.info({ pin: 1 }, 'é ' + n);`);
  assert.match(printed[3], /INFO {2}shop é d pin=\[REDACTED\]$/);
  assert.deepEqual(
    Object.values(logs()).map((line) => /é (.)/.exec(line)[1]),
    [...'bcd'],
  );
});

test('a file with Windows line ends and backslashes rolls into dated folders, and Delete finds them', async (t) => {
  const inside =
    '<Delete basePath="logs" maxDepth="2"><IfFileName glob="*\\\\app-*.gz"/><IfAccumulatedFileCount exceeds="2"/></Delete>';
  const { run, logs } = project(
    t,
    '\ufeff' + xml(rolling({ pattern: 'logs\\%d{yyyy}\\app-%i.gz', inside })).replaceAll('\n', '\r\n'),
  );
  await run(`for (const line of 'abcde') log.info(line);`);
  assert.deepEqual(Object.values(logs()), [...'cde']);
});

test('large archives are renumbered while the thread pool is busy', async (t) => {
  const { run, logs } = project(t, xml(rolling({ pattern: 'logs\\app-%i.log', strategy: 'max="2"' })));
  await run(`import { pbkdf2 } from 'node:crypto';
    for (let i = 0; i < 4; i++) pbkdf2('p', 's', 1e6, 32, 'sha256', () => {});
    for (const line of 'abcde') log.info(line.repeat(5e6));`);
  assert.deepEqual(
    Object.entries(logs()).map(([name, line]) => name + line[0]),
    ['app-1.logc', 'app-2.logd', 'app.loge'],
  );
});

for (const end of ['process.exit()', 'await sleep(1); process.exit()', 'process.kill(process.pid, 9)']) {
  test(`after ${end}, the next run leaves every line in a complete archive`, async (t) => {
    const { start, run, logs } = project(t, xml(rolling()));
    await start(`for (const line of 'abc') log.info(line); ${end}`).finished;
    await run(`log.info('d'); await sleep(1); process.exit();`);
    assert.deepEqual(logs(), { 'app-1.log.gz': 'a', 'app-2.log.gz': 'b', 'app-3.log.gz': 'c', 'app.log': 'd' });
  });
}

test('direct writing rolls, and onRollover gets each archive', async (t) => {
  const { run, logs } = project(t);
  const printed = await run(`configure({ console: false });
    const policy = new SizeBasedTriggeringPolicy({ size: 1 }), onRollover = (file) => console.log(file.slice(-4));
    LogManager.getContext().getConfiguration().addLoggerAppender('', new RollingFileAppender({ name: 'f', filePattern: 'logs/%i.gz', policy, onRollover }));
    for (const line of 'abc') log.info(line);
    await LogManager.shutdown();`);
  assert.deepEqual([printed, logs()], [['1.gz', '2.gz'], { '1.gz': 'a', '2.gz': 'b', 3: 'c' }]);
});

test('an edit of the configuration takes effect, and append="false" empties the file once', async (t) => {
  const file = (level) =>
    xml('<File name="A" fileName="logs/app.log" append="false"/>', { level, attributes: 'monitorInterval="0.1"' });
  const { start, write, logs } = project(t, file('info'));
  write('logs/app.log', 'old\n');
  const app = start(
    `log.info('a'); console.log('up'); while (!log.isEnabled('debug')) await sleep(20); log.debug('b');`,
  );
  await app.says('up');
  write('log4j2.xml', file('debug'));
  assert.deepEqual([(await app.finished).stderr, logs()], ['', { 'app.log': 'a,b' }]);
});

test('a worker follows its parent, and the file of one that was ended is still compressed', async (t) => {
  const { run, write, logs } = project(t, xml(rolling()));
  write(
    'job.mjs',
    `import { parentPort } from 'node:worker_threads'; import { getLogger } from '${import.meta.resolve('millrace')}';
    getLogger().info('a'); parentPort.postMessage(0); setInterval(() => {}, 1000);`,
  );
  await run(`import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
    const worker = new Worker('./job.mjs'); await once(worker, 'message'); await worker.terminate(); log.info('b');`);
  assert.deepEqual(logs(), { 'app-1.log.gz': 'a', 'app.log': 'b' });
});

test('a pipeline is whole after a shutdown', async (t) => {
  const { run, logs } = project(t);
  await run(`import zlib from 'node:zlib'; configure({ console: false }); fs.mkdirSync('logs');
    attach([zlib.createGzip(), fs.createWriteStream('logs/a.gz')]);
    for (let i = 0; i < 1000; i++) log.info('{}', i);
    await LogManager.shutdown(); process.exit();`);
  assert.deepEqual(logs(), { 'a.gz': numbered(1000).join() });
});

test("a killed writer's spool is sent by the next", async (t) => {
  let got = '';
  const server = http.createServer(async (request, response) => ((got += await text(request)), response.end()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  const { start, run } = project(
    t,
    xml(`<Http name="A" url="${url}" spoolDirectory="spool"><PatternLayout pattern="%m%n"/></Http>`),
  );
  await start(`for (const line of 'ab') log.info(line); process.kill(process.pid, 9);`).finished;
  await run(`log.info('c'); await LogManager.shutdown();`);
  assert.deepEqual(lines(got), [...'abc']);
});

test('the command checks a file, and finds, tails, changes and rolls a running process', async (t) => {
  const { at, node, start, logs } = project(t, xml(rolling().replace('size="1"', 'size="1GB"')));
  const command = async (...args) => (await node([COMMAND, ...args]).finished).stdout;
  assert.match(await command('check', 'log4j2.xml'), /OK/);
  const app = start(`log.info('first'); console.log('up'); setInterval(() => log.debug('tick'), 50);`, {
    MILLRACE_CONTROL: '1',
  });
  await app.says('up');
  assert.match(await command('ps'), new RegExp(`\\b${app.process.pid}\\b`));
  await node([COMMAND, 'tail', '--level', 'debug']).says('tick');
  await command('roll');
  assert.match(logs()['app-1.log.gz'], /^first/);
  await command('level', 'shop', 'debug');
  await eventually(() => assert.match(logs()['app.log'], /tick/));
  await node([COMMAND, 'ui']).says('http://127.0.0.1:');

  await (app.process.kill(9), app.finished);
  assert.doesNotMatch(await command('ps'), new RegExp(`\\b${app.process.pid}\\b`));
  assert.deepEqual(fs.readdirSync(at('c')), []);
});
