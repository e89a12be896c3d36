import { Configurator, getLogger } from '@millrace/core';
import { eventually, scratch, takeStatus, xml } from '@millrace/test-support';
import { describe, expect, test } from 'vitest';

const saying = (text) => xml(`<List name="A"><PatternLayout pattern="${text}"/></List>`);
const include = (href, inside = '') =>
  `<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="${href}">${inside}</xi:include>`;

function said(content, files) {
  const context = Configurator.initialize(scratch(files).write('log4j2.xml', content));
  getLogger().info('');
  return context.getConfiguration().getAppender('A').lines[0];
}

describe('files as people save them', () => {
  const text = saying('é€');
  const legacy = Buffer.from(saying('é\x80'), 'latin1');

  test.each([
    ['a byte-order mark', `\ufeff${text}`],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE with no mark', Buffer.from(text, 'utf16le').swap16()],
    ['a declared code page', Buffer.concat([Buffer.from('<?xml version="1.0" encoding="windows-1252"?>'), legacy])],
    ['CRLF, and space before the declaration', `\r\n <?xml version="1.0"?>\r\n${text}`],
    ['stray spaces', text.replace('name="A"', 'name=" A"').replace('ref="A"', 'ref="A "').replace('"all"', '" all "')],
  ])('%s', (_, content) => {
    expect(said(content)).toBe('é€');
  });

  test('an undeclared code page is read as windows-1252, and that is said', () => {
    expect([said(legacy), takeStatus()]).toEqual(['é€', [expect.stringMatching(/log4j2.xml:1:1: .*not valid UTF-8/)]]);
  });

  test('a Windows path means folders, and an unresolved lookup in a path gets a warning', () => {
    const folder = scratch();
    Configurator.initialize(
      folder.write('a.xml', xml(`<File name="A" fileName="${folder.dir}\\logs\\\${sys:none}.log"/>`)),
    );
    getLogger().info('m');
    expect([folder.read('logs/${sys:none}.log'), takeStatus()]).toEqual([
      'm\n',
      [expect.stringContaining('a.xml:1:43: ${sys:none} has no value')],
    ]);
  });
});

test('a DOCTYPE and internal entities are read', () => {
  const doctype =
    '<!DOCTYPE Configuration SYSTEM "none.dtd" [<!-- <!ENTITY a "no"> --><!ENTITY a "&#65;&amp;"><!ENTITY b \'&a;&a;\'>]>';
  expect(said(doctype + saying('&b;'))).toBe('A&A&');
});

test('includes are found beside the file that names them, or fall back', () => {
  const files = {
    'parts/list.xml': `<List name="A">${include('layout.xml')}</List>`,
    'parts/layout.xml': '<PatternLayout pattern="deep"/>',
  };
  expect(said(xml(include('none.xml', `<xi:fallback>${include('parts/list.xml')}</xi:fallback>`)), files)).toBe('deep');
});

test('an included file has its own places, and is watched', async () => {
  const folder = scratch({ 'part.xml': '<Logger name="a" level="warn"/>' });
  Configurator.initialize(
    folder.write('a.xml', xml('<List name="A"/>', include('part.xml'), 'monitorInterval="0.02"')),
  );
  folder.write('part.xml', '\n<Logger name="a" level="error" aditivity="true"/>');
  await eventually(() => expect(getLogger('a').getLevel().name).toBe('ERROR'));
  expect(takeStatus()).toEqual([expect.stringContaining('part.xml:2:32')]);
});

const laughs = Array.from({ length: 20 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`).join('');
const doubling = Object.fromEntries(
  Array.from({ length: 30 }, (_, i) => [
    `${i}.xml`,
    `<Filters>${i < 29 ? include(`${i + 1}.xml`).repeat(2) : ''}</Filters>`,
  ]),
);

test.each([
  [
    'Log4j 1',
    '<!DOCTYPE log4j:configuration SYSTEM "log4j.dtd"><log4j:configuration xmlns:log4j="x"/>',
    'This is a Log4j 1 file',
  ],
  [
    'Logback',
    '<configuration><appender name="a" class="ch.qos.logback.core.ConsoleAppender"/></configuration>',
    'This is a Logback file',
  ],
  ['an external entity', `<!DOCTYPE c [<!ENTITY e SYSTEM "secret.txt">]>${saying('&e;')}`, 'is external'],
  ['an explosion of entities', `<!DOCTYPE c [<!ENTITY e0 "ha">${laughs}]>${saying('&e20;')}`, 'limit of 8 MiB'],
  ['an explosion of empty entities', `<!DOCTYPE c [<!ENTITY e0 "">${laughs}]><a>&e20;`, 'not well-formed'],
  ['an entity cycle', `<!DOCTYPE c [<!ENTITY a "&b;"><!ENTITY b "&a;">]>${saying('&a;')}`, 'refers to itself'],
  ['an entity with no such character', `<!DOCTYPE c [<!ENTITY e "&#x110000;">]>${saying('&e;')}`, 'is no character'],
  ['an include cycle', xml(include('loop.xml')), 'cycle: log4j2.xml -> loop.xml -> log4j2.xml'],
  ['an explosion of includes', xml(include('0.xml')), 'limit of 1000 files'],
  ['a remote include', xml(include('http://127.0.0.1:9/a.xml')), 'only local files'],
  ['a missing include', xml(include('none.xml')), /log4j2.xml:1:\d+: Cannot read .*none.xml/],
  ['deep nesting', '<a>'.repeat(100_000) + '</a>'.repeat(100_000), 'more than 100 levels'],
  ['a huge file', saying(' '.repeat(9_000_000)), 'limit of 8 MiB'],
])('%s is refused by name', (_, content, message) => {
  expect(() => said(content, { ...doubling, 'loop.xml': include('log4j2.xml') })).toThrow(message);
});
