import { registerPackage } from '@millrace/core/internal';
import { ecsPlugins } from './ecs-layout.js';
import { jsonLayoutPlugins } from './json-layout.js';
import { templatePlugins } from './template-layout.js';
import * as exported from './index.js';

const plugins = { ...templatePlugins, ...jsonLayoutPlugins, ...ecsPlugins };
registerPackage(exported, plugins);

type Plugins = typeof plugins;

declare module '@millrace/core' {
  interface KnownPlugins extends Plugins {}
}

export { JsonLayout } from './json-layout.js';
export { JsonTemplateLayout } from './template-layout.js';
