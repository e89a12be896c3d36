import { Level, ThreadContext } from '@millrace/core';
import { logged } from '@millrace/test-support';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { JsonTemplateLayout } from '../index.js';

const lineOf = (name, work) =>
  logged(new JsonTemplateLayout({ eventTemplateUri: `classpath:${name}Layout.json` }), work);
const parsed = (name, work) => JSON.parse(lineOf(name, work));
const TRACE = { trace_id: '1'.repeat(32), span_id: '2'.repeat(16), trace_flags: '01' };

const awkward = [
  'url',
  'user',
  'source',
  '_source',
  'error',
  'id',
  '_id',
  '',
  '.',
  'a..b',
  ' ',
  'é',
  'ü',
  'a b',
  'a_20b',
  '_',
  '_2E',
  'message.x',
  'tags',
  'level',
];

/** Fields with awkward keys, whose values can each be looked for. */
const fields = fc
  .uniqueArray(fc.constantFrom(...awkward), { minLength: 1 })
  .map((keys) => Object.fromEntries(keys.map((key, at) => [key, `value ${at}.`])));

test.each([
  ['Ecs', /^(?!(?:url|user|source|_source|_id|error)$|message\.)(?:[^.]*[^.\s][^.]*(?:\.(?!$)|$))+$/],
  ['Gelf', /^(?:version|host|timestamp|level|short_message|(?!_id$)_[\w.-]+)$/],
])('with any keys %s has only names that its store takes, and loses no value', (name, legal) => {
  const check = (given) => {
    const line = parsed(name, (log) => log.info(given, 'm'));
    expect(Object.keys(line).filter((key) => !legal.test(key))).toEqual([]);
    expect(Object.values(line)).toEqual(expect.arrayContaining(Object.values(given)));
  };
  fc.assert(fc.property(fields, check));
});

describe('ECS', () => {
  test('a name for an object keeps an object, and a URL and a trace go where ECS has them', () => {
    const given = { url: new URL('http://a/b'), user: { id: 1 }, host: 'h', source: ['s'], tags: { a: 1 } };
    expect(parsed('Ecs', (log) => ThreadContext.run(TRACE, () => log.info(given, 'm')))).toMatchObject({
      'url.original': 'http://a/b',
      user: { id: 1 },
      _host: 'h',
      __source: ['s'],
      _tags: { a: 1 },
      'trace.id': TRACE.trace_id,
      'span.id': TRACE.span_id,
    });
  });

  test('bound fields are renamed in every event', () => {
    const text = lineOf('Ecs', (log) => {
      const child = log.child({ user: 'ann' });
      for (let i = 0; i < 100; i++) child.info('m');
    });
    expect(text.match(/"_user":"ann"/g)).toHaveLength(100);
  });
});

test('Graylog keeps every field, whatever its name', () => {
  const own = 'message source timestamp level full_message host short_message streams gl2_source_node'.split(' ');
  const dropped = '_id _ttl _source _all _index _type _score'.split(' ');
  const names = [...own, ...dropped, 'id', '_message', '__source'];
  const given = Object.fromEntries(names.map((name) => [name, `value of ${name}`]));
  const kept = Object.entries(parsed('Gelf', (log) => log.info(given, 'm'))).filter(
    ([name]) => name.startsWith('_') && ![...own, ...dropped].includes(name.slice(1)),
  );
  expect(kept.map(([, value]) => value)).toEqual(expect.arrayContaining(Object.values(given)));
});

test("a GELF field fits Graylog's index, and a message its input", () => {
  const line = lineOf('Gelf', (log) => log.info({ body: '🙂'.repeat(20_000), id2: 7 }, 'é'.repeat(2e6)));
  const { _body, _id2, short_message } = JSON.parse(line);
  expect([Buffer.byteLength(_body), _id2, short_message.length > 1e6]).toEqual([32_763, 7, true]);
  expect(Buffer.byteLength(line)).toBeLessThanOrEqual(2 ** 21);
});

test('GELF never has a blank short_message', () => {
  const calls = [(log) => log.info(''), (log) => log.info(' \n\0'), (log) => log.error('', new Error('boom'))];
  expect(calls.map((call) => parsed('Gelf', call).short_message)).toEqual(['-', '-', 'boom']);
});

describe('Google Cloud', () => {
  const key = (name) => `logging.googleapis.com/${name}`;

  test('every level has a severity that it knows', () => {
    const levels = [50, 150, 250, 350, 450, 550, 9000].map((number) => Level.forName(`L${number}`, number));
    expect(levels.map((level) => parsed('Gcp', (log) => log.log(level, 'm')).severity).join(' ')).toBe(
      'EMERGENCY EMERGENCY ERROR WARNING INFO DEBUG DEBUG',
    );
  });

  test('a trace says whether it is sampled, and its ids are strings', () => {
    const of = (given) => parsed('Gcp', (log) => log.info(given, 'm'));
    expect(['01', '00', 3, 'no'].map((flags) => of({ trace_flags: flags })[key('trace_sampled')])).toEqual([
      true,
      false,
      true,
      undefined,
    ]);
    expect(of({ trace_id: 7 })[key('trace')]).toBe('7');
  });

  test('an entry has at most 64 labels and 256 KiB', () => {
    const many = Object.fromEntries(Array.from({ length: 70 }, (_, at) => [`k${at}`, `${at}`]));
    const line = lineOf('Gcp', (log) => log.error(many, '日'.repeat(200_000), new Error('boom')));
    const entry = JSON.parse(line);
    expect([Buffer.byteLength(line) < 256 * 1024, Object.keys(entry[key('labels')]).length, line.at(-1)]).toEqual([
      true,
      64,
      '\n',
    ]);
    expect({ ...entry[key('labels')], ...entry.moreLabels }).toEqual(many);
    expect(entry.exception).toContain('boom');
  });
});
