import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { run, scratch, start, tree, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { FileSet } from './files/file-set.js';
import { filesOfGlobs } from './files/list.js';
import { rangeOf } from './range.js';

const BIN = path.resolve(import.meta.dirname, '../../../../bin/millrace.js');
const search = (folder, ...args) => run(folder, BIN, { args: ['search', ...args] });

async function found(folder, ...args) {
  const { code, stdout, stderr } = await search(folder, '--json', ...args);
  expect([code, stderr]).toEqual([0, '']);
  return stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}
const messages = async (...args) => (await found(...args)).map(({ message }) => message);

const TEXT = '<PatternLayout pattern="%d{ISO8601} %-5p %c - %m%n"/>';
const line = (time, message) => `${time},000 INFO  shop - ${message}\n`;
const jsonLine = (time, msg) => `${JSON.stringify({ level: 30, time: Date.parse(time), msg })}\n`;
const rolling = (pattern, policy = '<TimeBasedTriggeringPolicy/>', layout = TEXT, more = '') =>
  xml(
    `<RollingFile name="A" fileName="logs/app.log" filePattern="logs/${pattern}">${layout}${policy}${more}</RollingFile>`,
  );
const SIZE = '<SizeBasedTriggeringPolicy size="1KB"/>';
const numbers = (count) => Array.from({ length: count }, (_, at) => `n${at}`);
const LOG_200 = "for (let at = 0; at < 200; at++) getLogger('shop').info(`n${at}`); await LogManager.shutdown();";

test.each([
  ...['.gz', '.zip', '.br', '', ...('createZstdCompress' in zlib ? ['.zst'] : [])].map((suffix) => [
    `%d{yyyy/MM}/app-%d{dd}-%i.log${suffix}`,
    'nomax',
  ]),
  ['app.%02i.log.gz', 'min'],
  ['$${date:yyyy-MM}/app-%d.log.gz', 'max'],
])('what rolled into %s comes back in order, and nothing is changed', async (pattern, order) => {
  const strategy = `<DefaultRolloverStrategy fileIndex="${order}" max="50"/>`;
  const folder = scratch({ 'log4j2.xml': rolling(pattern, SIZE, TEXT, strategy) });
  await run(folder, LOG_200);
  const before = tree(folder.dir);
  expect(Object.keys(before).length).toBeGreaterThan(6);
  expect(await messages(folder, '--since', '1h')).toEqual(numbers(200));
  expect(tree(folder.dir)).toEqual(before);
});

test('a RollingFile with no fileName, and a zip that was written at an exit', async () => {
  const folder = scratch({ 'log4j2.xml': rolling('app-%d-%i.log.zip', SIZE).replace('fileName="logs/app.log"', '') });
  await run(folder, LOG_200.replace('await LogManager.shutdown()', 'process.exit()'));
  expect(await messages(folder)).toEqual(numbers(200));
});

test.each(['json', 'text'])('the %s file of configure needs --file, and is then understood', async (format) => {
  const folder = scratch();
  await run(
    folder,
    `configure({ console: false, file: { path: 'logs/app.log', format: '${format}', maxSize: 100 } });
     getLogger('shop.db').warn({ requestId: 'r1', user: { id: 7 } }, 'Timeout in C:\\\\new', new Error('late'));
     getLogger('shop').info({ requestId: 'r1' }, 'timeout');
     getLogger('shopping').error({ requestId: 'r12', user: 'bob' }, 'timeout after try=3');`,
  );
  expect(await search(folder, 'timeout')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/configure.*--file/),
  });
  const some = (...args) => found(folder, '--file', 'logs/*', ...args);
  expect(await some('timeout', '--where', 'user.id=7', '--level', 'warn', '--logger', 'shop', '--since', '2d')).toEqual(
    [
      {
        time: expect.stringMatching(/Z$/),
        level: 'WARN',
        logger: 'shop.db',
        message: 'Timeout in C:\\new',
        fields: { requestId: 'r1', user: { id: 7 } },
        error: expect.stringMatching(/^Error: late\n {4}at /),
      },
    ],
  );
  const queries = [
    ['requestId=r1'],
    ['user=bob'],
    ['after try'],
    ['"after try=3"'],
    ['--logger', 'shop'],
    ['--logger', 'ROOT'],
    ['level=info'],
    ['absent'],
  ];
  const counts = await Promise.all(queries.map(async (query) => (await some(...query)).length));
  expect(counts).toEqual([2, 1, 1, 1, 2, 3, 1, 0]);
});

