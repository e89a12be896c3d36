import net from 'node:net';
import { leftovers, lines, listen, rollingFile, run, scratch, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const STREAM = `import { Writable } from 'node:stream';`;

/** Each gives its appender, code that sets it up, and what it has received. */
const DESTINATIONS = {
  'a batching File': () => ['<File name="A" fileName="app.log" immediateFlush="false"/>'],
  'a batching RollingFile': () => [rollingFile('.', { attributes: 'immediateFlush="false"' })],
  'a File that cannot be opened': () => ['<File name="A" fileName="log4j2.xml/app.log"/>', '', () => ''],
  'a batching Console': () => ['<Console name="A" immediateFlush="false"/>', '', ({ stdout }) => stdout],
  'a synchronous stream': () => [
    '<Null name="A"/>',
    `attach({ write: (text) => fs.appendFileSync('app.log', text) });`,
  ],
  'a stream that writes in the background': () => [
    '<Null name="A"/>',
    `fs.writeFileSync('app.log', '');
     attach(new Writable({ highWaterMark: 1, write: (text, _, done) => setTimeout(() => done(fs.appendFileSync('app.log', text)), 2) }));`,
  ],
  'a collector': async () => {
    let text = '';
    const closed = [];
    const server = net.createServer((socket) => {
      closed.push(new Promise((done) => socket.on('data', (chunk) => (text += chunk)).on('close', done)));
    });
    const socket = `<Socket name="A" host="127.0.0.1" port="${await listen(server)}"/>`;
    return [socket, '', () => new Promise(setImmediate).then(() => Promise.all(closed).then(() => text))];
  },
};

/** The counts of files add up, and those of queues are totals. */
function counted(stderr) {
  const numbers = (pattern) => [...stderr.matchAll(pattern)].map(([, count]) => Number(count));
  const added = numbers(/(?:Dropped|last lines, up to) (\d+)(?: lines|\.)/g).reduce((sum, count) => sum + count, 0);
  return added + Math.max(0, ...numbers(/Dropped (\d+) events? in all/g));
}

describe.each(Object.keys(DESTINATIONS))('%s', (kind) => {
  async function outcome(script) {
    const [appender, setUp = '', received] = await DESTINATIONS[kind]();
    const folder = scratch({ 'log4j2.xml': xml(appender) });
    const result = await run(folder, `${STREAM} ${setUp} const log = getLogger(); ${script}`);
    const text = received ? await received(result) : folder.read('app.log');
    expect([result.code, leftovers(folder.dir)]).toEqual([0, []]);
    return { written: lines(text), dropped: counted(result.stderr), ...result };
  }

  test.each([
    ['process.exit()', 3, 'process.exit();'],
    ['an exit during shutdown', 3, 'void LogManager.shutdown(); process.exit();'],
    ['a later exit listener', 5, `process.on('exit', () => (log.info('d'), log.info('e'))); process.exit();`],
    ['an earlier exit listener', 4, `process.prependListener('exit', () => log.info('d')); process.exit();`],
    ['an exit listener at the natural end', 5, `process.on('exit', () => (log.info('d'), log.info('e')));`],
  ])('writes or counts each line at %s', async (_, count, ending) => {
    const { written, dropped, stderr } = await outcome(`for (const message of 'abc') log.info(message); ${ending}`);
    expect(written.length + dropped, stderr).toBe(count);
    if (/batching|synchronous/.test(kind)) expect(written).toEqual([...'abcde'].slice(0, count));
  });

  test('lets the process end though a beforeExit listener logs each time', async () => {
    const { written, dropped, stderr } = await outcome(`
      let calls = 0;
      process.on('beforeExit', () => ++calls > 9 ? process.exit(1) : log.info('bye'));
      process.on('exit', () => fs.writeSync(2, 'calls: ' + calls));`);
    const calls = Number(/calls: (\d+)/.exec(stderr)[1]);
    expect([calls <= 2, written.length + dropped], stderr).toEqual([true, calls]);
    if (!kind.includes('cannot')) expect(written[0]).toBe('bye');
  });
});

test("a batch is written though an exit listener from before Millrace's throws", async () => {
  const folder = scratch({
    'log4j2.xml': xml('<File name="A" fileName="app.log" immediateFlush="false"/>'),
    'main.mjs': `process.on('exit', () => JSON.parse('')); (await import('millrace')).getLogger().info('a'); process.exit();`,
  });
  await run(folder, 'main.mjs');
  expect(folder.read('app.log')).toBe('a\n');
});

test('what is logged after a shutdown is counted', async () => {
  const script = `
    const log = getLogger();
    log.info('kept'), void LogManager.shutdown(), log.info('a'), log.info('b');
    process.on('exit', () => log.info('c'));`;
  const { stderr } = await run(scratch({ 'log4j2.xml': xml('<Null name="A"/>') }), script);
  expect(lines(stderr).at(-1)).toContain('Dropped 3 events in all');
});

test('a footer is written once, whatever is logged after it', async () => {
  const folder = scratch({
    'log4j2.xml': xml('<File name="A" fileName="app.log"><PatternLayout header="[" footer="]" pattern="%m"/></File>'),
  });
  await run(folder, `getLogger().info('a'); process.on('exit', () => (getLogger().info('b'), getLogger().info('c')));`);
  expect(folder.read('app.log').replace(']', '')).toBe('[abc');
});

test('imported under fake timers, it writes batches both while they are on and afterwards', async () => {
  const folder = scratch({
    'log4j2.xml': xml('<File name="A" fileName="app.log" immediateFlush="false"/>'),
    'main.mjs': `
      import fs from 'node:fs';
      import { mock } from 'node:test';
      const pause = ((real) => () => new Promise((wake) => real(wake, 50)))(setTimeout);
      mock.timers.enable();
      const { attach, getLogger, LogManager } = await import('millrace');
      getLogger().info('a');
      await pause();
      const seen = [fs.readFileSync('app.log', 'utf8')];
      mock.timers.reset();
      attach({ write: pause });
      getLogger().info('b');
      await pause();
      seen.push(fs.readFileSync('app.log', 'utf8'));
      getLogger().info('c');
      await LogManager.flush();
      console.log(JSON.stringify(seen));`,
  });
  expect((await run(folder, 'main.mjs')).stdout).toContain(JSON.stringify(['a\n', 'a\nb\n']));
});
