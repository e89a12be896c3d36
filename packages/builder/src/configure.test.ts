import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import {
  attach,
  configure,
  ConfigurationError,
  Configurator,
  getLogger,
  Level,
  LogManager,
  newConfigurationBuilder,
} from 'millrace';
import { lines, run, scratch, tree } from '@millrace/test-support';
import { describe, expect, test, vi } from 'vitest';

const log = getLogger('shop');
const messagesIn = (text) => lines(text).map((line) => JSON.parse(line).message);
const contents = (dir) =>
  Object.fromEntries(Object.entries(tree(dir)).map(([name, text]) => [name, messagesIn(text).join()]));

function age(file, days) {
  const time = new Date(Date.now() - days * 86_400_000);
  fs.utimesSync(file, time, time);
}

test.each([
  ['', /^\S+ INFO {2}shop paid id=7\n$/],
  [`{ level: '', levels: { shop: undefined }, redact: [], file: false }`, /^\S+ INFO {2}shop paid id=7\n$/],
  [`{ console: 'json' }`, /^\{.*"message":"paid".*"id":7.*\}\n$/],
  [`{ level: 'error', levels: { shop: 'debug' } }`, /DEBUG shop paying\n.*paid id=7\n$/],
  [`{ console: false, file: '' }`, /^$/],
])('configure(%s) prints what it says, whatever file is there', async (options, printed) => {
  const code = `configure(${options}); getLogger('shop').debug('paying'); getLogger('shop').info({ id: 7 }, 'paid');`;
  const { stdout, stderr } = await run(scratch({ 'log4j2.xml': '<not xml' }), code);
  expect([stdout, stderr]).toEqual([expect.stringMatching(printed), '']);
});

test('serializers and redaction hold for every destination, and what a serializer returns is redacted', () => {
  const folder = scratch();
  const serializers = { user: ({ id, pin }) => ({ id, password: pin }) };
  configure({
    console: false,
    file: pathToFileURL(folder.path('a.log')),
    redact: ['password', 'req.headers.x-pin'],
    serializers,
  });
  let text = '';
  attach({ write: (line) => (text += line) }, { pattern: '%fields' });
  log.info({ user: { id: 1, name: 'secret', pin: 'secret' }, req: { headers: { 'x-pin': 'secret' } } }, 'm');
  expect(JSON.parse(folder.read('a.log'))).toMatchObject({ user: { id: 1, password: '[REDACTED]' } });
  expect([text.match(/REDACTED/g).length, /secret/.test(text + folder.read('a.log'))]).toEqual([2, false]);
});

test('a text file has the date, and a message cannot forge a line', () => {
  vi.setSystemTime(new Date(2024, 2, 5, 10));
  const folder = scratch();
  configure({ console: false, file: { path: folder.path('a.log'), format: 'text' } });
  log.info({ id: 7 }, 'paid {}', 'a\nb');
  log.warn('late');
  expect(lines(folder.read('a.log'))).toEqual([
    '2024-03-05 10:00:00.000 INFO  shop paid a\\nb id=7',
    '2024-03-05 10:00:00.000 WARN  shop late',
  ]);
});

describe('a file that rolls', () => {
  async function logTo(file, ...messages) {
    configure({ console: false, file });
    for (const message of messages) log.info(message);
    await LogManager.shutdown();
  }

  test.each([
    ['daily', 'app-2024-03-05-1.log.gz'],
    ['hourly', 'app-2024-03-05-10-1.log.gz'],
    ['30 3 * * *', 'app-2024-03-05-0330-1.log.gz'],
  ])('%s does so also after downtime', async (roll, archive) => {
    const folder = scratch();
    const file = { path: folder.path('app.log'), roll };
    vi.setSystemTime(new Date(2024, 2, 5, 10, 20));
    await logTo(file, 'before');
    age(file.path, 0);
    vi.setSystemTime(new Date(2024, 2, 7, 10, 20));
    await logTo(file, 'after');
    expect(contents(folder.dir)).toEqual({ [archive]: 'before', 'app.log': 'after' });
  });

  test('loses no archive of a busy day', async () => {
    const folder = scratch();
    await logTo({ path: folder.path('app.log'), roll: 'daily', maxSize: 1, keep: '14d' }, ...'abcdefghijkl');
    expect(Object.values(contents(folder.dir))).toEqual([...'abcdefghijkl']);
  });

  test('keeps the newest number of archives', async () => {
    const folder = scratch();
    await logTo({ path: folder.path('app'), maxSize: 1, keep: 2 }, ...'abcdef');
    expect(Object.values(contents(folder.dir)).sort()).toEqual([...'def']);
  });

  test.each([
    [undefined, []],
    ['', []],
    ['14d', ['app-2020-01-01-1.log.gz', 'app-2020-01-01-10-1.log.gz']],
  ])('with keep: %s, deletes only its own archives of that age', async (keep, deleted) => {
    const others = [
      'app-2-2020-01-01-1.log.gz',
      'app-backup.log.gz',
      'app-2020-01-01-1.log.gz.bak',
      'old/app-2020-01-01-1.log.gz',
    ];
    const old = [...others, 'app-2020-01-01-1.log.gz', 'app-2020-01-01-10-1.log.gz'];
    const folder = scratch();
    for (const name of old) age(folder.write(name, ''), 15);
    age(folder.write('app-2020-01-02-1.log.gz', ''), 13);
    await logTo({ path: folder.path('app.log'), maxSize: 1, keep }, 'a', 'b');
    expect([...old, 'app-2020-01-02-1.log.gz'].filter((name) => !fs.existsSync(folder.path(name)))).toEqual(deleted);
  });

  test.each(['100%d/a%i.l%og', '${env:HOME}/$${sys:x}.log', 'a (1)/[b]+.log', '.hidden/..log'])(
    'takes %s as it is written',
    async (name) => {
      const folder = scratch();
      await logTo({ path: folder.path(name), maxSize: 1, keep: 1 }, 'a', 'b', 'c');
      const [dir, file] = name.split('/');
      const found = fs.readdirSync(folder.path(dir)).map((each) => each.replace(/-[\d-]+(.*)\.gz$/, '$1'));
      expect([fs.readdirSync(folder.dir), found]).toEqual([[dir], [file, file]]);
    },
  );
});

