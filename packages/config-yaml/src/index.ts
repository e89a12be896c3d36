import { registerFormat } from '@millrace/core/spi';
import { YamlConfigurationFactory } from './yaml-configuration.js';

registerFormat(new YamlConfigurationFactory());

export { YamlConfiguration, YamlConfigurationFactory } from './yaml-configuration.js';
