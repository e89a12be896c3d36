import { configure } from '@millrace/testing';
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
