import { ConfigurationError, getLogger, getMarker, PatternLayout, ThreadContext } from '@millrace/core';
import { configure, logged, takeStatus, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';

const at = (pattern, time = '2024-03-05T14:07:09.123Z') => {
  vi.setSystemTime(time);
  return logged(pattern, (log) => ThreadContext.run({ user: 'ann' }, () => log.warn({ n: 1 }, 'a <b> "c"')));
};

test.each([
  ['%d', '2024-03-05 14:07:09,123'],
  ['%d{ISO8601}{Asia/Kolkata}', '2024-03-05T19:37:09,123'],
  ["%d{EEE, d MMM yy h:mm a 'o''clock' XXX z}{America/New_York}", "Tue, 5 Mar 24 9:07 AM o'clock -05:00 EST"],
  ['%d{MMMM}{UTC}{de} %d{UNIX} %d{D w u}', 'März 1709647629 65 10 2'],
  ['[%-6p][%6level][%.-1p][%p{WARN=W!}][%p{length=2,lowerCase=true}]', '[WARN  ][  WARN][W][W!][wa]'],
  ['%c{1} %c{2} %c{-1} %c{1.} %.6c', 'Orders shop.Orders acme.shop.Orders c.a.s.Orders Orders'],
  ['%t %T %%%n\\t', 'main 1 %\n\t'],
  ['%X %X{user} %X{none}|%K %K{n} %fields', '{n=1, user=ann} ann |{n=1} 1 user=ann n=1'],
  ['%enc{%m} %enc{%m}{JSON}', 'a &lt;b&gt; &quot;c&quot; a <b> \\"c\\"'],
  ['%replace{%m}{<(\\w)>}{$1$1} %maxLen{%m}{3} %repeat{-}{3}', 'a bb "c" a < ---'],
  ['%notEmpty{[%marker]}%notEmpty{[%X{user}]} %equals{%p}{WARN}{!}', '[ann] !'],
  ['%highlight{%p} %style{x}{bold,red} %cyan{y}', '\x1b[33mWARN\x1b[m \x1b[1;31mx\x1b[m \x1b[36my\x1b[m'],
  ['%msg_1 ${ctx:user}', 'a <b> "c"_1 ann'],
  ['%F', 'pattern-layout.test.ts'],
])('%s', (pattern, expected) => {
  expect(at(pattern)).toBe(expected);
});

test('values that the process generates have their form', () => {
  const [first, second] = logged('%pid %sn %r %N %uuid|', (log) => ['a', 'b'].map((text) => log.info(text))).split('|');
  expect(first).toMatch(new RegExp(`^${process.pid} \\d+ \\d+ \\d+ [0-9a-f-]{36}$`));
  expect(second.split(' ')[1] - first.split(' ')[1]).toBe(1);
});

test('NO_COLOR turns colours off', () => {
  vi.stubEnv('NO_COLOR', '1');
  expect(at('%highlight{%p} %red{x}')).toBe('WARN x');
});

test('a value cannot forge a line', () => {
  const text = logged('%X{v} %X %fields ${ctx:v}', (log) => log.info({ v: 'a\nERROR \x1b[2J' }, 'm'));
  expect([...text].filter((char) => char < ' ')).toEqual([]);
});

test('a cached head is never that of another time, level or logger', () => {
  const call = fc.record({ time: fc.nat(3), level: fc.constantFrom('INFO', 'WARN'), name: fc.constantFrom('a', 'b') });
  fc.assert(
    fc.property(fc.array(call), (calls) => {
      const text = logged('%d{UNIX_MILLIS} %p %c %m %p;', () => {
        for (const { time, level, name } of calls) {
          vi.setSystemTime(time);
          getLogger(name).log(level, 'm');
        }
      });
      expect(text).toBe(calls.map(({ time, level, name }) => `${time} ${level} ${name} m ${level};`).join(''));
    }),
  );
});

test('dates agree with Intl in any zone at any time', () => {
  const zones = fc.constantFrom('Europe/Berlin', 'America/St_Johns', 'Australia/Lord_Howe', 'Asia/Kathmandu');
  fc.assert(
    fc.property(zones, fc.integer({ min: 4e11, max: 4e12 }), (timeZone, time) => {
      expect(at(`%d{yyyy-MM-dd HH:mm:ss}{${timeZone}}`, time)).toBe(
        new Date(time).toLocaleString('sv-SE', { timeZone }),
      );
    }),
  );
});

describe('errors', () => {
  const make = (message, cause) =>
    Object.assign(new Error(message, cause && { cause }), {
      stack: `Error: ${message}\n    at mine (/app/a.js:1:2)\n    at lib (/node_modules/b.js:3:4)`,
    });
  const frames = '\n    at mine (/app/a.js:1:2)\n    at lib (/node_modules/b.js:3:4)';

  test.each([
    ['%m%n', `m\nError: out${frames}\nCaused by: Error: in${frames}\n`],
    ['%m%n%xEx', `m\nError: out${frames}\nCaused by: Error: in${frames}\n`],
    ['%rEx', `Error: in${frames}\nWrapped by: Error: out${frames}\n`],
    ['%m%ex{none}%n', 'm\n'],
    ['%m %ex{short}%n', 'm Error: out\n    at mine (/app/a.js:1:2)\n'],
    ['%m %ex{short.message}%n', 'm out\n'],
    ['%ex{1}%n', 'Error: out\n'],
    [
      '%ex{3}{filters(node_modules)}{separator(|)}%n',
      'Error: out|    at mine (/app/a.js:1:2)|    ... suppressed 1 line\n',
    ],
  ])('%s', (pattern, expected) => {
    expect(logged(pattern, (log) => log.error('m', make('out', make('in'))))).toBe(expected);
  });
});

test('selectors choose a pattern by marker or level', () => {
  const selector = (kind, key) =>
    `<PatternLayout><${kind}PatternSelector defaultPattern="-%m"><PatternMatch key="${key}" pattern="+%m"/></${kind}PatternSelector></PatternLayout>`;
  const { log, list } = configure(
    xml(
      `<List name="A">${selector('Marker', 'FLOW')}</List><List name="B">${selector('Level', 'warn')}</List>`,
      '<Logger name="shop"><AppenderRef ref="B"/></Logger>',
    ),
  );
  log.info(getMarker('FLOW'), 'a');
  log.warn('b');
  expect([...list('A'), ...list('B')]).toEqual(['+a', '-b', '-a', '+b']);
});

test('a mistake throws in code, and in a file is reported while the rest works', () => {
  expect(() => new PatternLayout({ pattern: '%q' })).toThrow(ConfigurationError);
  expect(() => new PatternLayout({ patern: '%m' })).toThrow('Did you mean "pattern"');
  const { log, list } = configure(xml('<List name="A"><PatternLayout pattern="%q %m"/></List>'));
  log.info('kept');
  expect(list()).toEqual(['%q kept']);
  expect(takeStatus()).toEqual([expect.stringMatching(/test.xml:1:\d+: Bad %q/)]);
});
