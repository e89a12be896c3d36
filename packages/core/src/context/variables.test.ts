import { Configurator, getLogger, LoggerContext, LogManager } from 'millrace';
import { definePlugin, registerPlugins } from '@millrace/core/spi';
import { configure, eventually, takeStatus, xml } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';

const TEXT = xml('<List name="A"/>', '<Logger name="db" level="error"/><Logger name="http" level="info"/>');
const levels = (...names) => names.map((name) => getLogger(name).getLevel().name).join(' ');

test('MILLRACE_LEVELS lies over any configuration, and lasts through reloads', () => {
  vi.stubEnv('MILLRACE_LEVELS', 'warn, db=debug ,shop.orders = TRACE,');
  expect(levels('', 'db.pg', 'shop.orders', 'shop')).toBe('WARN DEBUG TRACE WARN');
  configure(TEXT);
  expect(levels('', 'db.pg', 'shop.orders', 'http')).toBe('WARN DEBUG TRACE INFO');
  Configurator.setLevel('db', 'fatal');
  expect(levels('db')).toBe('FATAL');
  Configurator.reconfigure();
  expect(levels('db')).toBe('DEBUG');
});

test('a wrong entry of MILLRACE_LEVELS is reported, and the others hold', () => {
  vi.stubEnv('MILLRACE_LEVELS', 'db=degub,root=error,http,shop=notice');
  configure(TEXT.replace('<Appenders>', '<CustomLevel name="NOTICE" intLevel="350"/>$&'));
  expect(levels('', 'db', 'shop')).toBe('ERROR ERROR NOTICE');
  expect(takeStatus()).toEqual([
    expect.stringMatching(/"db=degub".*is not a level/),
    expect.stringContaining('"http" is left out'),
  ]);
});

test('a private context does not follow MILLRACE_LEVELS', async () => {
  vi.stubEnv('MILLRACE_LEVELS', 'trace');
  const context = new LoggerContext();
  expect(context.isStarted()).toBe(false);
  expect([context.getLogger().getLevel().name, context.isStarted()]).toEqual(['INFO', true]);
  await context.stop();
});

test('a service runs with its configuration, the new one before the old one stops, and its failure is reported', async () => {
  const steps = [];
  let count = 0;
  const create = (id = ++count) => ({
    start: () => steps.push(`start ${id}`),
    stop: () => (steps.push(`stop ${id}`), id === 2 && JSON.parse('{')),
  });
  registerPlugins(
    definePlugin({ name: 'Probe', kind: 'service', description: '', attributes: {}, create: () => create() }),
  );
  configure(TEXT.replace('<Appenders>', '<Probe/>$&'));
  Configurator.reconfigure();
  await LogManager.shutdown();
  expect(steps).toEqual(['start 1', 'start 2', 'stop 1', 'stop 2']);
  await eventually(() => expect(takeStatus()).toEqual([expect.stringContaining('A service failed to stop')]));
});
