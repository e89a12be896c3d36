import crypto from 'node:crypto';
import fs from 'node:fs';
import zlib from 'node:zlib';
import { LogManager } from '@millrace/core';
import {
  allLines,
  bySize,
  configure,
  leftovers,
  numbered,
  rolling,
  run,
  scratch,
  takeStatus,
  tree,
} from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';

async function write(options, messages, folder = scratch()) {
  const { log } = configure(rolling(folder.dir, { policy: bySize(1), ...options }));
  for (const message of messages) log.info(message);
  await LogManager.shutdown();
  expect(leftovers(folder.dir)).toEqual([]);
  return tree(folder.dir);
}

describe('strategies', () => {
  test.each([
    ['max="2"', { 'app-1.gz': 'c\n', 'app-2.gz': 'd\n' }],
    ['max="2" fileIndex="min"', { 'app-1.gz': 'd\n', 'app-2.gz': 'c\n' }],
    ['min="5" max="6"', { 'app-5.gz': 'c\n', 'app-6.gz': 'd\n' }],
    ['fileIndex="nomax"', { 'app-1.gz': 'a\n', 'app-2.gz': 'b\n', 'app-3.gz': 'c\n', 'app-4.gz': 'd\n' }],
  ])('%s', async (attributes, archives) => {
    const files = await write({ pattern: 'app-%i.gz', strategy: `<DefaultRolloverStrategy ${attributes}/>` }, 'abcde');
    expect(files).toEqual({ ...archives, 'app.log': 'e\n' });
  });

  test('direct writing keeps maxFiles, and goes on after a restart', async () => {
    const [folder, options] = [scratch(), { strategy: '<DirectWriteRolloverStrategy maxFiles="3"/>' }];
    await write(options, 'abc', folder);
    expect(await write(options, 'de', folder)).toEqual({
      'app-3.log.gz': 'c\n',
      'app-4.log.gz': 'd\n',
      'app-5.log': 'e\n',
    });
  });

  test('a taken name gets a counter and one warning, and max says what it bounds', async () => {
    vi.setSystemTime('2024-03-05');
    const files = await write(
      { pattern: 'app-%d{MM-dd}.log.gz', strategy: '<DefaultRolloverStrategy max="1"/>' },
      'abcd',
    );
    expect(files).toEqual({
      'app-03-05.log.gz': 'a\n',
      'app-03-05.1.log.gz': 'b\n',
      'app-03-05.2.log.gz': 'c\n',
      'app.log': 'd\n',
    });
    expect(takeStatus()).toEqual([
      expect.stringMatching(/max bounds only the index.*Delete/),
      expect.stringContaining('Add %i'),
    ]);
  });

  test('a pattern with neither %d nor %i keeps one backup', async () => {
    expect(await write({ pattern: 'app.bak' }, 'abc')).toEqual({ 'app.bak': 'b\n', 'app.log': 'c\n' });
  });

  test('size counts bytes, not characters', async () => {
    expect(await write({ policy: bySize(9) }, ['日本語', 'abc', 'abc', 'x'])).toEqual({
      'app-1.log.gz': '日本語\n',
      'app.log': 'abc\nabc\nx\n',
    });
  });

  test('the on-startup policy rolls once for each start, and not for a reload', async () => {
    const folder = scratch({ 'app.log': 'old\n' });
    const { context, log } = configure(rolling(folder.dir, { policy: '<OnStartupTriggeringPolicy/>' }));
    log.info('a');
    context.reconfigure();
    log.info('b');
    await LogManager.shutdown();
    expect(tree(folder.dir)).toEqual({ 'app-1.log.gz': 'old\n', 'app.log': 'a\nb\n' });
  });
});

