import { finished } from 'node:stream/promises';
import { configure, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toWritable } from '../../index.js';

const start = () => configure(xml('<List name="A"><PatternLayout pattern="%p %m"/></List>'));

test('each line is one event, however the bytes are split and the lines ended', async () => {
  const line = fc.oneof(fc.string({ unit: 'grapheme', minLength: 1 }), fc.constant('\\{} ${env:PATH}'));
  const input = [fc.array(line), fc.constantFrom('\n', '\r\n'), fc.boolean(), fc.integer({ min: 1, max: 9 })];
  await fc.assert(
    fc.asyncProperty(...input, async (lines, ending, isEnded, size) => {
      const { log, list } = start();
      const stream = toWritable(log, 'warn');
      const bytes = Buffer.from(lines.join(ending) + (isEnded && lines.length > 0 ? ending : ''));
      for (let at = 0; at < bytes.length; at += size) stream.write(bytes.subarray(at, at + size));
      await finished(stream.end());
      expect(list()).toEqual(lines.map((text) => `WARN ${text}`));
    }),
  );
});

test('text with no line break is logged in pieces, and the rest when the stream is destroyed', () => {
  const { log, list } = start();
  const stream = toWritable(log);
  for (let i = 0; i < 5; i++) stream.write('x'.repeat(512 * 1024));
  stream.destroy();
  expect(list().map((line) => (line.length - 'INFO '.length) / 1024)).toEqual([1024, 1024, 512]);
});
