import { registerPackage } from '@millrace/core/internal';
import { registerFormat } from '@millrace/core/spi';
import { YamlConfigurationFactory } from './yaml-configuration.js';
import * as exported from './index.js';

registerPackage(exported);
registerFormat(new YamlConfigurationFactory());

export { YamlConfiguration, YamlConfigurationFactory } from './yaml-configuration.js';
