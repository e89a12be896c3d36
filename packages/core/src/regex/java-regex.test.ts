import { configure, logged, takeStatus, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { javaRegex, replacer, wholeMatch } from './java-regex.js';

const masked = (regex, text) => replacer(javaRegex(regex), '*')(text);

// Each result is Java's own.
test.each([
  ['(?i:PIN)=\\d+', 'card pin=1234', 'card *'],
  ['a(?i)b', 'aB AB', '* AB'],
  ['(?i)a(?-i)b', 'Ab AB', '* AB'],
  ['(?x) a \\  b # no more', 'a b', '*'],
  ['(?s:a.)b.', 'a\nbc a\nb\n', '* a\nb\n'],
  ['pin=(?>\\d+)', 'card pin=1234', 'card *'],
  ['(?>a+)a', 'aaa', 'aaa'],
  ['a++a|b', 'aab', 'aa*'],
  ['(?>(a))(b)\\2', 'abb', '*'],
  ['[0-9&&[^1]]', 'pin=1234', 'pin=1***'],
  ['[a-c[x-z]]', 'adz', '*d*'],
  ['\\p{Alpha}+\\h\\Q.*\\E', 'ab .*', '*'],
  ['\\Aa|c\\z', 'aacc', '*ac*'],
  ['a$', 'a\n', '*\n'],
  ['\\x{1F600}.', '\u{1F600}\u{1F600}', '*'],
])('%s', (regex, text, expected) => {
  expect(masked(regex, text)).toBe(expected);
});

test('the groups that an atomic one needs do not shift those of a replacement', () => {
  expect(replacer(javaRegex('(?>\\w+)=(\\d)(?<rest>\\d+)'), '$1 ${rest}')('pin=123')).toBe('1 23');
});

test('any quoted text matches itself, and anything else compiles or is refused by name', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), (text) => {
      fc.pre(!text.includes('\\'));
      expect(wholeMatch(javaRegex(`\\Q${text}\\E`)).test(text)).toBe(true);
    }),
  );
  const unit = fc.constantFrom(...'ab1^$.*+?|()[]{},-&:<>=!\\', '(?i)', '(?>', '&&', '\\p{L}', '\\Q');
  fc.assert(
    fc.property(fc.string({ unit }), (source) => {
      try {
        javaRegex(source);
      } catch (error) {
        expect(error.message).toMatch(/regular expression/);
      }
    }),
  );
});

describe('a mask that is refused lets no text through', () => {
  const start = (layout, filter = '') => {
    const { log, list } = configure(xml(`<List name="A">${layout}${filter}</List>`));
    log.info({ pin: 1234 }, 'pin=1234 {}', 1234, new Error('1234'));
    return list();
  };

  test.each(['\\G\\d+', '(\\d+', '${none}', '[${none}]', '\\d{,4}', '\\i'])('%s in Replace', (regex) => {
    const layout = `<PatternLayout pattern="%p %m %X"><Replace regex="${regex}" replacement="*"/></PatternLayout>`;
    expect(start(layout)).toEqual(['INFO [withheld] {}']);
    expect(takeStatus()).toEqual([expect.stringContaining('Bad regex'), expect.stringContaining('[withheld]')]);
  });

  test.each(['{\\G\\d+}{*}', '{\\d+}'])('%s in a pattern', (rest) => {
    expect(start(`<PatternLayout pattern="%p %replace{%m%ex}${rest}"/>`)).toEqual(['INFO %replace']);
    expect(takeStatus()).toEqual([expect.stringContaining('Bad %replace'), expect.stringContaining('[withheld]')]);
  });

  test.each([
    '<PatternLayout pattern="%replace(%m){a}"/>',
    '<PatternLayout pattern="%m %repalce{%fields}{a}{b}"/>',
    '<PatternLayout pattern="%m %Replace{%fields}{a}{b}"/>',
    '<PatternLayout pattern="%replace {%m}{a}{b}"/>',
    '<PatternLayout><Replace regex="a"/><Replace regex="1"/></PatternLayout>',
    '<PatternLayout><Replce regex="1"/></PatternLayout>',
    '<PatternLayout/><Replace regex="1"/>',
    '<OwnLayout pattern="%replace{%m}{1}{*}"/>',
  ])('%s', (layout) => {
    const { log, list } = configure(xml(`<List name="A">${layout}</List>`));
    log.info('pin=1234');
    expect(list()).toEqual([expect.stringMatching(/^\D*\[withheld\]\D*$/)]);
    expect(takeStatus().length).toBe(2);
  });

  test('in a filter that denies', () => {
    expect(start('', '<RegexFilter regex="\\X*pin.*" onMatch="DENY" onMismatch="NEUTRAL"/>')).toEqual([]);
    expect(takeStatus()).toEqual([expect.stringContaining('\\X'), expect.stringContaining('denies every event')]);
  });

  test('in code', () => {
    expect(() => logged('%replace{%m}{\\G}{*}', () => {})).toThrow('\\G');
  });
});