test("a copy of a file, in another folder, is read by the configuration's pattern", async () => {
  const folder = scratch({ 'log4j2.xml': rolling('app-%d.log.gz') });
  folder.write('old/a/b.log.gz', zlib.gzipSync(line('2020-01-01T10:00:00', 'copied')));
  expect(await found(folder, '--file', 'old/**/*.log.{gz,br}')).toEqual([
    { time: '2020-01-01T10:00:00.000Z', level: 'INFO', logger: 'shop', message: 'copied' },
  ]);
});

test('%X{key} is a field, also when it is an object', async () => {
  const layout = '<PatternLayout pattern="%d{ISO8601} [%X{id}] %X{user} %c - %m%n"/>';
  const folder = scratch({
    'log4j2.xml': rolling('app-%d.log', undefined, layout),
    'logs/app.log': '2020-01-01T10:00:00,000 [r 1] { id: 7 } shop - a\n2020-01-01T10:00:00,000 []  shop - b\n',
  });
  expect(await found(folder, '--where', 'id=r 1', 'user.id=7', 'logger=shop')).toMatchObject([{ message: 'a' }]);
});

test('it prints what the default console printed, and log text cannot drive a terminal', async () => {
  const appenders =
    '<Console name="A"><PrettyLayout/></Console><File name="B" fileName="b.log"><JsonTemplateLayout/></File>';
  const folder = scratch({
    'log4j2.xml': xml(appenders, '<Root level="info"><AppenderRef ref="A"/><AppenderRef ref="B"/></Root>'),
  });
  const { stdout } = await run(
    folder,
    `getLogger('shop').error({ a: 'x y', b: { c: [1] } }, 'one\\ntwo \\x1b[2J\\x9b', new RangeError('bad', { cause: new Error('why') }));
     getLogger().info('{} {}', 'root', '{}');`,
  );
  expect(stdout).toContain('\\u001b[2J');
  expect(await search(folder)).toMatchObject({ code: 0, stdout, stderr: '' });
});

test('routes are merged by time, and an event that two appenders wrote shows once', async () => {
  const route =
    '<RollingFile name="r" fileName="${dir}/app.log" filePattern="${dir}/app-%i.log.gz"><JsonTemplateLayout/><SizeBasedTriggeringPolicy size="1KB"/></RollingFile>';
  const appenders = `<Routing name="R"><Routes pattern="$\${ctx:tenant}"><Route>${route}</Route></Routes></Routing>
    <Async name="A"><AppenderRef ref="F"/></Async><File name="F" fileName="warn.log">${TEXT}</File>`;
  const loggers = '<Root level="info"><AppenderRef ref="R"/><AppenderRef ref="A" level="warn"/></Root>';
  const properties = '<Properties><Property name="dir">logs/${ctx:tenant}</Property></Properties>';
  const folder = scratch({ 'other.xml': xml(appenders, loggers).replace('<Appenders>', `${properties}$&`) });
  const code = `for (let at = 0; at < 30; at++) {
    ThreadContext.run({ tenant: 't' + (at % 3) }, () => getLogger('shop')[at % 2 ? 'warn' : 'info']('n' + at));
    for (const now = Date.now(); Date.now() === now; );
  }
  ThreadContext.run({ tenant: 't0' }, () => { for (const _ of 'abc') getLogger('shop').warn('same'); });`;
  await run(folder, code, { env: { MILLRACE_CONFIGURATION_FILE: 'other.xml' } });
  expect(await messages(folder, '--config', 'other.xml')).toEqual([...numbers(30), 'same', 'same', 'same']);
});

