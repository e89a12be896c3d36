import { configure, takeStatus, xml } from '@millrace/test-support';
import { expect, test } from 'vitest';

const withLine = (line, attributes) => xml(`<List name="A"/>\n${line}\n`, '', attributes);

test.each([
  ['<Consle name="B"/>', '2:1: Unknown element "Consle" in Appenders. Did you mean "Console"?'],
  ['<Console name="B" taget="SYSTEM_ERR"/>', '2:19: Console has no attribute "taget". Did you mean "target"?'],
  ['<Console name="B" follow="yes"/>', '2:19: Bad follow for Console: "yes" is not true or false.'],
  ['<File name="B"/>', '2:1: File needs the attribute "fileName".'],
  ['<Async name="B"><AppenderRef ref="a"/></Async>', '2:17: AppenderRef: There is no appender "a". Did you mean "A"?'],
  ['<Async name="B"><AppenderRef ref="B"/></Async>', '2:17: AppenderRef: The appender "B" would feed itself.'],
  ['<Console name="B"><Root/></Console>', '2:19: Root does not belong in Console.'],
  ['<JDBC name="B"><Column name="c"/></JDBC>', '2:1: JDBC is not supported: it needs a Java library. It is left out.'],
])('%s is reported at its place, and the rest runs', (line, message) => {
  const { log, list } = configure(withLine(line));
  log.info('kept');
  expect([takeStatus()[0], list()]).toEqual([`millrace ERROR test.xml:${message}`, ['kept']]);
});

test('status sets what is said, down to attributes that have no effect', () => {
  configure(withLine('<Consle name="B"/>', 'status="off"'));
  expect(takeStatus()).toEqual([]);
  configure(withLine('<Console name="B" bufferedIO="true"/>', 'status="info"'));
  expect(takeStatus()).toEqual([expect.stringContaining('"bufferedIO" of Console has no effect')]);
});

test('a custom level can be used before it is declared', () => {
  const text = xml('<List name="A"/>', '<Root level="verbose"><AppenderRef ref="A"/></Root>');
  const { log, list } = configure(
    text.replace('</Loggers>', '</Loggers><CustomLevels><CustomLevel name="VERBOSE" intLevel="550"/></CustomLevels>'),
  );
  log.log('Verbose', 'shown');
  log.trace('hidden');
  expect(list()).toEqual(['shown']);
});
