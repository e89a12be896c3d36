import { getLogger, getMarker } from '@millrace/core';
import { configure, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';

const LISTS = '<List name="A"/><List name="B"/>';

test('a logger inherits its level by whole words of its name', () => {
  configure(xml(LISTS, '<Logger name="a" level="debug"/><Logger name="a.b"/><Root level="error"/>'));
  expect(['a', 'a.b.c', 'ab', ''].map((name) => getLogger(name).getLevel().name)).toEqual([
    'DEBUG',
    'DEBUG',
    'ERROR',
    'ERROR',
  ]);
});

test("an event reaches its ancestors' appenders whatever their level, until additivity ends", () => {
  const { list } = configure(
    xml(
      LISTS,
      `<Logger name="a" level="debug"><AppenderRef ref="B"/></Logger><Logger name="a.alone" additivity="false"/>
       <Root level="error"><AppenderRef ref="A"/></Root>`,
    ),
  );
  getLogger('a.b').debug('climbs');
  getLogger('a.alone').error('stays');
  expect([list('A'), list('B')]).toEqual([['climbs'], ['climbs']]);
});

test('a configuration-wide ACCEPT overrides the level, and DENY everything', () => {
  const filters = `<Filters><MarkerFilter marker="AUDIT" onMatch="ACCEPT" onMismatch="NEUTRAL"/>
    <StringMatchFilter text="noise" onMatch="DENY" onMismatch="NEUTRAL"/></Filters>`;
  const text = xml(LISTS, '<Root level="warn"><AppenderRef ref="A"/></Root>');
  const { log, list } = configure(text.replace('<Appenders>', `${filters}<Appenders>`));
  log.trace(getMarker('AUDIT'), 'audited');
  log.info('below');
  log.fatal('noise');
  expect([list(), log.isEnabled('trace', getMarker('AUDIT')), log.isEnabled('trace')]).toEqual([
    ['audited'],
    true,
    false,
  ]);
});

test('filters work on a logger, a reference and an appender', () => {
  const deny = (text) => `<StringMatchFilter text="${text}" onMatch="DENY" onMismatch="ACCEPT"/>`;
  const { log, list } = configure(
    xml(
      `<List name="A">${deny('appender')}</List><List name="B"/>`,
      `<Root level="all">${deny('logger')}<AppenderRef ref="A">${deny('ref')}</AppenderRef><AppenderRef ref="B" level="info"/></Root>`,
    ),
  );
  for (const message of ['logger', 'ref', 'appender']) log.info(message);
  log.debug('low');
  expect([list('A'), list('B')]).toEqual([['low'], ['ref', 'appender']]);
});

test("a logger's properties join the context, and Async hides the location unless asked", () => {
  const { log, list } = configure(
    xml(
      `<List name="B"><PatternLayout pattern="%X{team}:%F"/></List><Async name="A"><AppenderRef ref="B"/></Async>`,
      '<Logger name="shop"><Property name="team">sales</Property><AppenderRef ref="B"/></Logger>',
    ),
  );
  log.info('m');
  expect(list('B')).toEqual(['sales:route.test.ts', 'sales:']);
});
