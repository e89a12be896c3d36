import { Configurator } from '@millrace/core';
import { ConfigurationBuilder } from './configuration-builder.js';
import { usualNodes } from './usual/nodes.js';
import type { AnyLevel, ConfigureOptions } from './usual/options.js';

/**
 * The usual set-up: a level, the console, perhaps a file that rolls, and what to hide. It takes the place of whatever
 * configuration was running. Throws a ConfigurationError that names the option, and changes nothing, if one is wrong.
 */
export function configure<
  const Root extends AnyLevel,
  const Levels extends Record<string, unknown>,
  const Roll extends string,
  const Size extends string,
  const Age extends string,
>(options: ConfigureOptions<Root, Levels, Roll, Size, Age> = {}): void {
  Configurator.initialize(new ConfigurationBuilder(usualNodes((options ?? {}) as ConfigureOptions)).build());
}
