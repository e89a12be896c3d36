import crypto from 'node:crypto';
import fs from 'node:fs';
import { LogManager } from '@millrace/core';
import {
  allLines,
  bySize,
  configure,
  eventually,
  leftovers,
  mount,
  numbered,
  point,
  rolling,
  rollingFile,
  run,
  scratch,
  start,
  takeStatus,
  tree,
  xml,
} from '@millrace/test-support';
import { describe, expect, test, vi } from 'vitest';

const keeping = (attributes, children = '') =>
  `<DefaultRolloverStrategy ${attributes}>${children}</DefaultRolloverStrategy>`;
const deleting = (dir, condition = '<IfLastModified age="30d"/>') =>
  keeping('fileIndex="nomax"', `<Delete basePath="${dir}"><IfFileName glob="app*"/>${condition}</Delete>`);

function expire(file, size = 1) {
  fs.writeFileSync(file, Buffer.alloc(size));
  fs.utimesSync(file, 1, 1);
}

describe('a link', () => {
  test.for(['the same disk', 'another disk'])('to %s stays through rolls and Delete', async (where, context) => {
    const folder = scratch({ 'volume/keep': '', 'logs/keep': '' });
    if (where === 'another disk') mount(context, folder.path('volume'), '-t', 'tmpfs', 'tmpfs');
    const dir = folder.path('logs');
    fs.symlinkSync('../volume/real.log', `${dir}/app.log`);
    fs.lutimesSync(`${dir}/app.log`, 1, 1);
    const { log } = configure(rolling(dir, { policy: bySize(1), strategy: deleting(dir) }));
    for (const message of 'abc') log.info(message);
    await LogManager.shutdown();
    expect([tree(dir), folder.read('volume/real.log'), leftovers(folder.dir)]).toEqual([
      { 'app-1.log.gz': 'a\n', 'app-2.log.gz': 'b\n', 'app.log': 'c\n', keep: '' },
      'c\n',
      [],
    ]);
  });

  test('to the folder is followed, and what was rolled is finished where it is', async () => {
    const folder = scratch({ 'one/app.log': '', 'two/app.log': '' });
    fs.symlinkSync('one', folder.path('current'));
    const { log } = configure(rolling(folder.path('current'), { policy: bySize(1) }));
    for (const message of 'ab') log.info(message);
    point(folder.path('current'), 'two');
    vi.setSystemTime(Date.now() + 200);
    for (const message of 'cd') log.info(message);
    await LogManager.shutdown();
    expect([tree(folder.path('one')), tree(folder.path('two')), leftovers(folder.dir)]).toEqual([
      { 'app-1.log.gz': 'a\n', 'app.log': 'b\n' },
      { 'app-1.log.gz': 'c\n', 'app.log': 'd\n' },
      [],
    ]);
  });

  test("that was pointed elsewhere does not have the old file rolled into the new folder's archives", async () => {
    vi.useFakeTimers({ now: new Date('2024-03-05T12:00Z') });
    const folder = scratch({ 'one/app.log': '', 'two/app-1.log': 'theirs\n' });
    fs.symlinkSync('one', folder.path('current'));
    const options = { policy: '<CronTriggeringPolicy/>', pattern: 'app-%i.log', strategy: keeping('max="1"') };
    configure(rolling(folder.path('current'), options)).log.info('a');
    point(folder.path('current'), 'two');
    vi.advanceTimersByTime(86_400_000);
    expect([folder.read('one/app-1.log'), tree(folder.path('two'))]).toEqual(['a\n', { 'app-1.log': 'theirs\n' }]);
  });

  test('to the archives alone is followed too', async () => {
    const folder = scratch({ 'one/keep': '', 'two/keep': '' });
    fs.symlinkSync('one', folder.path('old'));
    const { log } = configure(rolling(folder.dir, { policy: bySize(1), pattern: 'old/%i.log' }));
    for (const message of 'ab') log.info(message);
    point(folder.path('old'), 'two');
    vi.setSystemTime(Date.now() + 200);
    log.info('c');
    expect([folder.read('one/1.log'), folder.read('two/1.log')]).toEqual(['a\n', 'b\n']);
  });
});