describe('compression', () => {
  test.each(['gz', 'zip', 'br', ...(zlib.createZstdCompress ? ['zst'] : [])])(
    '.%s, with the permissions of the live file',
    async (suffix) => {
      const folder = scratch();
      const files = await write(
        { pattern: `old/%i.${suffix}`, attributes: 'filePermissions="rw-r-----"' },
        'ab',
        folder,
      );
      expect([files, fs.statSync(folder.path(`old/1.${suffix}`)).mode & 0o777]).toEqual([
        { [`old/1.${suffix}`]: 'a\n', 'app.log': 'b\n' },
        0o640,
      ]);
    },
  );

  test('compressionLevel and tempCompressedFilePattern are used', async () => {
    const folder = scratch();
    const strategy = `<DefaultRolloverStrategy compressionLevel="0" tempCompressedFilePattern="${folder.dir}/tmp/%i.tmp"/>`;
    await write({ strategy }, ['x'.repeat(5000), 'b'], folder);
    expect([fs.statSync(folder.path('app-1.log.gz')).size > 5000, fs.readdirSync(folder.path('tmp'))]).toEqual([
      true,
      [],
    ]);
  });

  test.each(['gz', 'br'])('.%s keeps every byte of a file of several chunks that hardly shrinks', async (suffix) => {
    const noise = crypto.createHash('shake256', { outputLength: 2_500_000 }).digest('base64');
    const files = await write({ pattern: `app-%i.log.${suffix}` }, [noise, 'b']);
    expect(files[`app-1.log.${suffix}`] === `${noise}\n`).toBe(true);
  });

  test.each([
    ['read', 'EIO'],
    ['write', 'ENOSPC'],
  ])('if a %s fails with %s, no archive is left and the file is kept', async (call, code) => {
    const folder = scratch();
    vi.spyOn(fs, call).mockImplementation((...args) => args.at(-1)(Object.assign(new Error(code), { code })));
    vi.spyOn(fs, 'writev').mockImplementation((...args) => fs.write(...args));
    const { log } = configure(rolling(folder.dir, { policy: bySize(1) }));
    for (const message of 'ab') log.info(message);
    await LogManager.shutdown();
    expect(fs.readdirSync(folder.dir)).toEqual(['.app.log.millrace', 'app-1.log', 'app.log']);
    expect(takeStatus()).toEqual([expect.stringMatching(`Cannot archive .*app-1.log, which is kept: ${code}`)]);
  });

  test('an unsupported suffix is explained, and the file is kept', async () => {
    expect(await write({ pattern: 'app-%i.log.bz2' }, 'ab')).toEqual({ 'app-1.log': 'a\n', 'app.log': 'b\n' });
    expect(takeStatus()).toEqual([expect.stringContaining('.bz2 cannot be written')]);
  });

  test.each(['fileIndex="nomax"', 'max="100"'])(
    '50 rolls faster than gzip lose nothing with %s',
    async (attributes) => {
      const folder = scratch();
      await write({ strategy: `<DefaultRolloverStrategy ${attributes}/>` }, numbered(51), folder);
      expect(allLines(folder.dir)).toEqual(numbered(51));
      expect(Object.keys(tree(folder.dir)).filter((name) => name.endsWith('.gz'))).toHaveLength(50);
    },
  );
});

describe('a failed roll', () => {
  function failRenames(code) {
    const real = fs.renameSync;
    return vi.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
      if (from.endsWith('app.log') && to.endsWith('.log')) throw Object.assign(new Error(code), { code });
      real(from, to);
    });
  }

  test.each(['EPERM', 'EBUSY'])('with %s: lines go on, one message, and a later roll works', async (code) => {
    const folder = scratch();
    const { log } = configure(rolling(folder.dir, { policy: bySize(1) }));
    const spy = failRenames(code);
    for (const message of 'abc') log.info(message);
    spy.mockRestore();
    log.info('d');
    await LogManager.shutdown();
    expect(tree(folder.dir)).toEqual({ 'app-1.log.gz': 'a\nb\nc\n', 'app.log': 'd\n' });
    expect(takeStatus()).toEqual([expect.stringMatching(`Cannot roll.*${code}`)]);
  });

  test.each(['app-%i.log', 'app-%i.log.gz'])('with EXDEV: %s is copied', async (pattern) => {
    failRenames('EXDEV');
    const name = (index) => pattern.replace('%i', index);
    expect(await write({ pattern }, 'abc')).toEqual({ [name(1)]: 'a\n', [name(2)]: 'b\n', 'app.log': 'c\n' });
  });

  test('an archive folder that was removed is made again', async () => {
    const folder = scratch();
    const { log } = configure(rolling(folder.dir, { policy: bySize(1), pattern: 'old/%i.log' }));
    for (const message of 'ab') log.info(message);
    fs.rmSync(folder.path('old'), { recursive: true });
    log.info('c');
    await LogManager.shutdown();
    expect(tree(folder.dir)).toEqual({ 'old/1.log': 'b\n', 'app.log': 'c\n' });
  });
});