test.each([
  [{ levl: 'info' }, 'no option "levl". Did you mean "level"?'],
  [{ level: 'inof' }, 'Bad level for configure'],
  [{ levels: { db: 'wran' } }, 'Bad levels.db for configure'],
  [{ levels: 'db=warn' }, 'Bad levels for configure'],
  [{ console: true }, "Bad console for configure: true is not 'pretty', 'json' or false."],
  [{ redact: [/pin/] }, 'Bad redact for configure'],
  [{ redact: [''] }, 'Bad redact for configure'],
  [{ serializers: { user: 'id' } }, 'Bad serializers for configure: The serializer for "user"'],
  [{ file: true }, 'Bad file for configure'],
  [{ file: { path: '' } }, 'file.path'],
  [{ levels: { root: 'debug' } }, 'the option "level"'],
  [{ levels: { 'db.*': 'debug' } }, 'no wildcards'],
  [{ file: 'logs/' }, 'Bad file.path for configure: "logs/" is a folder'],
  [{ file: { roll: 'daily' } }, 'file.path'],
  [{ file: { path: 'a', maxsize: 1 } }, 'Did you mean "file.maxSize"?'],
  [{ file: { path: 'a', format: 'pretty' } }, 'Bad file.format'],
  [{ file: { path: 'a', roll: 'weekly' } }, 'Bad file.roll'],
  [{ file: { path: 'a', roll: '61 * * * *' } }, 'Bad file.roll'],
  [{ file: { path: 'a', maxSize: 'big' } }, 'Bad file.maxSize'],
  [{ file: { path: 'a', maxSize: 0 } }, 'Bad file.maxSize'],
  [{ file: { path: 'a', keep: 7 } }, 'no archives to keep'],
  ...['7', '6M', '6m', 'P6M', '2w', 0, '0d', -1, 1.5].map((keep) => [
    { file: { path: 'a', roll: 'daily', keep } },
    'file.keep',
  ]),
])('%j is refused by name, and nothing changes', (options, message) => {
  configure({ level: 'trace', console: false });
  expect(() => configure(options)).toThrow(message);
  expect(() => configure(options)).toThrow(ConfigurationError);
  expect(log.getLevel()).toBe(Level.TRACE);
});

describe('a builder that starts from the options', () => {
  test('adds to their loggers, and replaces an appender of the same name', () => {
    const folder = scratch();
    const builder = newConfigurationBuilder({ level: 'debug', levels: { db: 'warn' }, file: folder.path('all') });
    for (const name of ['console', 'more', 'db']) {
      const appender = builder.newAppender(name, 'File', { fileName: folder.path(name) });
      builder.add(appender.add(builder.newLayout('JsonTemplateLayout')));
    }
    builder.add(builder.newRootLogger().add(builder.newAppenderRef('more')).add(builder.newAppenderRef('file')));
    builder.add(builder.newLogger('db').add(builder.newAppenderRef('db')));
    Configurator.initialize(builder.build());
    log.debug('a');
    for (const level of ['info', 'warn']) getLogger('db')[level](level);
    expect(contents(folder.dir)).toEqual({ all: 'a,warn', console: 'a,warn', more: 'a,warn', db: 'warn' });
  });

  test('writes XML that does the same', async () => {
    const file = { path: 'logs/app.log', roll: 'daily', maxSize: 1, keep: 2 };
    const text = newConfigurationBuilder({
      levels: { db: 'warn' },
      redact: ['pin', 'a'],
      console: false,
      file,
    }).toXml();
    const folder = scratch({ 'log4j2.xml': text });
    const code = `for (const pin of 'abcd') getLogger().info('{}', { pin }); getLogger('db').info('no');`;
    expect(await run(folder, code)).toMatchObject({ stdout: '', stderr: '' });
    expect(Object.values(contents(folder.path('logs')))).toEqual(Array(3).fill("{ pin: '[REDACTED]' }"));
  });

  test('takes a list where a file has commas', () => {
    const builder = newConfigurationBuilder();
    builder.add(builder.newComponent('RedactRewritePolicy', { keys: ['a', 'b'] }));
    builder.add(builder.newComponent('RedactRewritePolicy').addAttribute('keys', ['c', 'd']));
    expect(builder.toXml()).toMatch(/keys="a,b".*keys="c,d"/s);
  });
});

test('a worker thread follows it', async () => {
  const folder = scratch({
    'job.mjs': `import { getLogger } from 'millrace'; getLogger('job').debug({ pin: 1 }, 'done');`,
  });
  const code = `import { Worker } from 'node:worker_threads';
    configure({ level: 'debug', redact: ['pin'], console: false, file: { path: 'app.log', roll: 'daily', keep: '1d' } });
    new Worker('./job.mjs');`;
  expect(await run(folder, code)).toMatchObject({ stdout: '', stderr: '' });
  expect(JSON.parse(folder.read('app.log'))).toMatchObject({ message: 'done', pin: '[REDACTED]' });
});
