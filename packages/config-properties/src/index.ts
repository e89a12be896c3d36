import { registerFormat } from '@millrace/core/spi';
import { PropertiesConfigurationFactory } from './properties-configuration.js';

registerFormat(new PropertiesConfigurationFactory());

export { PropertiesConfiguration, PropertiesConfigurationFactory } from './properties-configuration.js';