test.each(['%c{1.} - %m', '%c - %m%notEmpty{ %fields}'])(
  'of the copies in %s and in JSON, the fuller shows',
  async (rest) => {
    const appenders = `<File name="A" fileName="a.log"><PatternLayout pattern="%d %p ${rest}%n"/></File>
    <File name="B" fileName="b.log"><JsonTemplateLayout/></File>`;
    const folder = scratch({
      'log4j2.xml': xml(appenders, '<Root level="info"><AppenderRef ref="A"/><AppenderRef ref="B"/></Root>'),
    });
    await run(
      folder,
      `const log = getLogger('shop.db');
     log.info('retry attempt=3'); log.info('retry attempt=31'); log.info('a\\r\\nb'); log.warn({ id: 'r1' }, 'late');`,
    );
    expect((await found(folder)).map(({ logger, message, fields }) => [logger, message, fields])).toEqual([
      ['shop.db', 'retry attempt=3', undefined],
      ['shop.db', 'retry attempt=31', undefined],
      ['shop.db', 'a\r\nb', undefined],
      ['shop.db', 'late', { id: 'r1' }],
    ]);
  },
);

test('an archive that is damaged only at its end gives every line', async () => {
  const packed = zlib.gzipSync(numbers(9000).reduce((text, n) => text + line('2020-01-04T10:00:00', n), ''));
  packed[packed.length - 8] ^= 1;
  const folder = scratch();
  folder.write('a.gz', packed);
  const { code, stdout, stderr } = await search(folder, '--file', 'a.gz');
  expect([code, stderr]).toEqual([1, expect.stringContaining('a.gz: it is damaged')]);
  expect(stdout.match(/\w+$/gm)).toEqual(numbers(9000));
});

test.runIf('zstdCompressSync' in zlib).each([0, 0.9])('a .zst that is cut at %d is named', async (share) => {
  const packed = zlib.zstdCompressSync(numbers(90_000).join('\n'));
  const folder = scratch();
  folder.write('a.zst', packed.subarray(0, packed.length * share));
  expect(await search(folder, '--file', 'a.zst', 'absent')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Cannot read all of a.zst'),
  });
});

test('with no configuration, the dates in the names still keep later archives shut', async () => {
  const folder = scratch({ 'app-2020-01-03-1.log.gz': 'not gzip' });
  // One that is dated by its roll begins on the day before.
  for (const day of [1, 2])
    folder.write(`app-2020-01-0${day}-1.log.gz`, zlib.gzipSync(jsonLine(`2020-01-01T1${day}:00Z`, `n${day}`)));
  expect(await messages(folder, '--file', 'app*', '--until', '2020-01-01')).toEqual(['n1', 'n2']);
});

test.each([1, 200])(
  'a word is found at its time in the hour that comes twice, with %i lines a minute',
  async (rate) => {
    const clocks = ['00', '01', '01', '02'].flatMap((hour) =>
      numbers(60).map((_, minute) => `2020-11-01T${hour}:${`${minute}`.padStart(2, '0')}:00`),
    );
    const lines = clocks.map(
      (clock, at) => line(clock, 'tick').repeat(rate) + (at % 60 === 50 ? line(clock, 'rare') : ''),
    );
    const folder = scratch({
      'log4j2.xml': rolling('app-%d.log'),
      'logs/app.log': lines.join('').replace('rare', 'x').replace('rare', 'x'),
    });
    const { stdout } = await run(folder, BIN, { args: ['search', 'rare', '--json'], env: { TZ: 'America/New_York' } });
    expect(stdout.match(/T[\d:]+/g)).toEqual(['T06:50:00', 'T07:50:00']);
  },
);

test('on a terminal, a line tells where another day begins', async () => {
  const times = ['01T10', '01T11', '02T10'].map((time) => jsonLine(`2020-01-${time}:00Z`, 'x'));
  const folder = scratch({
    'a.log': times.join(''),
    'tty.cjs': 'Object.assign(process.stdout, { isTTY: true, getColorDepth: () => 1, hasColors: () => false });',
  });
  const env = { NODE_OPTIONS: '--require ./tty.cjs' };
  const { stdout } = await run(folder, BIN, { args: ['search', '--file', 'a.log'], env });
  expect(stdout).toMatch(/^-- Wed Jan 01 2020 --\n.*\n.*\n-- Thu Jan 02 2020 --\n.*\n$/);
});

test('a file that a listing misses in the middle of a renumbering is not taken for deleted', () => {
  const folder = scratch({ 'a-1.gz': 'one', 'a-2.gz': 'two' });
  let misses = 0;
  const list = () => filesOfGlobs([folder.path('a-*')], [], () => {}).slice(misses-- > 0 ? 1 : 0);
  const files = new FileSet(list, () => true);
  fs.renameSync(folder.path('a-2.gz'), folder.path('a-3.gz'));
  fs.renameSync(folder.path('a-1.gz'), folder.path('a-2.gz'));
  misses = 3;
  expect(files.files.toReversed().map((file) => `${files.open(file).bytesAt(0, 9)}`)).toEqual(['two', 'one']);
  files.close();
});

