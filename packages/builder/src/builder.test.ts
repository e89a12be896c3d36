import { ConfigurationError, Configurator, getLogger, Level, LogManager, newConfigurationBuilder } from 'millrace';
import { scratch, tree } from '@millrace/test-support';
import { expect, test, vi } from 'vitest';

test('a built configuration opens nothing until it starts, then rolls by cron and size', async () => {
  vi.setSystemTime('2024-03-05T23:59:59Z');
  const folder = scratch();
  const builder = newConfigurationBuilder().setConfigurationName('Rolling').setStatusLevel(Level.ERROR);
  builder.addProperty('dir', folder.dir);
  builder.add(builder.newFilter('ThresholdFilter', 'ACCEPT', 'NEUTRAL').addAttribute('level', Level.DEBUG));
  builder.add(
    builder
      .newAppender('rolling', 'RollingFile')
      .addAttribute('fileName', '${dir}/rolling.log')
      .addAttribute('filePattern', '${dir}/archive/rolling-%d{MM-dd-yy}.log.gz')
      .add(builder.newLayout('PatternLayout', { pattern: '[%t] %-5level: %msg%n' }))
      .addComponent(
        builder
          .newComponent('Policies')
          .addComponent(builder.newComponent('CronTriggeringPolicy').addAttribute('schedule', '0 0 0 * * ?'))
          .addComponent(builder.newComponent('SizeBasedTriggeringPolicy').addAttribute('size', '100M')),
      ),
  );
  builder.add(
    builder
      .newLogger('TestLogger', Level.DEBUG)
      .add(builder.newAppenderRef('rolling'))
      .addAttribute('additivity', false),
  );
  builder.add(builder.newRootLogger(Level.DEBUG).add(builder.newAppenderRef('rolling')));
  const configuration = builder.build();
  expect([configuration.getName(), tree(folder.dir)]).toEqual(['Rolling', {}]);

  Configurator.initialize(configuration);
  getLogger('TestLogger').debug('tuesday');
  vi.setSystemTime('2024-03-06T00:00:00Z');
  getLogger('other').info('wednesday');
  await LogManager.shutdown();
  expect(tree(folder.dir)).toEqual({
    'archive/rolling-03-05-24.log.gz': '[main] DEBUG: tuesday\n',
    'rolling.log': '[main] INFO : wednesday\n',
  });
});

test("it takes a user's own plugin, custom levels, pairs and async loggers", () => {
  const builder = newConfigurationBuilder();
  const filter = builder.newFilter('ThreadContextMapFilter').addComponent(builder.newKeyValuePair('user', 'ann'));
  builder.add(builder.newCustomLevel('DIAG', 450));
  builder.add(builder.newComponent('kept', 'List').add(filter));
  builder.add(builder.newAsyncLogger('shop', 'DIAG').add(builder.newAppenderRef('kept')));
  builder.add(builder.newAsyncRootLogger('off'));
  const context = Configurator.initialize(builder.build());
  for (const user of ['ann', 'bob']) getLogger('shop').log('diag', { user }, user);
  expect(context.getConfiguration().getAppender('kept').events).toMatchObject([{ message: 'ann', batched: true }]);
});

test('build throws every problem at once', () => {
  const builder = newConfigurationBuilder();
  builder
    .add(builder.newAppender('a', 'Consoel'))
    .add(builder.newAppender('b', 'File'))
    .add(builder.newRootLogger('loud'));
  expect(() => builder.build()).toThrow(ConfigurationError);
  expect(() => builder.build()).toThrow(/3 problems[^]*Did you mean "Console"[^]*"fileName"[^]*"loud" is not a level/);
});
