import { registerPlugins } from '@millrace/core/spi';
import { ecsPlugins } from './ecs-layout.js';
import { jsonLayoutPlugins } from './json-layout.js';
import { templatePlugins } from './template-layout.js';

const plugins = { ...templatePlugins, ...jsonLayoutPlugins, ...ecsPlugins };
registerPlugins(...Object.values(plugins));

type Plugins = typeof plugins;

declare module '@millrace/core' {
  interface KnownPlugins extends Plugins {}
}

export { JsonLayout } from './json-layout.js';
export { JsonTemplateLayout } from './template-layout.js';