test('a damaged archive is named and the rest is searched, unless it is outside the range', async () => {
  const folder = scratch({
    'log4j2.xml': rolling('app-%d.log.gz'),
    'logs/app.log': `${line('2020-01-05T00:00:00', 'live')}`,
  });
  const cut = zlib.gzipSync(
    numbers(5000)
      .map((text) => line('2020-01-04T10:00:00', text))
      .join(''),
  );
  folder.write('logs/app-2020-01-02.log.gz', 'not gzip');
  folder.write('logs/app-2020-01-03.log.gz', zlib.gzipSync(line('2020-01-03T23:59:59', 'whole')));
  folder.write('logs/app-2020-01-04.log.gz', cut.subarray(0, cut.length / 2));
  const { code, stdout, stderr } = await search(folder);
  expect([code, stderr.match(/app-\S+gz/g)]).toEqual([1, ['app-2020-01-02.log.gz', 'app-2020-01-04.log.gz']]);
  expect(stdout).toMatch(/whole\n.*n0\n[^]*n1000\n[^]*live\n$/);
  expect(await messages(folder, '--since', '2020-01-03', '--until', '2020-01-03')).toEqual(['whole']);
});

test.each([
  ['<TimeBasedTriggeringPolicy interval="3"/>', '08'],
  ['<CronTriggeringPolicy schedule="0 0 0 ? * FRI"/>', '14'],
  ['<CronTriggeringPolicy/>', '07'],
  [SIZE, '07'],
  ['<OnStartupTriggeringPolicy/>', '13'],
])('with %s, an archive of the 10th is searched for the %sth', async (policy, day) => {
  const folder = scratch({
    'log4j2.xml': rolling('app-%d.log', policy),
    'logs/app-2020-01-03.log': '',
    'logs/app-2020-01-10.log': line(`2020-01-${day}T12:00:00`, 'here'),
    'logs/app-2020-01-17.log': '',
  });
  expect(await messages(folder, '--since', `2020-01-${day}`, '--until', `2020-01-${day}`)).toEqual(['here']);
});

test('files in the middle of a roll are read, and each line once', async () => {
  const [first, second, third] = [1, 2, 3].map((at) => line(`2020-01-01T00:00:0${at}`, `n${at}`));
  const folder = scratch({
    'log4j2.xml': rolling('app-%i.log.gz', SIZE),
    'logs/app-1.log': first,
    'logs/app-2.log': second,
    'logs/.app.log.20_77.millrace': third,
  });
  folder.write('logs/app-1.log.gz', zlib.gzipSync(first));
  folder.write('logs/.2.20_76.millrace', zlib.gzipSync(second));
  expect(await messages(folder)).toEqual(['n1', 'n2', 'n3']);
});

test('a time with no date gets it from the name of its archive, or from when its file was written', async () => {
  const folder = scratch({
    'log4j2.xml': rolling('app-%d.log', undefined, '<PatternLayout pattern="%d{HH:mm} %m%n"/>'),
    'logs/app-2020-01-01.log': '00:30 a\r\n23:00 b\r\n',
    'logs/app.log': '22:00 c\n01:00 d\n',
  });
  fs.utimesSync(folder.path('logs/app.log'), new Date('2020-01-04T01:00:30Z'), new Date('2020-01-04T01:00:30Z'));
  expect((await found(folder)).map(({ time, message }) => `${time.slice(8, 16)} ${message}`)).toEqual([
    '01T00:30 a',
    '01T23:00 b',
    '03T22:00 c',
    '04T01:00 d',
  ]);
});

test('a line that cannot be read is found by its words, at the time of the line before', async () => {
  const folder = scratch({
    'a.log':
      '{"level":30,"time":1600000000000,"msg":"fine"}\nSegmentation fault\n{"level":30,"time":16,"msg":"torn fau',
  });
  expect(await found(folder, '--file', 'a.log', 'FAU')).toEqual(
    ['Segmentation fault', '{"level":30,"time":16,"msg":"torn fau'].map((message) => ({
      time: '2020-09-13T12:26:40.000Z',
      level: '',
      logger: '',
      message,
    })),
  );
});

