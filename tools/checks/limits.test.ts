import { run, scratch } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const times = (count, make, separator = '') => Array.from({ length: count }, (_, i) => make(i)).join(separator);
const MB = 1_000_000;

/** As many items as take about that many bytes. */
const filling = (bytes, make, separator) => times(Math.floor(bytes / (make(50_000).length + 1)), make, separator);

const xml = (loggers, appenders = '', properties = '') =>
  `<Configuration><Properties>${properties}</Properties><Appenders><Null name="a"/>${appenders}</Appenders><Loggers><Root/>${loggers}</Loggers></Configuration>`;
const layout = (pattern, i = 0) => `<Console name="c${i}"><PatternLayout pattern="${pattern}"/></Console>`;

const ORDINARY = {
  'a.yaml': () =>
    `Configuration:\n  Loggers:\n    Root:\n    Logger:\n${filling(3.8 * MB, (i) => `    - {name: l${i}, level: debug}\n`)}`,
  'a.json': () =>
    `{"loggers":{"Root":{},"Logger":[${filling(7.6 * MB, (i) => `{"name":"com.example.l${i}","level":"debug"}`, ',')}]}}`,
  'a.xml': () =>
    xml(filling(7.6 * MB, (i) => `<Logger name="l${i}" level="debug"><AppenderRef ref="a"/></Logger>\r\n`)),
  'a.properties': () =>
    `rootLogger = INFO\n${filling(7.6 * MB, (i) => `logger.l${i}.name = com.example.l${i}\nlogger.l${i}.level = debug\n`)}`,
};

async function underCap(name, text, then = '') {
  const script = `try {
    const context = Configurator.initialize('${name}');
    ${then}
    console.log(context.getConfiguration().getLoggers().size);
  } catch (error) { console.log(error.name, error.message); }`;
  const finished = await run(scratch({ [name]: text }), script, { flags: ['--max-old-space-size=256'] });
  expect(finished).toMatchObject({ code: 0, signal: null });
  return finished;
}

