import { registerPackage } from '@millrace/core/internal';
import { registerFormat } from '@millrace/core/spi';
import { XmlConfigurationFactory } from './xml-configuration.js';
import * as exported from './index.js';

registerPackage(exported);
registerFormat(new XmlConfigurationFactory());

export { XmlConfiguration, XmlConfigurationFactory } from './xml-configuration.js';
