import { Configurator, getLogger, LoggerContext, Configuration } from '@millrace/core';
import { recorder, watchEvents } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pinoDestination } from './pino.js';

const TIME = Date.UTC(2031, 4, 6, 7, 8, 9);

test.each([TIME, TIME / 1000, TIME * 1000, `${TIME}000000`, '2031-05-06T09:08:09+02:00'])(
  '%s is the time of a line',
  (time) => {
    const { events } = watchEvents();
    pinoDestination().write(JSON.stringify({ level: 'WARN', time, pid: 1, name: 'a.b', msg: '\x1b[31mred\x1b[0m {}' }));
    expect(events).toMatchObject([{ time: TIME, level: { name: 'WARN' }, loggerName: 'a.b', message: 'red {}' }]);
    expect(events[0].fields).toEqual({ pid: 1 });
  },
);

test('a line that is not understood is logged as text, and a member that is not stays a field', () => {
  const { events } = watchEvents();
  const lines = ['plain {} text', '{"level":30,"cut', '[1]', '{"msg":"no level"}'];
  pinoDestination().write(
    Buffer.from(`${lines.join('\r\n')}\n{"level":35,"time":"noon","name":7,"err":"text","msg":"m"}\n`),
  );
  expect(events.map(({ message }) => message)).toEqual([...lines, 'm']);
  expect(events.at(-1)).toMatchObject({ level: { intLevel: 350 }, fields: { time: 'noon', name: 7, err: 'text' } });
});

test('whatever a record holds, it makes one event', () => {
  const { events } = watchEvents();
  const destination = pinoDestination();
  const keys = fc.constantFrom(
    'level',
    'time',
    'msg',
    'err',
    'stack',
    'type',
    'message',
    'cause',
    'toJSON',
    '__proto__',
  );
  const value = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.dictionary(keys, fc.jsonValue({ maxDepth: 1 })));
  const property = fc.property(fc.dictionary(keys, value), (record) => {
    events.length = 0;
    destination.write(JSON.stringify({ level: 30, ...record }));
    expect(events).toHaveLength(1);
    expect(Number.isInteger(events[0].time) && events[0].level.intLevel > 0).toBe(true);
  });
  fc.assert(property, { numRuns: 2000 });
});

test('a logger that is given as the parent brings its fields and its context', () => {
  const { events } = watchEvents();
  const [context, configuration, kept] = [new LoggerContext(), new Configuration(), recorder('Kept', '%c %X %m')];
  configuration.getRootLogger().addAppender(kept);
  context.setConfiguration(configuration);
  Configurator.setLevel(context.getLogger('old.quiet'), 'off');
  const destination = pinoDestination({ logger: context.getLogger('old').child({ a: 1 }) });
  for (const name of [undefined, 'shop', 'quiet']) destination.write({ level: 30, name, msg: 'm' });
  pinoDestination({ logger: getLogger('') }).write({ level: 30, name: 'shop', msg: 'm' });
  expect([kept.lines, events.map(({ loggerName }) => loggerName)]).toEqual([
    ['old {a=1} m', 'old.shop {a=1} m'],
    ['shop'],
  ]);
  return context.stop();
});
