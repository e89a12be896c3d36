import { leavesOf } from '@millrace/control/internal';
import { Level } from '@millrace/core';
import { CallEvent } from '@millrace/core/internal';
import { DateFormat, encoderFor, NO_FIELDS, originOf, stackTrace } from '@millrace/core/spi';
import { scratch, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import '../index.js';
import { load } from '../load.js';
import { criteriaOf } from './criteria.js';
import { writersOf } from './files/appenders.js';
import { FileSet } from './files/file-set.js';
import { filesOfGlobs, filesOfWriters } from './files/list.js';
import { dateReader } from './formats/date.js';
import { merge } from './merge.js';

const fail = (...reasons) => expect.unreachable(JSON.stringify(reasons));
const ALL = { terms: [], accepts: () => true };

/** A File with this layout: what writes it, and what searches it with or without its configuration. */
function fileWith(element) {
  const folder = scratch();
  const file = folder.path('a.log');
  const configuration = load(folder.write('c.xml', xml(`<File name="A" fileName="${file}">${element}</File>`)));
  expect(configuration.initialize().filter(({ severity }) => severity === 'error')).toEqual([]);
  const { layout } = originOf(configuration.getAppender('A')).children;
  const writers = writersOf(configuration);
  return {
    write(events, more = '') {
      const text = (layout.header ?? '') + events.map((event) => layout.format(event)).join('') + (layout.footer ?? '');
      folder.write('a.log', encoderFor(layout.charset)(text + more));
    },
    async search(criteria = ALL, isDetected = false) {
      const files = new FileSet(
        () => (isDetected ? filesOfGlobs([file], [], fail) : filesOfWriters(writers, fail)),
        () => true,
      );
      const found = [];
      for await (const some of merge({ ...criteria, files, advance() {}, fail, vanished: fail }, Infinity))
        found.push(...some);
      files.close();
      return found;
    },
  };
}

function eventOf({ time, level, logger, message, fields, error }) {
  const event = CallEvent.of(Level.getLevel(level), logger, NO_FIELDS, undefined, '', []).with({
    message,
    fields,
    error,
  });
  event.time = time;
  return event;
}

const textOf = (...units) =>
  fc.array(fc.constantFrom(...units), { minLength: 1, maxLength: 6 }).map((parts) => parts.join(''));
const PLAIN = ['a', 'Time', 'out', 'é', '日本', '😀', '\u212a', 'İ', ' ', '"', "'", ',', '<&>', '%', '-', ':'];
const [plain, anyText] = [
  textOf(...PLAIN),
  textOf(...PLAIN, '\n', '\r', '\\', '\\n', '\0', '\x1b[31m', '\u2028', '=', '{', '}{"', '[', '7'),
];
const key = fc.constantFrom('requestId', 'user', 'url', 'level', 'message', 'id', 'a.b', 'time', 'n');
const values = (text) => {
  const scalar = fc.oneof(text, fc.integer(), fc.boolean(), fc.constantFrom(1.5, 1e21, 1e-7));
  return fc.oneof(
    scalar,
    fc.record({ id: scalar, more: fc.array(scalar, { maxLength: 3 }) }, { noNullPrototype: true }),
  );
};
const errors = fc.option(
  fc
    .tuple(plain, fc.boolean())
    .map(([text, hasCause]) => new TypeError(`x${text}x`, hasCause ? { cause: new Error('why') } : {})),
  { nil: undefined, freq: 2 },
);
const eventsOf = (message, value) =>
  fc
    .array(
      fc.record({
        time: fc.integer({ min: Date.UTC(2020, 0), max: Date.UTC(2040, 0) }),
        level: fc.constantFrom('FATAL', 'ERROR', 'WARN', 'INFO', 'DEBUG'),
        logger: fc.constantFrom('', 'shop', 'shop.db.pool', 'a.name.that.is.longer.than.its.padding'),
        message: message.map((text) => `m${text}.`),
        fields: fc.dictionary(key, value, { maxKeys: 3, noNullPrototype: true }),
        error: errors,
      }),
      { minLength: 1, maxLength: 5 },
    )
    .map((events) => events.sort((a, b) => a.time - b.time));

const jsonEvents = eventsOf(anyText, values(anyText));
// Text cannot say whether a message's own `a=b` or backslash was there before.
const textEvents = eventsOf(textOf(...PLAIN, '\n', '\n  '), values(plain.map((text) => `v${text}v`)));

const template = (name) => `<JsonTemplateLayout eventTemplateUri="classpath:${name}.json"/>`;
const pattern = (text, more = '') => `<PatternLayout pattern="${text}" ${more}/>`;
const CUSTOM = JSON.stringify({
  at: {
    $resolver: 'timestamp',
    pattern: { format: 'dd MMMM yyyy hh:mm:ss.SSS a XXX', timeZone: 'Asia/Kolkata', locale: 'de' },
  },
  meta: {
    sev: { $resolver: 'caseConverter', case: 'lower', input: { $resolver: 'level', field: 'name' } },
    from: { $resolver: 'logger', field: 'name' },
  },
  text: { $resolver: 'pattern', pattern: '%m' },
  data: { $resolver: 'mdc', flatten: { prefix: 'x_' } },
  oops: { $resolver: 'exception', field: 'stackTrace', stackTrace: { stringified: true } },
});

/** Each with its events, whether `--file` knows it unaided, and the parts that it does not write in full. */
const LAYOUTS = [
  [template('EcsLayout'), jsonEvents, true],
  [template('LogstashJsonEventLayoutV1'), jsonEvents, true],
  [template('PinoLayout'), jsonEvents, true],
  [template('GelfLayout'), jsonEvents, true, ['types']],
  [template('GcpLayout'), jsonEvents, true, ['types']],
  [template('JsonLayout'), jsonEvents, true, ['stack']],
  ['<EcsLayout serviceName="shop"/>', jsonEvents, false],
  ['<JsonLayout complete="true" stacktraceAsString="true"/>', jsonEvents, true],
  [
    '<JsonLayout compact="true" complete="true" includeTimeMillis="true" propertiesAsList="true"/>',
    jsonEvents,
    true,
    ['stack'],
  ],
  ['<JsonTemplateLayout eventDelimiter="" nullEventDelimiterEnabled="true"/>', jsonEvents, true],
  ['<JsonTemplateLayout charset="UTF-16" eventDelimiter=";" eventTemplateRootObjectKey="e"/>', jsonEvents, false],
  [`<JsonTemplateLayout eventTemplate='${CUSTOM}'/>`, jsonEvents, false],
  [pattern('%d{yyyy-MM-dd HH:mm:ss.SSS} %-5level %logger %enc{%msg}{CRLF}%notEmpty{ %fields}%n'), textEvents, true],
  [pattern('%d [%t] %p %c - %m%n'), textEvents, true, ['fields']],
  [pattern('%d{ISO8601}{Asia/Tokyo} %highlight{%5p} %style{%-20c}{cyan} %X - %m%n%ex'), textEvents, false],
  [pattern('%highlight{%p{length=1} %d{UNIX_MILLIS} %pid [%c] %m%notEmpty{ | %fields}%n}'), textEvents, false],
  [
    pattern(
      '%d{EEE, d MMM yy h:mm:ss.SSS a z}{America/New_York}|%level{WARN=Warning, lowerCase=true}|%c|%m%ex%n',
      'charset="UTF-16LE"',
    ),
    textEvents,
    false,
    ['fields'],
  ],
  [
    pattern('%d{yyyy-MM-dd} %d{HH:mm:ss.SSS} %-5p [%20c] %notEmpty{(%X{n}) }%enc{%m}{HTML}\\r\\n'),
    textEvents,
    false,
    ['fields'],
  ],
];

describe.each(LAYOUTS)('%s', (element, events, isKnown, losses = []) => {
  const asText = (value) =>
    JSON.parse(JSON.stringify(value, (_, each) => (typeof each === 'object' ? each : String(each))));
  const partsOf = ({ time, level, logger = '', message, fields = {}, error }) => ({
    time,
    level,
    logger,
    message,
    fields: losses.includes('fields') ? {} : losses.includes('types') ? asText(fields) : fields,
    error: losses.includes('stack') ? error?.split('\n')[0] : error,
  });

  test('search reads back whatever it wrote', async () => {
    const file = fileWith(element);
    const property = fc.asyncProperty(events, fc.boolean(), async (logged, isDetected) => {
      file.write(logged.map(eventOf));
      const expected = logged.map((event) => partsOf({ ...event, error: event.error && stackTrace(event.error) }));
      expect((await file.search(ALL, isKnown && isDetected)).map(partsOf)).toEqual(expected);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('the sieve rules out nothing that the query matches', async () => {
    const file = fileWith(element);
    const cuts = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.integer({ min: 1, max: 12 }), fc.boolean()), {
      minLength: 8,
      maxLength: 8,
    });
    const property = fc.asyncProperty(jsonEvents, cuts, async (logged, picks) => {
      file.write(logged.map(eventOf), 'a torn li');
      const all = await file.search();
      const pairs = all.flatMap(({ fields = {}, level, logger }) => [
        ...leavesOf(fields),
        ['level', level],
        ['logger', logger || 'ROOT'],
      ]);
      const texts = [
        ...all.flatMap(({ message, error }) => [message, error]),
        ...pairs.map((pair) => pair.join('=')),
      ].filter(Boolean);
      for (const level of ['error', 'warn', 'info']) {
        const criteria = criteriaOf([], { level });
        expect(await file.search(criteria)).toEqual(all.filter(criteria.accepts));
      }
      for (const [which, at, length, isField] of picks) {
        const text = texts[which % texts.length].toLowerCase();
        const words = text.slice(at % text.length).slice(0, length);
        const criteria = isField
          ? criteriaOf([], { where: [pairs[which % pairs.length].join('=')] })
          : criteriaOf([textOfWords(words)], {});
        const untimed = (entries) => entries.map((entry) => ({ ...entry, time: entry.hasOwnTime && entry.time }));
        expect(untimed(await file.search(criteria))).toEqual(untimed(all.filter(criteria.accepts)));
      }
    });
    await fc.assert(property, { seed: 2, numRuns: 25 });
  });
});

const textOfWords = (words) => `"${words.replace(/["\\]/g, '\\$&')}"`;

test.each([
  ['"msg":"\\u0074imeout"', 'timeout'],
  ['"msg":"300 \u212aelvin"', 'kelvin'],
  ['"msg":"TAXİ"', 'taxi'],
  ['"msg":"a"', 'warn'],
  ['"n":25e2', 'n=2500'],
  ['"n":3.6953E4', '36953'],
  ['"n":99999999999999999999', 'n=100000000000000000000'],
  [`"list":[${Array(90).fill('true')}]`, '89'],
])('a line with %.40s is found by %s, which is not among its bytes', async (members, word) => {
  const file = fileWith(template('PinoLayout'));
  file.write([], `{"level":40,"time":1,${members}}\n`);
  expect(await file.search(criteriaOf([word], {}))).toHaveLength(1);
});

test.each([
  'DEFAULT_NANOS',
  'ISO8601_OFFSET_DATE_TIME_HHCMM',
  'DATE',
  'COMPACT',
  'ABSOLUTE',
  'US_MONTH_DAY_YEAR2_TIME',
  'MMM d HH:mm:ss.SSS',
  'YYYY-MM-dd kk:mm:ss.S',
  'uuuu-DDD A VV',
  'EEEE, d. MMMM yyyy K:m:s.SSS a zzzz',
  'dd HH:mm:ss.SSS O',
])('the time that %%d{%s} writes is read back in any zone', (format) => {
  const zones = fc.constantFrom('UTC', 'Europe/Berlin', 'America/Sao_Paulo', 'GMT+5:30');
  // The second range has an hour that Berlin has twice, and the third the turn of a year.
  const times = fc.oneof(
    ...[
      [2021, 0, 1, 3000],
      [2030, 9, 27, 0.1],
      [2030, 11, 28, 6],
    ].map(([year, month, day, days]) =>
      fc.integer({ min: 0, max: days * 86_400_000 }).map((more) => Date.UTC(year, month, day) + more),
    ),
  );
  const property = fc.property(zones, fc.constantFrom(undefined, 'fr'), times, (zone, locale, time) => {
    expect(
      dateReader([format], zone, locale).read(new DateFormat(format, zone, locale).format(time), time - 1000),
    ).toBe(time);
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});

test.each([template('EcsLayout'), pattern('%d %p %c - %m%n'), '<JsonLayout compact="true"/>', '<JsonLayout/>'])(
  'records of any length are whole across the blocks of a large file: %s',
  async (element) => {
    const file = fileWith(element);
    const messages = Array.from(
      { length: 3000 },
      (_, at) => `é${at}\n${'long é line\n'.repeat(at % 1000 === 0 ? 60_000 : at % 20)}end${at}.`,
    );
    file.write(messages.map((message, at) => eventOf({ time: 1e12 + at, level: 'INFO', logger: 'a', message })));
    expect((await file.search()).map(({ message }) => message).join('|') === messages.join('|')).toBe(true);
    expect(await file.search(criteriaOf(['é1000', 'END1000'], {}))).toMatchObject([{ time: 1e12 + 1000 }]);
  },
);
