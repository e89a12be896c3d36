import fs from 'node:fs';
import { getLogger, LogManager } from '@millrace/core';
import {
  bySize,
  configure,
  eventually,
  rolling,
  rollingFile,
  scratch,
  start,
  takeStatus,
  tree,
  xml,
} from '@millrace/test-support';
import { expect, test } from 'vitest';

const deleting = (base, conditions, attributes = '') =>
  `<DefaultRolloverStrategy fileIndex="nomax"><Delete basePath="${base}" ${attributes}>${conditions}</Delete></DefaultRolloverStrategy>`;

const OLD = ['a.log', 'b.txt', 'c.log', 'sub/d.log'];

/** Rolls once, and says which of the files in `old/` are left. They are 1, 2, 3 and 4 days old, and 10 bytes each. */
async function survivors(conditions, attributes, prepare) {
  const folder = scratch();
  OLD.forEach((name, index) => {
    const time = new Date(Date.now() - (index + 1) * 86_400_000);
    fs.utimesSync(folder.write(`old/${name}`, '0123456789'), time, time);
  });
  prepare?.(folder);
  const { log } = configure(
    rolling(folder.dir, { policy: bySize(1), strategy: deleting(folder.path('old'), conditions, attributes) }),
  );
  for (const message of 'ab') log.info(message);
  await LogManager.shutdown();
  return OLD.filter((name) => fs.existsSync(folder.path(`old/${name}`))).join(' ');
}

test.each([
  ['<IfFileName glob="*.log"/>', '', 'b.txt sub/d.log'],
  ['<IfFileName glob="*/*.log"/>', 'maxDepth="2"', 'a.log b.txt c.log'],
  ['<IfFileName glob="**.{log,bak}"/>', 'maxDepth="2"', 'b.txt'],
  ['<IfFileName regex="[ab]\\..*"/>', '', 'c.log sub/d.log'],
  ['<IfFileName glob="*\\\\*.log"/>', 'maxDepth="2"', 'a.log b.txt c.log'],
  ['<IfFileName regex="sub\\\\d\\.log"/>', 'maxDepth="2"', 'a.log b.txt c.log'],
  ['<IfFileName glob="A.LOG"/>', '', OLD.join(' ')],
  ['<IfLastModified age="36h"/>', '', 'a.log sub/d.log'],
  ['<IfAccumulatedFileCount exceeds="2"/>', 'maxDepth="9"', 'a.log b.txt'],
  ['<IfFileName glob="*.log"><IfAccumulatedFileSize exceeds="15"/></IfFileName>', '', 'a.log b.txt sub/d.log'],
  ['<IfAny><IfFileName glob="a*"/><IfLastModified age="60h"/></IfAny>', '', 'b.txt sub/d.log'],
  ['<IfAll><IfNot><IfFileName glob="a*"/></IfNot><IfFileName glob="*.log"/></IfAll>', '', 'a.log b.txt sub/d.log'],
  ['<IfFileName glob="*"/>', 'testMode="true"', OLD.join(' ')],
])('%s %s leaves %s', async (conditions, attributes, expected) => {
  expect(await survivors(conditions, attributes)).toBe(expected);
});

test('a Delete with a misspelt condition deletes nothing', async () => {
  expect(await survivors('<IfFileName glob="*"/><IfLastModifed age="9d"/>')).toBe(OLD.join(' '));
  expect(takeStatus().join()).toMatch(/Did you mean "IfLastModified".*left out/);
});

test('links never lead it out of basePath', async () => {
  const outside = scratch({ 'precious.log': 'kept' });
  const link = (folder) => fs.symlinkSync(outside.dir, folder.path('old/link'));
  expect(await survivors('<IfFileName glob="**.log"/>', 'maxDepth="9" followLinks="true"', link)).toBe('b.txt');
  expect([outside.read('precious.log'), takeStatus()]).toEqual(['kept', [expect.stringContaining('leads out of')]]);
});

test('two appenders in one folder each keep their own newest, across a restart with other limits', async () => {
  const folder = scratch({ 'notes.txt': 'n', 'trace.log.bak': 't' });
  const appender = (name, keep) => {
    const strategy = deleting(
      folder.dir,
      `<IfFileName glob="${name}-*"><IfAccumulatedFileCount exceeds="${keep}"/></IfFileName>`,
    );
    return rollingFile(folder.dir, { pattern: `${name}-%i.gz`, policy: bySize(1), strategy })
      .replace('"A"', `"${name}"`)
      .replace('app.log', `${name}.log`);
  };
  const runWith = async (a, b, messages) => {
    configure(
      xml(appender('a', a) + appender('trace', b), '<Root><AppenderRef ref="a"/><AppenderRef ref="trace"/></Root>'),
    );
    for (const message of messages) getLogger().info(message);
    await LogManager.shutdown();
    return fs.readdirSync(folder.dir).join(' ');
  };
  expect(await runWith(2, 5, '12345678')).toBe(
    'a-6.gz a-7.gz a.log notes.txt trace-3.gz trace-4.gz trace-5.gz trace-6.gz trace-7.gz trace.log trace.log.bak',
  );
  expect(await runWith(3, 1, '9')).toBe('a-6.gz a-7.gz a-8.gz a.log notes.txt trace-8.gz trace.log trace.log.bak');
});

test("it spares its own live file, and another process's", async () => {
  const folder = scratch({ 'log4j2.xml': rolling('logs').replace('app.log', 'other.log') });
  await start(folder, `getLogger().info('other'); console.log('ready'); setInterval(() => {}, 1000);`).says('ready');
  const dir = folder.path('logs');
  const { log } = configure(rolling(dir, { policy: bySize(1), strategy: deleting(dir, '<IfFileName glob="*"/>') }));
  for (const message of 'abc') log.info(message);
  await eventually(() => expect(tree(dir)).toEqual({ 'app.log': 'c\n', 'other.log': 'other\n' }));
});

test('it spares the live files of a configuration that is shutting down', async () => {
  const { dir } = scratch();
  const appenders = rollingFile(dir, { policy: bySize(1), strategy: deleting(dir, '<IfFileName glob="*"/>') });
  const { log } = configure(xml(`${appenders}<File name="B" fileName="${dir}/other.log"/>`));
  for (const message of 'ab') log.info(message);
  await LogManager.shutdown();
  expect(tree(dir)).toEqual({ 'app.log': 'b\n', 'other.log': '' });
});

test.each(['glob="${ctx:t}-*.log"', 'regex="${ctx:t}-.*"'])(
  "a route with %s deletes no other tenant's files",
  async (condition) => {
    const folder = scratch({ 'old/acme-1.log': '', 'old/a+b-1.log': '' });
    const { log } = configure(
      xml(`<Routing name="A"><Routes pattern="$\${ctx:t}"><Route>
      <RollingFile name="R" fileName="${folder.dir}/\${ctx:t}.log" filePattern="${folder.dir}/\${ctx:t}.%i">
        ${bySize(1)}${deleting(folder.path('old'), `<IfFileName ${condition}/>`)}
      </RollingFile></Route></Routes></Routing>`),
    );
    for (const t of ['*', 'a*', 'a.*', 'a?me', '[a]cme', 'x|acme', 'a+b'])
      for (const message of 'ab') log.info({ t }, message);
    await LogManager.shutdown();
    expect(fs.readdirSync(folder.path('old'))).toEqual(['acme-1.log']);
  },
);
