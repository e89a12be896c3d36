// The bare import stays in the type declarations, which need it for the merging below.
import '@millrace/core/internal';
import { builders } from '@millrace/core/internal';
import { newConfigurationBuilder, type ConfigurationBuilder } from './configuration-builder.js';

builders.create = newConfigurationBuilder;

declare module '@millrace/core/internal' {
  interface KnownBuilder {
    builder: ConfigurationBuilder;
  }
}

export type { AppenderComponentBuilder, ComponentBuilder, LayoutComponentBuilder } from './component-builder.js';
export {
  ConfigurationBuilderFactory,
  newConfigurationBuilder,
  type BuiltConfiguration,
  type ConfigurationBuilder,
} from './configuration-builder.js';
export { configure } from './configure.js';
export type { ConfigureOptions } from './usual/options.js';
