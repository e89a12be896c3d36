import { configure, run, scratch, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';

const JSON_LAYOUT = '<JsonTemplateLayout eventTemplateUri="classpath:PinoLayout.json"/>';
const REDACT = '<RedactRewritePolicy keys="password"/>';

function written(value) {
  const { log, list } = configure(xml(`<List name="A">${JSON_LAYOUT}</List>`).replace('<Appenders>', `${REDACT}$&`));
  log.info({ value, after: { password: 'hunter2', id: 7 } }, 'm');
  expect(list()[0]).not.toContain('hunter2');
  expect(JSON.parse(list()[0]).after.id).toBe(7);
  return JSON.parse(list()[0]).value;
}

const many = (length, make) => Array.from({ length }, (_, at) => make(at));

test('a value within the limits is whole, and past them its start is kept and the rest is counted', () => {
  expect(written(many(100_000, Number))).toHaveLength(100_000);
  expect(written(many(20_000, () => ({ password: 'hunter2' })))).toHaveLength(20_000);
  expect(written(many(100_001, Number)).slice(998)).toEqual([998, 999, '[99001 more cut]']);
  expect(written(new Set(many(20_001, () => ({ password: 'hunter2' })))).at(-1)).toBe('[19001 more cut]');
  const wide = written(Object.fromEntries(many(2_000_000, (at) => [`k${at}`, at])));
  expect([wide.k999, wide.k1000, wide['...']]).toEqual([999, undefined, '[1999000 more cut]']);
});

test('what there was no room to look at is not written', () => {
  const rows = written(many(300, () => many(1000, () => ({ password: 'hunter2' }))));
  expect([rows[0][0], rows[299]]).toEqual([{ password: '[REDACTED]' }, '[cut]']);
});

test.each([
  ['numbers', 'Array.from({ length: 1e6 }, (_, at) => at)'],
  ['objects', "Array.from({ length: 1e6 }, (_, id) => ({ id, password: 'hunter2' }))"],
  ['entries', 'new Map(Array.from({ length: 1e6 }, (_, at) => [at, at]))'],
  ['holes', 'new Array(4e9)'],
  ['the same long string', "Array(1e4).fill('?password=hunter2&' + 'x'.repeat(1e6))"],
  ['lists', 'Array.from({ length: 1e3 }, () => Array.from({ length: 1e3 }, (_, id) => ({ id })))'],
])(
  'millions of %s do not end a process with a small heap, in a policy or in FingersCrossed',
  async (_, value) => {
    const appenders = `<File name="F" fileName="app.log">${JSON_LAYOUT}</File>
    <FingersCrossed name="A" maxBuffered="1GB" maxBufferedPerKey="1GB"><AppenderRef ref="F"/></FingersCrossed>`;
    const script = `const log = getLogger().child({ requestId: 1 }); log.debug({ value: ${value} }, 'large'); log.error('last');`;
    for (const policy of [REDACT, '']) {
      const folder = scratch({ 'log4j2.xml': xml(appenders).replace('<Appenders>', `${policy}$&`) });
      expect(await run(folder, script, { flags: ['--max-old-space-size=256'] })).toMatchObject({ code: 0, stderr: '' });
      const text = folder.read('app.log');
      expect(text.split('\n', 2).map((line) => JSON.parse(line).msg)).toEqual(['large', 'last']);
      if (policy) expect(text.includes('hunter2')).toBe(false);
    }
  },
  60_000,
);