describe('two appenders on one file', () => {
  const mean = { policy: bySize(1), strategy: keeping('max="1"') };
  const counting = (dir, count) =>
    deleting(dir, `<IfFileName glob="*.gz"/><IfAccumulatedFileCount exceeds="${count}"/>`);
  const pair = (a, b, loggers = '<Logger name="other"><AppenderRef ref="B"/></Logger>') =>
    xml(a + b.replace('name="A"', 'name="B"'), loggers);

  async function logTo(text, dir) {
    const { log } = configure(text);
    for (const message of numbered(6)) log.info(message);
    await LogManager.shutdown();
    return allLines(dir);
  }

  test.each([
    ['strategy', (dir) => [rollingFile(dir, mean), rollingFile(dir, { policy: bySize(1) })]],
    ['strategy', (dir) => [rollingFile(dir, { policy: bySize(1) }), rollingFile(dir, mean)]],
    ['strategy', (dir) => [2, 9].map((n) => rollingFile(dir, { policy: bySize(1), strategy: counting(dir, n) }))],
    ['filePattern', (dir) => [rollingFile(dir, mean), rollingFile(dir, { ...mean, pattern: 'b-%i.log' })]],
    ['policy', (dir) => [rollingFile(dir, mean), rollingFile(dir, { ...mean, policy: bySize('1GB') })]],
    ['filePattern', (dir) => [`<File name="A" fileName="${dir}/app.log"/>`, rollingFile(dir, mean)]],
  ])('that differ in %s are reported once, and cost no line', async (term, appenders) => {
    const { dir } = scratch();
    expect(await logTo(pair(...appenders(dir)), dir)).toEqual(numbered(6));
    expect(takeStatus()).toEqual([expect.stringMatching(`"A" and "B" write one file.*differ in ${term}`)]);
  });

  test.each([
    ['before', (a, b) => b + a],
    ['after', (a, b) => a + b],
    ['behind an Async, before', (a, b) => `<Async name="C"><AppenderRef ref="B"/></Async>${b}${a}`],
  ])('of which the one %s the other is unused do as the other says', async (_, order) => {
    const { dir } = scratch({ 'app.log': 'o\n' });
    const unused = rollingFile(dir, { ...mean, attributes: 'append="false"' }).replace('"A"', '"B"');
    const used = rollingFile(dir, { policy: bySize(1), strategy: counting(dir, 3) });
    expect(await logTo(xml(order(used, unused)), dir)).toEqual(['2', '3', '4', '5']);
    const plain = scratch({ 'app.log': 'o\n' });
    await logTo(
      xml(order(`<File name="A" fileName="${plain.dir}/app.log"/>`, unused.replaceAll(dir, plain.dir))),
      plain.dir,
    );
    expect(tree(plain.dir)).toEqual({ 'app.log': 'o\n0\n1\n2\n3\n4\n5\n' });
  });

  test('of which one comes into use later then disagree', async () => {
    const { dir } = scratch();
    const { context, log } = configure(pair(rollingFile(dir, mean), rollingFile(dir, { policy: bySize(1) }), ''));
    const configuration = context.getConfiguration();
    configuration.addLoggerAppender('other', configuration.getAppender('B'));
    context.getLogger('other').info('a');
    for (const message of 'bc') log.info(message);
    await LogManager.shutdown();
    expect([allLines(dir), takeStatus()]).toEqual([[...'aabc'], [expect.stringContaining('differ in strategy')]]);
  });

  test('that agree are not reported, and keep to their limit', async () => {
    const { dir } = scratch();
    const policy = `${bySize(1)}<CronTriggeringPolicy schedule="0 0 0 1 1 ? 2099"/>`;
    const both = [policy, `<Policies>${policy}</Policies>`].map((policy) =>
      rollingFile(dir, { policy, strategy: counting(dir, 3) }),
    );
    expect(await logTo(pair(...both), dir)).toEqual(['2', '3', '4', '5']);
  });

  test('are not what a reload makes: its settings hold at once, with no message', async () => {
    const { dir } = scratch();
    configure(rolling(dir, { policy: bySize('1GB') }));
    expect(await logTo(rolling(dir, mean), dir)).toEqual(['4', '5']);
  });
});

