import { bySize, configure, rolling, scratch, takeStatus } from '@millrace/test-support';
import { expect, test } from 'vitest';

const DAILY = '<TimeBasedTriggeringPolicy/>';
const max = (more = '') => `<DefaultRolloverStrategy max="3" ${more}/>`;
const deleting = (glob, more = '') =>
  `<DefaultRolloverStrategy><Delete basePath="DIR" ${more}><IfFileName glob="${glob}"/><IfLastModified age="1d"/></Delete></DefaultRolloverStrategy>`;

test.each([
  ['app-%d-%i.gz', DAILY, max(), 'each roll has a date of its own'],
  [
    'app-%d-%i.gz',
    '<CronTriggeringPolicy/>',
    '<DirectWriteRolloverStrategy maxFiles="3"/>',
    'each roll has a date of its own',
  ],
  ['app-%d{yyyyMMdd-HHmmss}-%i.gz', bySize('1MB'), max(), 'each roll has a date of its own'],
  ['app-%i.gz', bySize('1MB'), max('fileIndex="nomax"'), 'max has no effect'],
  ['app-%d.gz', DAILY, max(), 'which filePattern does not have'],
  ['%d/app.gz', DAILY, deleting('*/app.gz'), 'it needs maxDepth="2"'],
  ['app-%d.log.gz', DAILY, deleting('app-*.log'), 'IfFileName does not match'],
  ['app-%d.gz', DAILY, deleting('x').replace(/<If.*"\/>/, '<IfAll>$&</IfAll>'), 'IfFileName does not match'],
  ['app-%i.gz', bySize('1MB'), deleting('*.hprof').replace('>', ' max="5">'), undefined],
  ['old/app-%d.gz', DAILY, deleting('old\\app-*.gz', 'maxDepth="2"'), 'single backslash'],
  ['app-%d-%i.gz', DAILY + bySize('1MB'), max(), undefined],
  ['app-%d-%i.gz', '<CronTriggeringPolicy schedule="0 0 * * * ?"/>', max(), undefined],
  ['app-%d{EEE}-%i.gz', DAILY, max(), undefined],
  ['old/app-%d.gz', DAILY, deleting('old\\\\app-*.gz', 'maxDepth="2"'), undefined],
])('%s with %s and %s is told: %s', (pattern, policy, strategy, message) => {
  const { dir } = scratch();
  configure(
    rolling(dir, { pattern, policy: `<Policies>${policy}</Policies>`, strategy: strategy.replace('DIR', dir) }),
  );
  expect(takeStatus().slice(0, 1)).toEqual(message ? [expect.stringContaining(message)] : []);
});
