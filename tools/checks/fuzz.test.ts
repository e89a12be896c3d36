// The parsers that are our own get noise made of their own syntax, and long runs of it. SEED and RUNS vary it.
import { ConfigurationSource, PatternLayout, PropertiesConfiguration } from 'millrace';
import { codeScope, DateFormat } from '@millrace/core/spi';
import { logged, takeStatus } from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withoutValues } from '../../packages/db/src/statements/errors.js';
import { showSql } from '../../packages/db/src/statements/sql.js';

const PARSERS = {
  patterns: {
    words:
      '% %% %m %d %p %c %X %ex %highlight %replace %notEmpty %maxLen %equals %repeat %style { } {} - . 0 9 99999 , = ( ) \\ ${ ctx: filters( a ISO8601'.split(
        ' ',
      ),
    parse: (pattern) => logged(new PatternLayout({ pattern }), (log) => log.error({ a: 1 }, 'm', new Error('e'))),
  },
  dates: {
    words: "y M d H m s S n E z Z X x a ' '' - q UNIX".split(' '),
    parse: (pattern) => new DateFormat(pattern, 'Asia/Tokyo').format(0),
  },
  lookups: {
    words: '${ $ } : :- env: sys: date: lower: main: ctx: a hostName __proto__ constructor \\'.split(' '),
    parse: (text) => codeScope.lookups.resolve(text),
  },
  properties: {
    words: [
      ...'appender logger rootLogger property filter appenderRef type name ref a __proto__ Null . = : , \\ \\u # s'.split(
        ' ',
      ),
      '\n',
      '\r',
      ' ',
    ],
    parse: (text) => JSON.stringify(new PropertiesConfiguration(undefined, new ConfigurationSource(text)).initialize()),
  },
  'SQL masking': {
    words: [...`' " \` \\ $ $$ $a$ -- /* */ # E _ 1 . e a ? :`.split(' '), '\n', ' '],
    parse: (sql) =>
      ['postgres', 'mysql', 'sqlite', 'any']
        .map((dialect) => withoutValues(new Error(sql), showSql(sql, dialect, 'literals', 2000), [sql]).message)
        .join(),
  },
};

describe.each(Object.entries(PARSERS))('%s', (_, { words, parse }) => {
  /** A result, or a refusal of ours. A TypeError or a full stack would be a crash. */
  function survives(text) {
    try {
      expect(parse(text)).toBeTypeOf('string');
    } catch (error) {
      if (
        !/^(?:Configuration|Range)Error$/.test(error.name) ||
        /call stack|Invalid \w+ length|Cannot read prop|is not a function/.test(error.message)
      )
        throw error;
    }
    expect(takeStatus().filter((line) => /failed|Cannot log/.test(line))).toEqual([]);
  }

  const noise = (maxLength) =>
    fc.array(fc.constantFrom(...words), { maxLength, size: 'max' }).map((parts) => parts.join(''));

  test('noise', () => {
    fc.assert(fc.property(noise(25), survives), { numRuns: Number(process.env.RUNS ?? 2000) });
  });

  test('long runs', () => {
    fc.assert(
      fc.property(noise(3), noise(2), (start, end) => survives(start.repeat(20_000) + end.repeat(20_000))),
      { numRuns: Number(process.env.RUNS ?? 2000) / 50, endOnFailure: true },
    );
  });
});