test('files that roll, are renumbered or are deleted while it waits for its reader', async () => {
  const many = numbers(30_000);
  const folder = scratch({
    'log4j2.xml': rolling('app-%d-%i.log.gz'),
    'logs/app.log': line('2020-01-03T00:00:00', 'live'),
  });
  const archive = (day, index, texts) =>
    folder.write(
      `logs/app-2020-01-${day}-${index}.log.gz`,
      zlib.gzipSync(texts.map((text) => line(`2020-01-${day}T00:00:00`, text)).join('')),
    );
  archive('01', 1, many);
  const [deleted, moved] = [archive('02', 1, ['deleted']), archive('02', 2, ['moved'])];
  const child = start(folder, BIN, { args: ['search'] });
  child.process.stdout.once('data', () => {
    fs.renameSync(moved, deleted);
    fs.rmSync(folder.path('logs/app.log'));
    archive('03', 1, ['live']);
  });
  const { code, stdout, stderr } = await child.finished;
  expect(stdout.match(/\w+$/gm)).toEqual([...many, 'moved', 'live']);
  expect([code, stderr]).toEqual([0, expect.stringContaining('02-1.log.gz was deleted')]);
});

test.runIf(process.platform === 'linux')('a thousand archives that overlap in time need few descriptors', async () => {
  const folder = scratch({ 'log4j2.xml': rolling('app-%i.log.gz', SIZE) });
  const lineAt = (at) => line(new Date(1e12 + at * 1000).toISOString().slice(0, 19), `n${at}`);
  for (let at = 0; at < 1000; at++)
    folder.write(`logs/app-${at + 1}.log.gz`, zlib.gzipSync(lineAt(at) + lineAt(at + 1000)));
  const command = `ulimit -n 80; exec "${process.execPath}" "${BIN}" search`;
  const { stdout } = await run(
    folder,
    `process.getBuiltinModule('node:child_process').execSync(${JSON.stringify(command)}, { stdio: 'inherit' })`,
  );
  expect(stdout.match(/\w+$/gm)).toEqual(numbers(2000));
});

test('it ends quietly when its reader leaves', async () => {
  const folder = scratch({ 'a.log': 'some words\n'.repeat(500_000) });
  const child = start(folder, BIN, { args: ['search', '--file', 'a.log'] });
  child.process.stdout.once('data', () => child.process.stdout.destroy());
  expect(await child.finished).toMatchObject({ code: 0, stderr: '' });
});

test.each([
  [['--since', 'lately'], 2, '--since lately is not a time'],
  [['--until', '2030-02-31'], 2, 'is not a time'],
  [['--since', '1h', '--until', '2h'], 2, 'is after --until'],
  [['--level', 'wran'], 2, 'Did you mean'],
  [['--where', 'id'], 2, 'field=value'],
  [['--file', 'a.log', 'b.log'], 2, 'Put quotes'],
  [['--file', '[z-a]'], 2, '[z-a] in --file is no set'],
  [['--file', 'none*'], 1, 'No file matches none*'],
  [['--config', 'none.xml'], 1, 'none.xml'],
  [[], 1, 'There is no log file at logs'],
])('%j exits with %i and says why', async (args, code, text) => {
  const folder = scratch({ 'log4j2.xml': rolling('app-%d.log'), 'a.log': '', 'b.log': '' });
  expect(await search(folder, ...args)).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(text) });
  expect(fs.existsSync(folder.path('logs'))).toBe(false);
});

const local = (day, ...clock) => new Date(2030, 0, day, ...clock).getTime();

test.each([
  ['1d2h', '30m', local(8, 23), local(10, 0, 30)],
  ['0:15', '14:30', local(10, 0, 15), local(10, 14, 30)],
  ['23:00', '23:30:05', local(9, 23), local(9, 23, 30, 5)],
  ['2030-01-02', '2030-01-02', local(2), local(3) - 1],
  ['2030-01-02 08:00', '2030-01-05T10:00:00.5+05:30', local(2, 8), Date.UTC(2030, 0, 5, 4, 30, 0, 500)],
])('at one in the morning, --since %s --until %s', (sinceText, untilText, since, until) => {
  expect(rangeOf(sinceText, untilText, local(10, 1))).toEqual({ since, until });
});
