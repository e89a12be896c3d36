import { ConfigurationFactory, ConsoleAppender, Filter, Level } from '@millrace/core';
import '@millrace/rolling-file';
import { expectTypeOf, test } from 'vitest';
import {
  ConfigurationBuilderFactory,
  newConfigurationBuilder,
  type AppenderComponentBuilder,
  type BuiltConfiguration,
  type ComponentBuilder,
  type ConfigurationBuilder,
  type LayoutComponentBuilder,
} from './index.js';

const builder = newConfigurationBuilder();

test('the attributes of a known plugin are checked by name and type', () => {
  const file = builder.newAppender('a', 'File', { fileName: 'a.log' });
  expectTypeOf(file.addAttribute('append', false).addAttribute('append', '${env:APPEND}')).toEqualTypeOf<
    ComponentBuilder<'File'>
  >();
  builder.newFilter('ThresholdFilter').addAttribute('level', Level.DEBUG).addAttribute('level', 'warn');
  // @ts-expect-error: a misspelt name
  file.addAttribute('fileNam', 'a.log');
  // @ts-expect-error: the wrong type
  file.addAttribute('append', 3);
  // @ts-expect-error: a misspelt name in the short form
  builder.newLayout('PatternLayout', { patern: '%m' });
  // @ts-expect-error: not one of the choices
  builder.newAppender('a', 'Console', { target: 'SYSTEM_IN' });
});

test('so are those that another package adds', () => {
  builder.newComponent('SizeBasedTriggeringPolicy').addAttribute('size', '100M');
  // @ts-expect-error: a misspelt name
  builder.newComponent('CronTriggeringPolicy').addAttribute('shedule', '0 0 0 * * ?');
  // @ts-expect-error: a misspelt name
  builder.newAppender('a', 'RollingFile').addAttribute('pattern', 'a-%i.log');
});

test('a plugin that is not known takes anything', () => {
  expectTypeOf(builder.newComponent('Mine').addAttribute('anything', 1)).toEqualTypeOf<ComponentBuilder<'Mine'>>();
});

test("Log4j's names are there, and one variable can hold the builders of two appenders in turn", () => {
  const typed: ConfigurationBuilder<BuiltConfiguration> = ConfigurationBuilderFactory.newConfigurationBuilder();
  expectTypeOf(ConfigurationFactory.newConfigurationBuilder()).toEqualTypeOf(typed);
  const layout: LayoutComponentBuilder = typed.newLayout('PatternLayout');
  const policy: ComponentBuilder = typed.newComponent('Policies');
  let inferred = typed.newAppender('out', 'CONSOLE').addAttribute('target', ConsoleAppender.Target.SYSTEM_OUT);
  let declared: AppenderComponentBuilder = inferred;
  inferred.add(typed.newFilter('MarkerFilter', Filter.Result.DENY, Filter.Result.NEUTRAL).addAttribute('marker', 'M'));
  typed.add(declared);
  inferred = typed
    .newAppender('file', 'RollingFile')
    .addAttribute('fileName', 'a.log')
    .add(layout)
    .addComponent(policy);
  declared = typed.newAppender('file', 'RollingFile');
  typed.add(inferred).add(declared.addAttribute('fileName', 'a.log'));
});
