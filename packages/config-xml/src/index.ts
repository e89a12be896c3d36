import { registerFormat } from '@millrace/core/spi';
import { XmlConfigurationFactory } from './xml-configuration.js';

registerFormat(new XmlConfigurationFactory());

export { XmlConfiguration, XmlConfigurationFactory } from './xml-configuration.js';
