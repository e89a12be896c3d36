import { LogManager } from '@millrace/core';
import { configure, scratch, takeStatus, tree, xml } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';
import { javaGlob } from './retention/glob.js';

/** Logs each day at noon, and returns the files. Each result here is Log4j's own. */
async function rolled(pattern, inside, days, files = {}) {
  const { dir } = scratch(files);
  vi.stubEnv('TZ', 'UTC').setSystemTime('2024-03-05T11:00Z');
  const appender = `<RollingFile name="A" fileName="DIR/app.log" filePattern="DIR/${pattern}">${inside}</RollingFile>`;
  const { log } = configure(xml(appender.replaceAll('DIR', dir)));
  for (const day of days) {
    vi.setSystemTime(`2024-${day}T12:00Z`);
    log.info(day);
  }
  await LogManager.shutdown();
  return tree(dir);
}

const deleting = (basePath, glob) =>
  `<SizeBasedTriggeringPolicy size="1"/><DefaultRolloverStrategy><Delete basePath="${basePath}"><IfFileName glob="${glob}"/></Delete></DefaultRolloverStrategy>`;

test('weeks are modulated from the first whole one', async () => {
  const policy = '<TimeBasedTriggeringPolicy interval="2" modulate="true"/>';
  expect(await rolled('%d{yyyy-ww}', policy, ['03-05', '03-12', '03-19', '03-26', '04-02'])).toEqual({
    '2024-10': '03-05\n',
    '2024-12': '03-12\n03-19\n',
    'app.log': '03-26\n04-02\n',
  });
});

test('an interval of 0 names the period before, and says so', async () => {
  expect(await rolled('%d', '<TimeBasedTriggeringPolicy interval="0"/>', ['03-05', '03-06'])).toEqual({
    '2024-03-04': '03-05\n',
    'app.log': '03-06\n',
  });
  expect(takeStatus()).toEqual([expect.stringContaining('interval="0"')]);
});

test('Delete resolves basePath at each roll', async () => {
  const files = { '2024-03/old.log': 'old', '2024-04/old.log': 'old', '2024-05/old.log': 'old' };
  const left = await rolled('%i', deleting('DIR/$${date:yyyy-MM}', 'old*'), ['03-05', '04-05'], files);
  expect(Object.keys(left).filter((name) => name.includes('old'))).toEqual(['2024-03/old.log', '2024-05/old.log']);
});

test('a glob that starts with ./ matches nothing, and says so', async () => {
  expect(await rolled('%i', deleting('DIR', './old*'), ['03-05', '03-05'], { 'old.log': 'old' })).toHaveProperty([
    'old.log',
  ]);
  expect(takeStatus()).toEqual([expect.stringContaining('matches nothing'), expect.stringContaining('never remove')]);
});

test.each([
  ['*.log', ['a.log', '.log'], ['a/b.log', 'a.LOG']],
  ['**/*.gz', ['a/b.gz', 'a/b/c.gz'], ['b.gz']],
  ['a**', ['a', 'ab/c'], ['ba']],
  ['a/**', ['a/b'], ['a']],
  ['{1..3}', ['1..3'], ['2']],
  ['{a,b}?', ['a1', 'b\u{1F600}'], ['a/', 'c1']],
  ['[!a-c][^x]', ['d^', 'dx'], ['ax', 'dy']],
  ['!(a)+', ['!(a)+'], ['b']],
])('the glob %s matches as in Java', (glob, matched, others) => {
  const whole = new RegExp(`^(?:${javaGlob(glob).source})$`, 'u');
  expect([...matched, ...others].filter((path) => whole.test(path))).toEqual(matched);
});
