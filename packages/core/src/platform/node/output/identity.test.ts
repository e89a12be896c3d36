import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { LogManager } from '@millrace/core';
import { configure, eventually, point, run, scratch, start, takeStatus, tree, xml } from '@millrace/test-support';
import { describe, expect, test, vi } from 'vitest';

const file = (name, fileName, more = '') => `<File name="${name}" fileName="${fileName}" ${more}/>`;
const BOTH = '<Root level="info"><AppenderRef ref="A"/><AppenderRef ref="B"/></Root>';
const later = () => vi.setSystemTime(Date.now() + 200);

describe('links', () => {
  test('two spellings of a file that does not exist yet share one batch, so their lines keep their order', async () => {
    const folder = scratch();
    fs.symlinkSync('data/app.log', folder.path('link.log'));
    const batched = 'immediateFlush="false"';
    const { log } = configure(
      xml(file('A', folder.path('link.log'), batched) + file('B', folder.path('data/app.log'), batched), BOTH),
    );
    for (const message of 'ab') log.info(message);
    await LogManager.shutdown();
    expect(folder.read('data/app.log')).toBe('a\na\nb\nb\n');
  });

  test('only the appender that came by a link follows it, and it does not empty what it finds', async () => {
    const folder = scratch({ 'two.log': 'old\n' });
    fs.symlinkSync('one.log', folder.path('link'));
    const fresh = 'append="false"';
    const { log } = configure(
      xml(file('A', folder.path('link'), fresh) + file('B', folder.path('one.log'), fresh), BOTH),
    );
    log.info('a');
    point(folder.path('link'), 'two.log');
    later();
    log.info('b');
    expect([folder.read('one.log'), folder.read('two.log')]).toEqual(['a\na\nb\n', 'old\nb\n']);
  });

  test('lines that wait for a file that cannot be written go where the link is pointed next', async () => {
    const folder = scratch();
    fs.symlinkSync('/dev/full', folder.path('link'));
    configure(xml(file('A', folder.path('link')))).log.info('waited');
    point(folder.path('link'), 'good.log');
    await LogManager.shutdown();
    expect([folder.read('good.log'), takeStatus()]).toEqual(['waited\n', [expect.stringContaining('ENOSPC')]]);
  });

  test('a loop of links is reported', async () => {
    const folder = scratch();
    fs.symlinkSync('a/b', folder.path('a'));
    configure(xml(file('A', folder.path('a/app.log'))));
    expect(takeStatus()).toEqual([expect.stringMatching(/Cannot open.*ELOOP/)]);
  });
});

test.each([
  ['false', 'true'],
  ['true', 'false'],
])('append="%s" and append="%s" on one file are reported, and it is not emptied', (a, b) => {
  const folder = scratch({ 'app.log': 'old\n' });
  const name = folder.path('app.log');
  configure(xml(file('A', name, `append="${a}"`) + file('B', name, `append="${b}"`), BOTH)).log.info('new');
  expect(folder.read('app.log')).toBe('old\nnew\nnew\n');
  expect(takeStatus()).toEqual([expect.stringMatching(/"A" and "B" write one file.*differ in append/)]);
});

describe('after process.chdir', () => {
  const json = `{ appenders: { File: { name: 'A', fileName: 'app.log' } }, loggers: { Root: { AppenderRef: { ref: 'A' } } } }`;
  const adding = `(config) => config.getRootLogger().addAppender(new FileAppender({ name: 'A', fileName: 'app.log' }))`;
  const routing = `<Routing name="A"><Routes pattern="$\${event:Message}"><Route>${file('F', 'app.log')}</Route></Routes></Routing>`;

  test.each([
    ['the file that was found', xml(file('A', 'app.log')), ''],
    ['user.dir', xml(file('A', '${sys:user.dir}/app.log')), ''],
    ['a route that is made later', xml(routing), ''],
    ['an object', undefined, `Configurator.initialize(fromObject(${json}))`],
    [
      'a factory',
      undefined,
      `ConfigurationFactory.register({ getSupportedTypes: () => ['*'], getConfiguration: () => fromObject(${json}) })`,
    ],
    ['a customization', xml('<Null name="A"/>'), `LogManager.getContext().customize(${adding})`],
  ])('a relative path stays where it was for %s', async (_, text, setUp) => {
    const folder = scratch({ 'other/keep': '', ...(text && { 'log4j2.xml': text }) });
    const script = `${setUp};
      getLogger().info('a');
      process.chdir('other');
      getLogger().info('b');
      Configurator.reconfigure();
      getLogger().info('c');`;
    expect(await run(folder, script)).toMatchObject({ stdout: '', stderr: '' });
    expect([folder.read('app.log'), tree(folder.path('other'))]).toEqual(['a\nb\nc\n', { keep: '' }]);
  });

  test('a new configuration starts from the new folder', async () => {
    const folder = scratch({ 'log4j2.xml': xml(file('A', 'app.log')), 'other/keep': '' });
    await run(
      folder,
      `getLogger().info('a'); process.chdir('other'); Configurator.initialize('../log4j2.xml'); getLogger().info('b');`,
    );
    expect([folder.read('app.log'), folder.read('other/app.log')]).toEqual(['a\n', 'b\n']);
  });
});

