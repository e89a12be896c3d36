import { registerFormat } from '@millrace/core/spi';
import { JsonConfigurationFactory } from './json-configuration.js';

registerFormat(new JsonConfigurationFactory());

export { JsonConfiguration, JsonConfigurationFactory } from './json-configuration.js';
export { fromObject } from './from-object.js';