describe('under a heap of 256 MB', { timeout: 120_000 }, () => {
  test.each(Object.keys(ORDINARY))('a large %s loads, and is refused with a mistake at its end', async (name) => {
    const text = ORDINARY[name]();
    expect(Number((await underCap(name, text)).stdout)).toBeGreaterThan(100_000);
    expect((await underCap(name, `${text}\n]\\u"`)).stdout).toMatch(/^ConfigurationError .*:\d+:\d+: /);
  });

  test('a reload for which there is no room beside the running one is refused', async () => {
    const { stderr } = await underCap('a.json', ORDINARY['a.json'](), 'Configurator.reconfigure();');
    expect(stderr).toMatch(/heap[^]*The last good configuration stays/);
  });

  const seven = `<Property name="a">${'x'.repeat(70_000)}</Property><Property name="b">${'${a}'.repeat(100)}</Property>`;
  const idle = `<Property name="e"/><Property name="a">${'${e}'.repeat(90)}</Property><Property name="b">${'${a}'.repeat(100)}</Property>`;
  const anchors = (wrap) =>
    `Configuration:\n  a0: &a0 { x: y }\n${times(12, (i) => `  a${i + 1}: &a${i + 1} ${wrap(`[${`*a${i},`.repeat(9)}]`)}\n`)}`;

  test.each([
    ['aliases.yaml', () => anchors((list) => list), '1000000 values'],
    ['merges.yaml', () => anchors((list) => `{ <<: ${list} }`), 'merge keys'],
    ['text.yaml', () => `Configuration:\n  a: &a ${'x'.repeat(MB)}\n  b: [${'*a,'.repeat(5000)}]`, '32 MiB'],
    ['items.yaml', () => `Configuration:\n  a: [${'a,'.repeat(4 * MB)}]`, 'heap'],
    ['items.json', () => `{"properties":{"q":[${'1,'.repeat(4 * MB)}]}}`, '1000000 values'],
    ['fewer.json', () => `{"properties":{"q":[${'1,'.repeat(999_000)}]}}`, 'heap'],
    ['keys.json', () => `{"configuration":{${times(600_000, (i) => `"k${i}":1`, ',')}}}`, '1000 attributes'],
    ['deep.json', () => '['.repeat(8 * MB), '100 levels'],
    ['elements.xml', () => xml('<a/>'.repeat(2 * MB)), '1000000 values'],
    [
      'lookups.xml',
      () =>
        xml(
          '',
          times(100, (i) => layout('${b}', i)),
          seven,
        ),
      '32 MiB',
    ],
    [
      'steps.xml',
      () =>
        xml(
          times(20_000, (i) => `<Logger name="${i}\${b}"/>`),
          '',
          idle,
        ),
      '32 MiB',
    ],
    ['repeats.xml', () => xml('', layout('%repeat{x}{100000}'.repeat(10_000))), '32 MiB'],
    ['dates.xml', () => xml('', layout('%d '.repeat(130_000))), 'heap'],
    [
      'templates.xml',
      () =>
        xml(
          '',
          times(15_000, (i) => `<Console name="c${i}"><JsonTemplateLayout/></Console>`),
        ),
      'heap',
    ],
    ['lines.properties', () => 'a\n'.repeat(4 * MB), '1000000 values'],
    ['words.properties', () => times(40_000, (i) => `a${i}${'.a'.repeat(90)}=1\n`), 'heap'],
  ])('%s is refused', async (name, make, limit) => {
    expect((await underCap(name, make())).stdout).toMatch(new RegExp(`^ConfigurationError .*:\\d+:\\d+: .*${limit}`));
  });

  const long = (piece) => piece.repeat((8.3 * MB) / Buffer.byteLength(piece));
  // The second YAML parser is given only a file of about this length.
  const lenient = (piece) => piece.repeat(360_000 / piece.length);
  const legacy = (text) => Buffer.from(`<?xml version="1.0" encoding="windows-1252"?>\n${text}`, 'latin1');
  const empty = `<!DOCTYPE a [<!ENTITY e ""><!ENTITY a "${'&e;'.repeat(340_000)}">]>`;

  test.each([
    ['line.xml', () => `<a><!--${long('x')}--><</a>`, '1:8300011: .*Missing end tag'],
    ['astral.xml', () => `<a><!--😀${long('x')}--><</a>`, '1:8300013: .*Missing end tag'],
    ['character.xml', () => legacy(`<a>${'\x80'.repeat(8.3 * MB)}\x01</a>`), '2:8300004: .*Invalid character'],
    ['unclosed.xml', () => `<a b="${long('x\n')}`, '1:1: .*heap'],
    ['entities.xml', () => `${empty}\n<a b="${'&a;'.repeat(2 * MB)}"><`, '2:6000009: .*Missing end tag'],
    ['href.xml', () => `<a><include href="${long('a/')}"/></a>`, '1:4: .*longer than any path'],
    ['spaces.json', () => `{${long(' ')}]`, '1:2: .*heap'],
    ['lines.json', () => `{${long('\n')}]`, '8300001:1: .*property name expected'],
    ['lines.yaml', () => `${'-\n'.repeat(1.7 * MB)}${'\n'.repeat(4.9 * MB)}]`, '6600001:1: .*end of the stream'],
    ['block.yaml', () => `a: |\n${long(' xy\n')}`, '1:5: .*heap'],
    ['closing.yaml', () => lenient(']'), '1:1: .*Unexpected'],
    ['commas.yaml', () => `[${lenient(',')}`, '1:3: .*Unexpected ,'],
    ['opening.yaml', () => `a: "\x1b"\nb: ${lenient('[')}`, '2:\\d+: .*100 levels'],
    ['continued.properties', () => `a=${long('x\\\n')}\\u`, '1:1: .*four hexadecimal digits'],
  ])('what is wrong with %s is told, with its place', async (name, make, message) => {
    expect((await underCap(name, make())).stdout).toMatch(new RegExp(`^ConfigurationError .*${name}:${message}`));
  });
});