describe('with append="false" and a start-up roll', () => {
  const options = (minSize = 1) => ({
    policy: `<OnStartupTriggeringPolicy minSize="${minSize}"/>`,
    attributes: 'append="false"',
    pattern: 'old/%i.log',
  });

  test.each([
    ['the last run is archived', 1, { 'old/1.log': 'old\n', 'app.log': 'new\n' }],
    ['a file that is too small to roll is emptied', 99, { 'app.log': 'new\n' }],
  ])('%s', async (_, minSize, expected) => {
    const { dir } = scratch({ 'app.log': 'old\n' });
    configure(rolling(dir, options(minSize))).log.info('new');
    await LogManager.shutdown();
    expect(tree(dir)).toEqual(expected);
  });

  test('the last run is kept if the roll fails', async () => {
    const folder = scratch({ 'app.log': 'old\n', old: 'a file in the place of the folder' });
    configure(rolling(folder.dir, options())).log.info('new');
    expect([folder.read('app.log'), takeStatus()]).toEqual(['old\nnew\n', [expect.stringContaining('Cannot roll')]]);
  });

  test('a second process spares a file that the first has yet to follow to', async () => {
    const folder = scratch({ 'log4j2.xml': rolling('logs', { ...options(), policy: bySize(1) }) });
    const stopped = `getLogger().info('a'); fs.writeSync(1, 'pausing'); process.kill(process.pid, 'SIGSTOP');`;
    await start(folder, stopped).says('pausing');
    for (const message of 'bc') await run(folder, `getLogger().info('${message}');`);
    expect(allLines(folder.path('logs'))).toEqual([...'abc']);
  });
});

describe('a step that fails leaves nothing behind', () => {
  const entries = (dir) => fs.readdirSync(`${dir}/.app.log.millrace`).map((name) => name.split('.')[0]);

  test.for([
    ['app-%i.log', 'max="2"'],
    ['app-%i.log', 'max="2" fileIndex="min"'],
    ['app-1.log', ''],
  ])('a bind-mounted file that cannot be renamed to %s with %s', async ([pattern, attributes], context) => {
    const archives = { 'app-1.log': 'one\n', 'app-2.log': 'two\n' };
    const [folder, host] = [scratch({ ...archives, 'app.log': '' }), scratch({ 'app.log': '' })];
    mount(context, folder.path('app.log'), '--bind', host.path('app.log'));
    const { log } = configure(rolling(folder.dir, { policy: bySize(1), pattern, strategy: keeping(attributes) }));
    for (const message of 'abc') log.info(message);
    expect([tree(folder.dir), entries(folder.dir)]).toEqual([{ ...archives, 'app.log': 'a\nb\nc\n' }, ['hold']]);
    expect(takeStatus()).toEqual([expect.stringMatching(/Cannot roll.*EBUSY/)]);
  });

  test.each([0, 1, 2])('with %i descriptors to spare', async (spare) => {
    const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize(1) }) });
    const script = `
      getLogger().info(0);
      (await import('node:child_process')).execFileSync('prlimit', ['--pid', process.pid, '--nofile=64']);
      const taken = [];
      try { for (;;) taken.push(fs.openSync('/dev/null')); } catch {}
      for (const fd of taken.splice(0, ${spare})) fs.closeSync(fd);
      for (let i = 1; i < 5; i++) getLogger().info(i), await new Promise((wake) => setTimeout(wake, 10));
      for (const fd of taken) fs.closeSync(fd);
      console.log(fs.readdirSync('logs/.app.log.millrace').filter((name) => name.startsWith('lock')).length);
      getLogger().info(5);
      await LogManager.shutdown();`;
    expect(await run(folder, script)).toMatchObject({ code: 0, stdout: '0\n' });
    const dir = folder.path('logs');
    expect([allLines(dir), folder.read('logs/app.log'), leftovers(dir)]).toEqual([numbered(6), '5\n', []]);
  });

  test.for([
    ['blocks, with a roll due', 'size=256k', '1KB'],
    ['blocks, with no roll due', 'size=256k', '1GB'],
    ['inodes, so that not even the lock can be made', 'size=1m,nr_inodes=16', '1KB'],
  ])('a disk without %s frees itself', async ([, options, size], context) => {
    const folder = scratch({ 'logs/keep': '' });
    const dir = folder.path('logs');
    mount(context, dir, '-t', 'tmpfs', '-o', options, 'tmpfs');
    for (const index of [1, 2, 3, 4, 5, 6]) expire(`${dir}/app-${index}.log`, 20_000);
    fs.writeFileSync(`${dir}/app.log`, '\n'.repeat(4096));
    expect(() => numbered(99).map((name) => fs.writeFileSync(`${dir}/.${name}`, Buffer.alloc(4096)))).toThrow('ENOSPC');
    const { log } = configure(rolling(dir, { policy: bySize(size), pattern: 'app-%i.log', strategy: deleting(dir) }));
    for (const message of 'abc') log.info(message);
    await eventually(() => expect(allLines(dir).join('')).toBe('abc'));
    await LogManager.shutdown();
    expect(leftovers(dir)).toEqual([]);
    expect(takeStatus().join()).toContain('ENOSPC');
  });

  test('and so does one that is too full to compress the file that has expired', async (context) => {
    const folder = scratch({ 'logs/keep': '' });
    const dir = folder.path('logs');
    mount(context, dir, '-t', 'tmpfs', '-o', 'size=256k', 'tmpfs');
    fs.writeFileSync(`${dir}/app.log`, crypto.createHash('shake256', { outputLength: 200_000 }).digest());
    fs.utimesSync(`${dir}/app.log`, 1, 1);
    configure(rolling(dir, { strategy: deleting(dir) })).log.info('a');
    await LogManager.shutdown();
    expect([fs.readdirSync(dir), takeStatus()]).toEqual([
      ['app.log'],
      [expect.stringMatching(/Cannot archive.*ENOSPC/)],
    ]);
  });
});

