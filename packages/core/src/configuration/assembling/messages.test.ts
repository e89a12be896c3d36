import {
  ConfigurationSource,
  JsonConfiguration,
  PropertiesConfiguration,
  XmlConfiguration,
  YamlConfiguration,
} from 'millrace';
import { xml } from '@millrace/test-support';
import { expect, test } from 'vitest';

const said = (text, Format = XmlConfiguration) =>
  new Format(undefined, new ConfigurationSource(text))
    .initialize()
    .map(({ severity, message }) => `${severity} ${message}`);

test("a third party's appender is one message, whatever refers to it", () => {
  const appenders = `<Sentry name="A" type="x"><PatternLayout/></Sentry>
    <Async name="B"><AppenderRef ref="A"/></Async>
    <Failover name="C" primary="B"><Failovers><AppenderRef ref="A"/></Failovers></Failover>
    <Routing name="D"><Routes><Route ref="C"/></Routes></Routing>
    <Rewrite name="E"><AppenderRef ref="D"/></Rewrite>`;
  expect(said(xml(appenders, '<Logger name="a" levelAndRefs="info, E"/>'))).toEqual([
    expect.stringMatching(/^error .*"Sentry".*third party's appender.*registerPlugins/),
  ]);
});

test.each([
  ['<ScriptArbiter><Console name="A"/></ScriptArbiter>', /never runs scripts/],
  [
    '<RollingFile name="A" fileName="a" filePattern="a%i"><OwnPolicy/></RollingFile>',
    /third party's triggering policy/,
  ],
  ['<Routing name="A"><Routes><Route><Gelf name="B"/></Route></Routes></Routing>', /"Gelf" in Route/],
  ['<Console name="A"><LogstashLayout/></Console>', /third party's layout/],
  ['<Console name="A"><ESJsonLayout/></Console>', /third party's layout/],
  ['<Routing name="A"><Routes pattern="prod"><Route key="dev"><Null/></Route></Routes></Routing>', /no Route takes/],
  ['<Console nme="A"/>', /Did you mean "name"/],
  ['<Flume name="A" type="Embedded"/>', /^error Flume is not supported/],
  ['<Console name="B"/><Async name="A"><AppenderRef ref="B"/><LinkedTransferQueue/></Async>', /^info .*no effect/],
  ['<Console name="A"><Property name="a" value="b"/></Console>', /^info Property has no effect/],
  ['<Console name="A"><MutableThreadContextMapFilter/></Console>', /is not supported/],
  [
    '<Console name="A"><PatternLayout pattern="${sys:PID} $${ctx:a} ${ctx:b}"/></Console>',
    /^warn \$\{sys:PID\} has no/,
  ],
  ['<Console name="A"><PatternLayout pattern="$${web:path}"/></Console>', /^warn "web:" lookups/],
  ['<File name="A" fileName="${web:root}/a"/>', /^warn "web:" lookups/],
  ['<Console name="A"><LevelRangeFilter minLevel="debug" maxLevel="error"/></Console>', /matches nothing/],
  [
    '<RollingFile name="A" fileName="a" filePattern="%d%i"><SizeBasedTriggeringPolicy/><TimeBasedTriggeringPolicy/></RollingFile>',
    /^info .*put them in Policies/,
  ],
])('%s is one message', (appenders, message) => {
  expect(said(xml(appenders))).toEqual([expect.stringMatching(message)]);
});

test('a property that is wrong is reported where it is first used', () => {
  const consoles = [...'ABC'].map((name) => `<Console name="${name}"><PatternLayout pattern="\${p}"/></Console>`);
  const text = xml(consoles.join('')).replace(
    '<A',
    () => '<Properties><Property name="p">%qq ${q}</Property></Properties><A',
  );
  expect(said(text)).toEqual([expect.stringContaining('Bad %qq'), expect.stringContaining('${q} has no value')]);
});

test('a variable that is not set is one error, however many references and levels it spoils', () => {
  const loggers = ['a', 'b'].map(
    (name) => `<Logger name="${name}" level="\${sys:level}"><AppenderRef ref="\${sys:format}_${name}"/></Logger>`,
  );
  expect(said(xml('<Console name="A"/>', loggers.join('')))).toEqual([
    expect.stringMatching(/^error \$\{sys:format\} has no value/),
    expect.stringMatching(/^error \$\{sys:level\} has no value/),
  ]);
});

test("two values of an event are not taken for the same when a route's appender is checked", () => {
  const file = '<RollingFile name="f" fileName="${ctx:a}" filePattern="${ctx:b}"><NoOpTriggeringPolicy/></RollingFile>';
  expect(said(xml(`<Routing name="A"><Routes pattern="$\${ctx:a}"><Route>${file}</Route></Routes></Routing>`))).toEqual(
    [],
  );
});

test("a logger's name in a key of a properties file is one message", () => {
  expect(
    said('rootLogger = INFO\nlogger.org.db.type = trace\nlogger.org.db.orm.bind = trace', PropertiesConfiguration),
  ).toEqual([expect.stringContaining('logger.org.name = ')]);
});

test('a group in a replacement is no lookup', () => {
  const replace = '<Replace regex="(?&lt;key>\\w+)=.*" replacement="${key}=*"/>';
  expect(said(xml(`<Console name="A"><PatternLayout>${replace}</PatternLayout></Console>`))).toEqual([]);
});

test.each([
  ['Consloe', 'Console'],
  ['ConsoleAppender', 'Console'],
  ['RolingFile', 'RollingFile'],
  ['Loki', undefined],
  ['Queue', undefined],
  ['HttpEventCollector', undefined],
  ['Filter', undefined],
])('for %s, %s is suggested', (typed, meant) => {
  expect(/Did you mean "(.*)"/.exec(said(xml(`<${typed} name="A"/>`))[0])?.[1]).toBe(meant);
});

test.each([
  ['{"loggers": {"Root": {}, "Logger": {"name": "a"}, "Logger": {"name": "b"}}}', JsonConfiguration],
  ['Loggers: { Root: {}, Logger: { name: a }, Logger: { name: b } }', YamlConfiguration],
])('every one of a repeated key is used, with a note', (text, Format) => {
  const configuration = new Format(undefined, new ConfigurationSource(text));
  configuration.initialize();
  expect([...configuration.getLoggers().keys()]).toEqual(['', 'a', 'b']);
  expect(said(text, Format)).toEqual([expect.stringMatching(/^info "Logger" is given again/)]);
});

test('the list of mistakes has an end', () => {
  const messages = said(xml('<Console name="A"/>', '<Nonsense/>'.repeat(5000)));
  expect([messages.length, messages.at(-1)]).toEqual([1001, expect.stringContaining('no more than 1000')]);
});
