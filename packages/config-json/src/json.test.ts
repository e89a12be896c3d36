import { ConfigurationSource, Configurator, getLogger, Level } from '@millrace/core';
import { takeStatus } from '@millrace/test-support';
import { expect, test } from 'vitest';
import { fromObject, JsonConfiguration } from './index.js';

const start = (text) =>
  Configurator.initialize(new JsonConfiguration(undefined, new ConfigurationSource(text, 'a.json'))).getConfiguration();

test('comments, repeated keys, lists, the strict form and any letter case are read', () => {
  const configuration = start(`{ "Configuration": { // a comment
    "appenders": { "appender": [{ "type": "List", "name": "A", "PATTERNLAYOUT": { "pattern": "%c %m" } }] },
    "loggers": {
      "logger": { "name": "a", "level": "debug" },
      "logger": { "name": "b", "level": "off" }, /* another */
      "root": { "level": "warn", "AppenderRef": { "ref": "A" } },
    } } }`);
  getLogger('a').debug('one');
  getLogger('b').fatal('two');
  expect(configuration.getAppender('A').lines).toEqual(['a one']);
});

test('mistakes have their line and column', () => {
  expect(() => start('{ "configuration": {\n  "status": "warn" "name": "x" } }')).toThrow(
    'a.json:2:20: This is not valid JSON: comma expected.',
  );
  start('{ "configuration": {\n  "stauts": "warn", "loggers": { "root": {} } } }');
  expect(takeStatus()).toEqual([expect.stringMatching(/a.json:2:3: .*Did you mean "status"/)]);
});

test('__proto__ is a key like any other', () => {
  start('{ "configuration": { "__proto__": { "polluted": true }, "loggers": { "root": {} } } }');
  expect([{}.polluted, takeStatus()]).toEqual([undefined, [expect.stringContaining('Unknown element "__proto__"')]]);
});

test('fromObject takes the same shape with live values, and is strict', () => {
  const configuration = fromObject({ configuration: { loggers: { root: { level: Level.DEBUG } } } });
  expect(configuration.getRootLogger().getLevel()).toBe(Level.DEBUG);
  expect(() => fromObject({ configuration: { loggers: { root: { levle: 'info' } } } })).toThrow('Did you mean "level"');
});
