import { registerPackage } from '@millrace/core/internal';
import { registerFormat } from '@millrace/core/spi';
import { PropertiesConfigurationFactory } from './properties-configuration.js';
import * as exported from './index.js';

registerPackage(exported);
registerFormat(new PropertiesConfigurationFactory());

export { PropertiesConfiguration, PropertiesConfigurationFactory } from './properties-configuration.js';
