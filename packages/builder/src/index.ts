export type { ComponentBuilder } from './component-builder.js';
export { newConfigurationBuilder, type ConfigurationBuilder } from './configuration-builder.js';
