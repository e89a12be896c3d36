import { attach } from 'millrace';
import { getLogger } from '@millrace/core';
import { configure, logged, watchEvents, xml } from '@millrace/test-support';
import { expect, onTestFinished, test, vi } from 'vitest';
import { captureConsole, fastifyLogger, logUncaughtErrors, nestLogger } from './index.js';

function captured(pattern, work) {
  return logged(pattern, () => {
    const restore = captureConsole();
    try {
      work();
    } finally {
      restore();
    }
  });
}

test('each method has its own meaning', () => {
  const text = captured('%p %m%ex{short}%n', () => {
    console.dir('%s', { depth: 0 });
    console.dir({ a: { b: 1 } }, { depth: 0 });
    console.dirxml('%d', 1);
    console.assert(true, 'unseen');
    console.assert(false, '%d left', 2);
    console.group('g');
    console.count();
    console.count();
    console.groupEnd();
    console.time('t');
    console.timeEnd('t');
    console.trace('at %s', 'here');
  });
  expect(text.split('\n')).toEqual([
    "INFO '%s'",
    'INFO { a: [Object] }',
    'INFO 1',
    'WARN Assertion failed: 2 left',
    'INFO g',
    'INFO   default: 1',
    'INFO   default: 2',
    expect.stringMatching(/^INFO t: [\d.]+ms$/),
    expect.stringMatching(/^TRACE at here Trace/),
    expect.stringMatching(/^ +at .*console.test.ts/),
    '',
  ]);
});

test('a location is that of the caller', () => {
  const text = captured('%F %M|', function caller() {
    console.log('a');
    console.count();
    fastifyLogger().child({}).info('b');
    nestLogger().log('c');
  });
  expect(text).toBe('console.test.ts caller|'.repeat(4));
});

test('Console calls the method of the console that fits, and a capture lets that pass', () => {
  const calls = [];
  for (const name of ['debug', 'info', 'warn', 'error'])
    vi.spyOn(console, name).mockImplementation((...args) => calls.push([name, ...args]));
  const { log } = configure(xml('<Console name="A" target="CONSOLE"/>'));
  onTestFinished(captureConsole());
  for (const level of ['trace', 'info', 'warn', 'fatal']) log[level]('%s');
  console.log('captured');
  expect(calls).toEqual([
    ['debug', '%s'],
    ['info', '%s'],
    ['warn', '%s'],
    ['error', '%s'],
    ['info', 'captured'],
  ]);
});

test('what a hot reload repeats does not multiply', () => {
  const { events } = watchEvents();
  const real = vi.spyOn(console, 'log').mockImplementation(() => {});
  const listeners = process.listenerCount('uncaughtExceptionMonitor');
  const undo = [];
  for (let reload = 0; reload < 3; reload++) {
    undo.unshift(captureConsole(), logUncaughtErrors());
    attach({ write: (line) => console.log(reload, line) }, { name: 'echo', pattern: '%m' });
  }
  console.info('once');
  expect(process.listenerCount('uncaughtExceptionMonitor')).toBe(listeners + 1);
  for (const stop of undo) stop();
  getLogger().info('after');
  expect([events.length, real.mock.calls]).toEqual([
    2,
    [
      [2, 'once'],
      [2, 'after'],
    ],
  ]);
  expect(process.listenerCount('uncaughtExceptionMonitor')).toBe(listeners);
});
