import fs from 'node:fs';
import { pinoDestination } from '@millrace/bridges';
import { LogManager } from '@millrace/core';
import { configure, eventually, rolling, scratch, takeStatus, tree } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';
import { CronTriggeringPolicy, RollingFileAppender } from '../index.js';

const BY_TIME = '<TimeBasedTriggeringPolicy/>';
const cron = (schedule, more = '') => `<CronTriggeringPolicy schedule="${schedule}" ${more}/>`;

/** Logs each time at that time, and gives the files with their lines joined by spaces. */
async function logAt(times, pattern, policy, folder = scratch()) {
  vi.setSystemTime(`2024-${times[0]}Z`);
  const { log } = configure(rolling(folder.dir, { pattern, policy }));
  for (const time of times) {
    vi.setSystemTime(`2024-${time}Z`);
    log.info(time);
  }
  await LogManager.shutdown();
  return Object.fromEntries(
    Object.entries(tree(folder.dir)).map(([name, text]) => [name, text.trim().replaceAll('\n', ' ')]),
  );
}

test.each([BY_TIME, cron('0 0 0 * * ?')])('days of 23 and 25 hours roll once each with %s', async (policy) => {
  vi.stubEnv('TZ', 'America/New_York');
  expect(await logAt(['03-10T05:00', '03-11T03:59', '03-11T04:00'], '%d.log', policy)).toEqual({
    '2024-03-10.log': '03-10T05:00 03-11T03:59',
    'app.log': '03-11T04:00',
  });
  expect(await logAt(['11-03T04:00', '11-04T04:59', '11-04T05:00'], '%d.log', policy)).toEqual({
    '2024-11-03.log': '11-03T04:00 11-04T04:59',
    'app.log': '11-04T05:00',
  });
});

test('both 01:00 hours survive, and the missing 02:00 has no file', async () => {
  vi.stubEnv('TZ', 'America/New_York');
  expect(await logAt(['11-03T05:30', '11-03T06:30', '11-03T07:30'], '%d{HH}.log', BY_TIME)).toEqual({
    '01.log': '11-03T05:30',
    '01.1.log': '11-03T06:30',
    'app.log': '11-03T07:30',
  });
  expect(takeStatus()).toEqual([expect.stringContaining('is taken')]);
  expect(Object.keys(await logAt(['03-10T06:30', '03-10T07:30', '03-10T08:30'], '%d{HH}.log', BY_TIME))).toEqual([
    '01.log',
    '03.log',
    'app.log',
  ]);
});

test('modulate rolls at multiples of the interval', async () => {
  const files = await logAt(
    ['03-05T03:00', '03-05T04:00', '03-05T07:59', '03-05T08:00'],
    '%d{HH}.log',
    '<TimeBasedTriggeringPolicy interval="4" modulate="true"/>',
  );
  expect(Object.values(files)).toEqual(['03-05T03:00', '03-05T04:00 03-05T07:59', '03-05T08:00']);
});

test('maxRandomDelay puts a roll off', async () => {
  vi.spyOn(Math, 'random').mockReturnValue(0.5);
  const files = await logAt(
    ['03-05T03:00', '03-05T04:00', '03-05T04:01'],
    '%d{HH}.log',
    '<TimeBasedTriggeringPolicy maxRandomDelay="120"/>',
  );
  expect(files['03.log']).toBe('03-05T03:00 03-05T04:00');
});

test.each([BY_TIME, cron('0 0 * * * ?', 'evaluateOnStartup="true"')])(
  'after a stop at 12:59 and a start at 13:01, old lines are under hour 12 with %s',
  async (policy) => {
    const folder = scratch({ 'app.log': 'old\n', '12-1.log': 'older\n' });
    fs.utimesSync(folder.path('app.log'), new Date('2024-03-05T12:59Z'), new Date('2024-03-05T12:59Z'));
    expect(await logAt(['03-05T13:01'], '%d{HH}-%i.log', policy, folder)).toEqual({
      '12-1.log': 'older',
      '12-2.log': 'old',
      'app.log': '03-05T13:01',
    });
  },
);

test('an idle process rolls by a monthly schedule under fake timers, once, and not when a timer comes early', async () => {
  vi.useFakeTimers({ now: new Date('2024-03-01T00:00:01Z') });
  const { dir } = scratch();
  configure(rolling(dir, { pattern: '%d{MM}.log.gz', policy: cron('0 0 0 1 * ?') })).log.info('march');
  vi.setSystemTime(Date.now() - 1000);
  vi.advanceTimersByTime(31 * 86_400_000 - 1000);
  expect(tree(dir)).toEqual({ 'app.log': 'march\n' });
  vi.advanceTimersByTime(1000);
  await eventually(() => expect(tree(dir)).toEqual({ '03.log.gz': 'march\n', 'app.log': '' }));
  vi.advanceTimersByTime(62 * 86_400_000);
  await LogManager.shutdown();
  expect([Object.keys(tree(dir)), vi.getTimerCount()]).toEqual([['03.log.gz', 'app.log'], 0]);
});

test.each([
  ['30 2 * * 1', '2024-03-11T02:30'],
  ['0 0 0 ? * 1', '2024-03-10T00:00'],
  ['0 0 0 L-2 * ?', '2024-03-29T00:00'],
  ['0 0 22-2 * * ?', '2024-03-05T22:00'],
  ['0 0 0 ? * 6#3', '2024-03-15T00:00'],
  ['0 0 0 1 1 ? 2030', '2030-01-01T00:00'],
])('"%s" next fires at %s', (schedule, expected) => {
  const appender = new RollingFileAppender({
    name: 'A',
    fileName: 'a',
    filePattern: 'a%i',
    policy: new CronTriggeringPolicy({ schedule }),
  });
  expect(appender.nextRollTime(Date.parse('2024-03-05T14:00Z'))).toBe(Date.parse(`${expected}Z`));
});

test('a bad schedule is refused with its reason', () => {
  expect(() => new CronTriggeringPolicy({ schedule: '0 0 25 * * ?' })).toThrow(
    /"0 0 25 \* \* \?" is not valid: .*hour/,
  );
});

test.each([
  [BY_TIME, undefined, 'app.log'],
  [cron('0 0 0 * * ?'), undefined, 'app.log'],
  [BY_TIME, '<DirectWriteRolloverStrategy/>', '2024-03-10.log'],
])("the time that another logger's event brings rolls nothing: %s %s", async (policy, strategy, name) => {
  vi.setSystemTime('2024-03-10T12:00Z');
  const { dir } = scratch();
  configure(rolling(dir, { pattern: '%d.log', policy, strategy }));
  const destination = pinoDestination();
  for (const year of [2024, 2031, 2024, 2001, 2024])
    destination.write({ level: 30, time: new Date(`${year}-03-10T12:00Z`), msg: year });
  await LogManager.shutdown();
  expect(tree(dir)).toEqual({ [name]: '2024\n2031\n2024\n2001\n2024\n' });
});
