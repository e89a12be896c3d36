import { registerPackage } from '@millrace/core/internal';
import { registerFormat } from '@millrace/core/spi';
import { JsonConfigurationFactory } from './json-configuration.js';
import * as exported from './index.js';

registerPackage(exported);
registerFormat(new JsonConfigurationFactory());

export { JsonConfiguration, JsonConfigurationFactory } from './json-configuration.js';
export { fromObject } from './from-object.js';
export type { ConfigurationObject } from './configuration-object.js';
