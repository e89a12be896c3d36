import { getMarker } from '@millrace/core';
import { configure, xml } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';

const filtered = (filter) => configure(xml(`<List name="A">${filter}</List>`));
const pair = (key, value) => `<KeyValuePair key="${key}" value="${value}"/>`;

test.each([
  ['<ThresholdFilter level="warn"/>', 'warn error'],
  ['<LevelMatchFilter level="info"/>', 'info'],
  ['<LevelRangeFilter minLevel="warn" maxLevel="info"/>', 'info warn'],
  ['<MarkerFilter marker="PARENT"/>', 'warn'],
  ['<NoMarkerFilter/>', 'debug info error'],
  ['<RegexFilter regex="(?i)W\\p{Alpha}+"/>', 'warn'],
  ['<RegexFilter regex="ar"/>', ''],
  ['<RegexFilter regex="\\{}" useRawMsg="true"/>', 'error'],
  ['<StringMatchFilter text="bu" onMatch="deny" onMismatch="neutral"/>', 'info warn error'],
  ['<DenyAllFilter/>', ''],
  [`<ThreadContextMapFilter>${pair('user', 'ann')}${pair('user', 'bob')}</ThreadContextMapFilter>`, 'debug info'],
  [`<ThreadContextMapFilter>${pair('user', 'ann')}${pair('n', '1')}</ThreadContextMapFilter>`, ''],
  [
    `<ThreadContextMapFilter operator="or">${pair('user', 'ann')}${pair('n', '1')}</ThreadContextMapFilter>`,
    'debug info',
  ],
  [`<DynamicThresholdFilter key="user">${pair('ann', 'debug')}</DynamicThresholdFilter>`, 'debug warn error'],
])('%s lets through: %s', (filter, expected) => {
  const { log, list } = filtered(filter);
  log.debug({ user: 'ann' }, 'debug');
  log.info({ user: 'bob', n: 1 }, 'info');
  log.warn(getMarker('CHILD').addParents(getMarker('PARENT')), 'warn');
  log.error('{}', 'error');
  expect(list().join(' ')).toBe(expected);
});

test('TimeFilter spans midnight in its own zone', () => {
  const { log, list } = filtered('<TimeFilter start="23:00:00" end="01:00:00" timezone="Asia/Tokyo"/>');
  for (const time of ['13:59', '14:00', '15:59', '16:00']) {
    vi.setSystemTime(`2024-03-05T${time}Z`);
    log.info(time);
  }
  expect(list()).toEqual(['14:00', '15:59']);
});

test('BurstFilter limits the less severe, and recovers', () => {
  const { log, list } = filtered('<BurstFilter level="info" rate="1" maxBurst="2"/>');
  vi.setSystemTime(0);
  for (const message of ['a', 'b', 'c']) log.info(message);
  log.warn('severe');
  vi.setSystemTime(2000);
  log.info('later');
  expect(list()).toEqual(['a', 'b', 'severe', 'later']);
});
