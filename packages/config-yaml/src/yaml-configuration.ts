import {
  Configuration,
  ConfigurationFactory,
  type ConfigNode,
  type ConfigurationSource,
  type LoggerContext,
} from '@millrace/core';
import { readYaml } from './read-yaml.js';

/** A configuration in YAML. Subclass it to add, in code, what no edit of the file can remove. */
export class YamlConfiguration extends Configuration {
  constructor(context: LoggerContext | undefined, source: ConfigurationSource) {
    super(context, source);
  }

  protected override parse(): ConfigNode {
    return readYaml(this.sources[0]!);
  }
}

/** Makes YamlConfigurations. Importing the package registers one. */
export class YamlConfigurationFactory extends ConfigurationFactory {
  override order: number = 5;

  getSupportedTypes(): readonly string[] {
    return ['.yaml', '.yml'];
  }

  getConfiguration(context: LoggerContext, source: ConfigurationSource | undefined): Configuration | undefined {
    return source && new YamlConfiguration(context, source);
  }
}