describe.each([
  ['File', (name) => file('A', name, 'append="false" filePermissions="rw-------"')],
  [
    'RollingFile',
    (
      name,
    ) => `<RollingFile name="A" fileName="${name}" filePattern="app-%i.log" append="false" filePermissions="rw-------">
      <SizeBasedTriggeringPolicy size="1"/><OnStartupTriggeringPolicy minSize="0"/></RollingFile>`,
  ],
])('a %s that is special', (_, appender) => {
  const LINES = `for (const message of 'abc') getLogger().info(message);`;

  test('a FIFO gets the lines that waited for its reader, and keeps its mode', async () => {
    const folder = scratch({ 'log4j2.xml': xml(appender('pipe')) });
    execFileSync('mkfifo', ['-m', '666', folder.path('pipe')]);
    const child = start(folder, `${LINES} console.log('logged'); await process.stdin.toArray();`);
    await child.says('logged');
    let text = '';
    fs.createReadStream(folder.path('pipe')).on('data', (chunk) => (text += chunk));
    await eventually(() => expect(text).toBe('a\nb\nc\n'));
    child.process.stdin.end();
    expect((await child.finished).stderr).toMatch(/^millrace ERROR Cannot open .*nothing is reading it.*\n$/);
    expect([fs.readdirSync(folder.dir), fs.statSync(folder.path('pipe')).mode & 0o777]).toEqual([
      ['log4j2.xml', 'pipe'],
      0o666,
    ]);
  });

  test.each(['/dev/stdout', '/dev/fd/1', 'link'])('%s is written on a socket, and in a file', async (name) => {
    const folder = scratch({ 'log4j2.xml': xml(appender(name)), out: 'old\n' });
    fs.symlinkSync('/dev/stdout', folder.path('link'));
    expect(await run(folder, LINES)).toMatchObject({ stdout: 'a\nb\nc\n', stderr: '' });
    const script = folder.write('../main.mjs', `import { getLogger } from 'millrace'; ${LINES}`);
    const { mode } = fs.statSync(folder.path('out'));
    execFileSync('sh', ['-c', '"$0" "$1" >>out', process.execPath, script], { cwd: folder.dir, env: {} });
    expect([folder.read('out'), fs.statSync(folder.path('out')).mode, fs.readdirSync(folder.dir)]).toEqual([
      'old\na\nb\nc\n',
      mode,
      ['link', 'log4j2.xml', 'out'],
    ]);
  });

  test('a device is left as it is', async (context) => {
    const folder = scratch({ 'log4j2.xml': xml(appender('null')) });
    try {
      execFileSync('mknod', ['-m', '666', folder.path('null'), 'c', '1', '3'], { stdio: 'pipe' });
    } catch {
      context.skip('It needs root, to make a /dev/null of its own.');
    }
    expect(await run(folder, LINES)).toMatchObject({ code: 0, stderr: '' });
    expect([fs.readdirSync(folder.dir), fs.statSync(folder.path('null')).mode]).toEqual([
      ['log4j2.xml', 'null'],
      0o20666,
    ]);
  });
});

test('a file that is replaced by a FIFO gets a batch in pieces that no other writer can come between', async () => {
  const folder = scratch();
  const path = folder.path('app.log');
  const { log } = configure(xml(file('A', path, 'immediateFlush="false"')));
  fs.rmSync(path);
  execFileSync('mkfifo', [path]);
  const reader = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  const write = vi.spyOn(fs, 'writeSync');
  later();
  for (let i = 0; i < 100; i++) log.info('x'.repeat(99));
  await LogManager.shutdown();
  const sizes = write.mock.results.map(({ value }) => value);
  write.mockRestore();
  expect([sizes, fs.readFileSync(reader, 'utf8')]).toEqual([[4000, 4000, 2000], `${'x'.repeat(99)}\n`.repeat(100)]);
  fs.closeSync(reader);
});
