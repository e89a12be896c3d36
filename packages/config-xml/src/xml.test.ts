import { configure } from '@millrace/test-support';
import { expect, test } from 'vitest';

test('the strict form, any letter case and attributes written as elements are read', () => {
  const { log, list } = configure(`<?xml version="1.0"?>
    <configuration strict="true" xmlns="http://logging.apache.org/log4j/2.0/config">
      <APPENDERS><Appender type="list" NAME="A">
        <Layout type="PatternLayout"><Pattern><![CDATA[<%p>]]> &amp; %m</Pattern></Layout>
      </Appender></APPENDERS>
      <loggers><root><level>Debug</level><appender-ref ref="A"/></root></loggers>
    </configuration>`);
  log.debug('m');
  expect(list()).toEqual(['<DEBUG> & m']);
});

test('XML that is not well formed is refused at its place', () => {
  expect(() => configure('<Configuration>\n  <Appenders></Loggers>')).toThrow(
    /^test.xml:2:\d+: This is not well-formed XML/,
  );
});

test.each([0, 200_000])('after %i spaces, astral characters do not move the place of a mistake', (spaces) => {
  const start = `<Configuration>${' '.repeat(spaces)}\n<!--😀😀😀`;
  expect(() => configure(`${start}\x01-->`)).toThrow('test.xml:2:11: This is not well-formed XML: Invalid character.');
  expect(() => configure(`${start}--></a>`)).toThrow(
    'test.xml:2:14: This is not well-formed XML: Missing end tag for element Configuration.',
  );
});