test('Delete runs when a roll comes due on an empty file', async () => {
  vi.useFakeTimers({ now: new Date('2024-03-05T12:00Z') });
  const { dir } = scratch();
  expire(`${dir}/app-1.log.gz`);
  configure(rolling(dir, { policy: '<CronTriggeringPolicy/>', strategy: deleting(dir) }));
  vi.advanceTimersByTime(86_400_000);
  await LogManager.shutdown();
  expect(fs.readdirSync(dir)).toEqual(['app.log']);
});

test.each(['<TimeBasedTriggeringPolicy/>', '<CronTriggeringPolicy schedule="0 0 * * * ?"/>'])(
  'after the clock is set back a day, %s still rolls each hour',
  async (policy) => {
    const { dir } = scratch();
    vi.setSystemTime('2024-03-05T12:30Z');
    const { log } = configure(rolling(dir, { policy, pattern: '%d{dd-HH}.log' }));
    for (const time of ['05T12', '04T12', '04T13', '04T14']) {
      vi.setSystemTime(`2024-03-${time}:30Z`);
      log.info(time);
    }
    await LogManager.shutdown();
    expect(tree(dir)).toEqual({ '04-12.log': '05T12\n04T12\n', '04-13.log': '04T13\n', 'app.log': '04T14\n' });
  },
);

describe('work on the disk', () => {
  test.each(['app-%i.log', 'app-%i.log.gz'])(
    'a roll to %s lists its archives once, and looks at few',
    async (pattern) => {
      const folder = scratch(Object.fromEntries(numbered(500).map((n) => [pattern.replace('%i', n), ''])));
      const { log } = configure(rolling(folder.dir, { policy: bySize(1), pattern }));
      const [listings, looks] = [vi.spyOn(fs, 'readdirSync'), vi.spyOn(fs, 'statSync')];
      for (const message of 'ab') log.info(message);
      await LogManager.shutdown();
      expect(listings.mock.calls.filter(([name]) => name === folder.dir)).toHaveLength(1);
      expect(looks.mock.calls.length).toBeLessThan(50);
      expect(folder.read(pattern.replace('%i', 500))).toBe('a\n');
    },
  );

  test('idle routes are visited a few at a time', async () => {
    const { dir } = scratch();
    const route = rollingFile(`${dir}/\${ctx:to}`);
    const { log } = configure(
      xml(`<Routing name="A" maxRoutes="500"><Routes pattern="$\${ctx:to}"><Route>${route}</Route></Routes></Routing>`),
    );
    for (const to of numbered(500)) log.info({ to }, 'line');
    await new Promise(setImmediate);
    const listings = vi.spyOn(fs, 'readdirSync');
    await eventually(() => expect(listings).toHaveBeenCalled());
    expect(listings.mock.calls.length).toBeLessThan(50);
  });

  test('an archive is synced before it gets its name', async () => {
    const folder = scratch();
    const seen = [];
    const { fsync } = fs;
    vi.spyOn(fs, 'fsync').mockImplementation((fd, done) =>
      setTimeout(() => (seen.push(...Object.keys(tree(folder.dir))), fsync(fd, done)), 50),
    );
    const { log } = configure(rolling(folder.dir, { policy: bySize(1) }));
    for (const message of 'ab') log.info(message);
    await LogManager.shutdown();
    expect(seen).toEqual(['app-1.log', 'app.log']);
  });
});
