import {
  Configuration,
  ConfigurationFactory,
  type ConfigNode,
  type ConfigurationSource,
  type LoggerContext,
} from '@millrace/core';
import { readProperties } from './read-properties.js';

/** A configuration in a properties file. Subclass it to add, in code, what no edit of the file can remove. */
export class PropertiesConfiguration extends Configuration {
  constructor(context: LoggerContext | undefined, source: ConfigurationSource) {
    super(context, source);
  }

  protected override parse(): ConfigNode {
    return readProperties(this.sources[0]!);
  }
}

/** Makes PropertiesConfigurations. Importing the package registers one. */
export class PropertiesConfigurationFactory extends ConfigurationFactory {
  override order: number = 5;

  getSupportedTypes(): readonly string[] {
    return ['.properties'];
  }

  getConfiguration(context: LoggerContext, source: ConfigurationSource | undefined): Configuration | undefined {
    return source && new PropertiesConfiguration(context, source);
  }
}
