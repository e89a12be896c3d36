import { ConfigurationSource, Configurator, getLogger } from '@millrace/core';
import { takeStatus } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { YamlConfiguration } from './index.js';

const start = (text) =>
  Configurator.initialize(new YamlConfiguration(undefined, new ConfigurationSource(text, 'a.yaml'))).getConfiguration();

test('values stay as typed, and anchors, merges and empty elements are read', () => {
  const configuration = start(`
Configuration:
  Appenders:
    List:
      - { name: 1.10, PatternLayout: &layout { pattern: "%p %m" } }
      - { name: B, PatternLayout: { <<: *layout, alwaysWriteExceptions: false }, NoMarkerFilter: }
  Loggers:
    Logger: { name: quiet, level: OFF }
    Root:
      AppenderRef: [{ ref: 1.10 }, { ref: B }]`);
  getLogger('quiet').fatal('hidden');
  getLogger().info('m');
  expect(['1.10', 'B'].map((name) => configuration.getAppender(name).lines)).toEqual([['INFO m'], ['INFO m']]);
});

test('yes, no, on and off are booleans, but for a level', () => {
  const configuration = start(`
Configuration:
  Properties:
    Property: [{ name: adds, value: Off }, { name: least, value: off }, { name: flag, value: on }]
  Appenders:
    List: { name: A, PatternLayout: { pattern: "\${flag}" } }
  Loggers:
    Logger:
      - { name: a, additivity: no }
      - { name: b, additivity: YES, level: off }
      - { name: c, additivity: "\${sys:adds}", level: "\${least}" }
    Root: { AppenderRef: { ref: A } }`);
  const loggers = [...'abc'].map((name) => configuration.getLoggerConfig(name));
  expect(loggers.map((logger) => `${logger.isAdditive()} ${logger.getLevel()}`)).toEqual([
    'false INFO',
    'true OFF',
    'false OFF',
  ]);
  getLogger().info('m');
  expect(configuration.getAppender('A').lines).toEqual(['true']);
});

test.each([
  [
    'a closing brace below its key',
    '    List: {\n      name: A,\n      PatternLayout: { pattern: "x%m" }\n    }',
    'xm',
  ],
  ['a tab in a flow map', '    List:\n    - {name: A,\tPatternLayout: { pattern: "x%m" }}', 'xm'],
  ['a pasted escape character', '    List: { name: A, PatternLayout: { pattern: "\x1b[1m%m" } }', '\x1b[1mm'],
])('%s is read', (_, appender, line) => {
  const configuration = start(`Configuration:\n  Appenders:\n${appender}\n  Loggers:
    Logger: { name: a, additivity: no, AppenderRef: &ref { ref: A } }
    Root: { AppenderRef: *ref }`);
  getLogger('a').info('m');
  expect(configuration.getAppender('A').lines).toEqual([line]);
});

test('mistakes have their line and column', () => {
  expect(() => start('Configuration:\n  name: "C:\\users"')).toThrow(
    /^a.yaml:2:\d+: This is not valid YAML.*single quotes/,
  );
  expect(() => start('Configuration:\n  name: *none')).toThrow('a.yaml:2:9: There is no anchor "none"');
  start('Configuration:\n  name: a\n  name: b\n  stauts: warn\n  Loggers: { Root: }');
  expect(takeStatus()).toEqual([
    expect.stringMatching(/a.yaml:3:3: .*twice/),
    expect.stringMatching(/a.yaml:4:3: .*Did you mean "status"/),
  ]);
});

const laughs = Array.from({ length: 20 }, (_, i) => `  a${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]`).join('\n');

test.each([
  ['an explosion of aliases', `Configuration:\n  a0: &a0 { x: y }\n${laughs}`, 'expands to more than'],
  ['an alias inside its anchor', 'Configuration: &self { Loggers: *self }', 'more than 100 levels'],
  ['deep nesting', `Configuration: ${'{ a: '.repeat(20_000)}${'}'.repeat(20_000)}`, 'more than 100 levels'],
])('%s is refused', (_, text, message) => {
  expect(() => start(text)).toThrow(message);
});
