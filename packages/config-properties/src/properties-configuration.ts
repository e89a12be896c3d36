import type { ConfigNode } from '@millrace/core';
import { factoryOf, FormatConfiguration } from '@millrace/core/internal';
import { readProperties } from './read-properties.js';

/** A configuration in a properties file. Subclass it to add, in code, what no edit of the file can remove. */
export class PropertiesConfiguration extends FormatConfiguration {
  protected override parse(): ConfigNode {
    return readProperties(this.sources[0]!);
  }
}

/** Makes PropertiesConfigurations. Importing the package registers one. */
export class PropertiesConfigurationFactory extends factoryOf(PropertiesConfiguration, ['.properties']) {}