test.each([
  ['deleted', (file) => fs.rmSync(file)],
  ['renamed', (file) => fs.renameSync(file, `${file}.1`)],
  ['truncated', (file) => fs.truncateSync(file)],
  ['removed with its folder', (file) => fs.rmSync(`${file}/..`.replace('/app.log/..', ''), { recursive: true })],
])('within a second of the live file being %s, new lines are at its path', (_, change) => {
  const folder = scratch();
  const { log } = configure(rolling(folder.dir));
  log.info('before');
  change(folder.path('app.log'));
  vi.setSystemTime(Date.now() + 999);
  log.info('after');
  expect(folder.read('app.log')).toBe('after\n');
});

test('200 rolls leave no descriptor or timer behind', async () => {
  const folder = scratch({ 'log4j2.xml': rolling('logs', { policy: bySize(1) }) });
  const script = `
    const count = () => [fs.readdirSync('/dev/fd').length, process.getActiveResourcesInfo().length, process.listenerCount('exit')].join();
    for (const rolls of [5, 200]) {
      for (let i = 0; i < rolls; i++) getLogger().info(i);
      await LogManager.shutdown();
      await new Promise((resolve) => setTimeout(resolve, 50));
      fs.appendFileSync('counts', count() + '\\n');
    }`;
  await run(folder, script);
  expect(folder.read('counts')).toMatch(/^(.+\n)\1$/);
});

test('for any writes, rolls and restarts, the archives and the live file equal what was logged', async () => {
  const step = fc.oneof(
    { weight: 6, arbitrary: fc.string({ unit: 'grapheme', maxLength: 30 }).map((text) => text.replace(/[\r\n]/g, '')) },
    fc.constantFrom(['wait'], ['hour'], ['reload'], ['restart']),
  );
  const options = fc.record({
    pattern: fc.constantFrom('app-%d{ddHH}-%i.log.gz', 'app-%d{ddHH}-%i.log', '%d{dd}/%d{HH}-%i.br'),
    policy: fc
      .tuple(
        fc.integer({ min: 1, max: 80 }),
        fc.subarray([
          '<TimeBasedTriggeringPolicy/>',
          '<OnStartupTriggeringPolicy/>',
          '<CronTriggeringPolicy schedule="0 0 * * * ?" evaluateOnStartup="true"/>',
        ]),
      )
      .map(([size, others]) => bySize(size) + others.join('')),
    strategy: fc.constantFrom(
      '<DefaultRolloverStrategy max="999"/>',
      '<DefaultRolloverStrategy fileIndex="nomax"/>',
      '<DirectWriteRolloverStrategy/>',
    ),
    attributes: fc.constantFrom('', 'immediateFlush="false"'),
  });
  const property = fc.asyncProperty(options, fc.array(step, { maxLength: 40, size: 'max' }), async (options, steps) => {
    vi.setSystemTime('2024-03-05T00:30Z');
    const { dir } = scratch();
    let { context, log } = configure(rolling(dir, options));
    const logged = [];
    for (const step of steps) {
      if (typeof step === 'string') log.info('{}', logged[logged.push(`${logged.length} ${step}`) - 1]);
      else if (step[0] === 'wait') await new Promise((resolve) => setTimeout(resolve, 2));
      else if (step[0] === 'hour') vi.setSystemTime(Date.now() + 3_600_000);
      else if (step[0] === 'reload') context.reconfigure();
      else {
        await LogManager.shutdown();
        // The disk knows nothing of the fake clock.
        if (fs.existsSync(`${dir}/app.log`)) fs.utimesSync(`${dir}/app.log`, new Date(), new Date());
        ({ context, log } = configure(rolling(dir, options)));
      }
    }
    await LogManager.shutdown();
    expect([allLines(dir), leftovers(dir)]).toEqual([logged, []]);
  });
  await fc.assert(property, { numRuns: 60 });
});
