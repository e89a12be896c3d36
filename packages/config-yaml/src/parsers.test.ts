// One stray character decides which of the two parsers reads a file, so it must decide nothing else.
import { ConfigurationError, ConfigurationSource } from '@millrace/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readYaml } from './read-yaml.js';

const oneOf = fc.constantFrom;
const rarely = (...texts) => fc.oneof({ weight: 3, arbitrary: fc.constant('') }, oneOf(...texts));
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const some = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
const indent = (text) => text.replaceAll('\n', '\n  ');

const word = oneOf(
  ...'yes No ON off y n true False ~ null Null NULL 0640 0o17 0x1F 0b11 1_000 1.10 +1 1e3 .5 .inf .NaN 1:30'.split(' '),
  ...'2001-12-14 2001-12-14T21:59:43.10Z aGk= = << a#b a:b -a ?a é 😀 \u00a0a \u2028 \u0085'.split(' '),
  ...['', 'a b', 'a\n  b', 'a\n\n  b', 'a \t\n  \tb'],
);
const quoted = fc.oneof(
  word.map((text) => `'${text}'`),
  word.map((text) => `"${text}"`),
  oneOf(
    "'it''s'",
    '"\\x41\\u00e9\\U0001F600\\e\\0\\N\\_\\/\\ "',
    '"a\\\n  b"',
    '"a \\\n\n  b"',
    '" a \n  "',
    "'\n\n  a'",
  ),
);
const blockScalar = joined(
  oneOf('|', '>'),
  rarely('-', '+', '2', '1-', '+2'),
  rarely(' # note'),
  fc
    .array(oneOf('\n  a', '\n  yes ', '\n', '\n  ', '\n    ', '\n    b', '\n  \tc', '\n  # d'), { maxLength: 4 })
    .map((lines) => lines.join('')),
);
const tags = 'str int bool null float binary timestamp merge map seq set omap pairs js/function'.split(' ');
const tag = rarely(
  ...tags.map((name) => `!!${name} `),
  '!!str ',
  '! ',
  '!own ',
  '!e!str ',
  '!<tag:yaml.org,2002:str> ',
);
const anchor = rarely('&a ', '&b ', '&list ');
const properties = fc.oneof(joined(tag, anchor), joined(anchor, tag));
const alias = oneOf('*a ', '*a ', '*b ', '*b ', '*list ', '*list ', '*none ');
const scalar = joined(properties, fc.oneof(word, word, quoted));
const name = oneOf('name', 'value', 'additivity', 'level', 'Property', 'Logger', '<<', '"<<"', '__proto__');

const { blockMap } = fc.letrec((tie) => {
  const shallow = { maxDepth: 3, depthIdentifier: 'yaml' };
  // A list, a map or nothing is a key only after `?`: `yaml` refuses some without it, and no configuration has one.
  // Nor has a key both a tag and an anchor, which js-yaml takes for those of the map.
  const key = fc.oneof(
    { weight: 6, arbitrary: name },
    { weight: 2, arbitrary: joined(fc.oneof(tag, anchor), fc.oneof(word.filter(Boolean), quoted)) },
    alias,
  );
  const pair = fc.oneof(
    { weight: 6, arbitrary: joined(key, oneOf(': '), tie('flow')) },
    key,
    joined(oneOf('? '), tie('flow')),
  );
  const members = (item) =>
    joined(
      fc
        .array(item, { maxLength: 3 })
        .chain((items) => oneOf(', ', ',\n  ', ' , # note\n  ').map((comma) => items.join(comma))),
    );
  const lines = (line) => some(joined(line, rarely('\n', '\n# note', ' # note'))).map((all) => all.join('\n'));
  return {
    flow: fc.oneof(
      shallow,
      { weight: 5, arbitrary: scalar },
      alias,
      joined(properties, oneOf('{'), members(pair), oneOf('}')),
      joined(properties, oneOf('['), members(fc.oneof(tie('flow'), pair)), oneOf(']')),
    ),
    block: fc.oneof(
      shallow,
      { weight: 3, arbitrary: tie('flow') },
      joined(properties, blockScalar),
      joined(properties, oneOf('\n'), fc.oneof(tie('blockMap'), tie('blockList'))).map(indent),
    ),
    blockList: lines(joined(oneOf('- '), fc.oneof(shallow, tie('block'), tie('blockMap').map(indent)))),
    blockMap: lines(
      fc.oneof(
        shallow,
        { weight: 8, arbitrary: joined(key, oneOf(': ', ':\t', ' : '), tie('block')) },
        joined(name, oneOf(':\n'), tie('blockList')),
        joined(oneOf('? '), tie('block'), oneOf('', '\n: a')),
      ),
    ),
  };
});

/** The first entry is passed over, but for its anchors. An escape character in the place of its `§` is too much for js-yaml. */
const file = fc
  .tuple(
    joined(
      rarely('\ufeff'),
      rarely('# note\n', '\n', '...\n'),
      rarely(
        '---\n',
        '--- !!map\n',
        '---\n---\n',
        ...['%YAML 1.1', '%YAML 1.2', '%YAML 1.3', '%OWN a', '%TAG !e! tag:yaml.org,2002:', '%TAG !! own:'].map(
          (directive) => `${directive}\n---\n`,
        ),
      ),
      oneOf('Shared: ["§", &a off, &b { level: on, name: b }, &list [*b, { value: ~ }]]\nConfiguration:'),
      blockMap.map((text) => indent(`\n${text}`)),
      oneOf('\n', '\n', ''),
      rarely(
        '\n...\n',
        '\n---\n',
        '\n---\n# note\n---',
        '\n...\n...\n',
        '\n--- !!str &a\n',
        '\n--- ""',
        '\n---\na: b',
        '\n...\n[]',
        '\n--- *a',
      ),
    ),
    oneOf('\n', '\n', '\r\n', '\r'),
  )
  .map(([text, ending]) => text.replaceAll('\n', ending));

function read(text) {
  try {
    const root = readYaml(new ConfigurationSource(text, 'a.yaml'));
    // For a block map, one parser gives the column of its first key and the other that of the colon.
    return JSON.parse(JSON.stringify(root, (key, value) => (key === 'column' ? undefined : value)));
  } catch (error) {
    if (error instanceof ConfigurationError) return error.message.replace(/:\d+: /, ': ');
    throw error;
  }
}

const byEach = (text) => ['x', '\x1b'].map((char) => read(text.replace('§', char)));

test('both parsers make the same nodes of a file, or give the same reason', () => {
  const property = fc.property(file, (text) => {
    const [strict, lenient] = byEach(text);
    expect(lenient).toEqual(strict);
  });
  fc.assert(property, { numRuns: Number(process.env.RUNS ?? 500) });
});

test.each([
  ['yes', 'true'],
  ['!!bool yes', 'true'],
  ['!!str yes', 'yes'],
  ['!!str ~', '~'],
  ['!!str', ''],
  ['!<tag:yaml.org,2002:str> on', 'on'],
  ['!e!str null', 'null'],
  ['!!int 0x1F', '0x1F'],
  ['!!binary aGk=', 'aGk='],
  ['!!timestamp 2001-12-14', '2001-12-14'],
  ['|1\n      a\n      ', ' a\n \n'],
])('through either parser, %j is %j', (written, value) => {
  const text = `%TAG !e! tag:yaml.org,2002:\n---\nConfiguration:\n  name: "§"\n  Property:\n    value: ${written}\n---\n`;
  expect(byEach(text).map((root) => root.children[0].attributes.value)).toEqual([value, value]);
});
