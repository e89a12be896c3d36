import { configure, takeStatus, xml } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';
import { DateFormat } from './date-format.js';

const TIME = Date.parse('2024-03-05T15:07:09.123Z');

test.each([
  ['America/Sao_Paulo', 'BRT'],
  ['Europe/Moscow', 'MSK'],
  ['Asia/Karachi', 'PKT'],
  ['America/Bogota', 'COT'],
  ['Asia/Bangkok', 'ICT'],
  ['Asia/Jakarta', 'WIB'],
  ['Europe/Berlin', 'CET'],
  ['Australia/Sydney', 'AEDT'],
  ['Etc/GMT+3', 'GMT-03:00'],
])('%s is called %s', (zone, name) => {
  expect(new DateFormat('z', zone).format(TIME)).toBe(name);
});

test.each([
  ['uuuu-MM-dd', '2024-03-05'],
  ['u', '2'],
  ['HH:mm:ss[.SSS]', '15:07:09.123'],
  ['[HH:mm:ss]', '[15:07:09]'],
  ["uuuu'Q'Q xxx VV", '2024Q1 +00:00 UTC'],
  ['ppd uuuu', ' 5 2024'],
])('%s is %s', (pattern, expected) => {
  expect(new DateFormat(pattern, 'UTC').format(TIME)).toBe(expected);
});

test.each([
  ['{Z}', []],
  ['{Mars/Olympus}', [expect.stringContaining('is not a time zone')]],
  ['{UTC}{no such}', [expect.stringContaining('Bad %d')]],
])('%%d{HH:mm MMM}%s keeps its format', (options, messages) => {
  vi.stubEnv('TZ', 'Europe/Berlin').setSystemTime(TIME);
  const { log, list } = configure(xml(`<List name="A"><PatternLayout pattern="%d{HH:mm MMM}${options}"/></List>`));
  log.info('m');
  expect([list(), takeStatus()]).toEqual([['15:07 Mar'], messages]);
});
