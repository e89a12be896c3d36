import {
  Configuration,
  ConfigurationFactory,
  type ConfigNode,
  type ConfigurationSource,
  type LoggerContext,
} from '@millrace/core';
import { readJson } from './read-json.js';

/** A configuration in JSON. Subclass it to add, in code, what no edit of the file can remove. */
export class JsonConfiguration extends Configuration {
  constructor(context: LoggerContext | undefined, source: ConfigurationSource) {
    super(context, source);
  }

  protected override parse(): ConfigNode {
    return readJson(this.sources[0]!);
  }
}

/** Makes JsonConfigurations. Importing the package registers one. */
export class JsonConfigurationFactory extends ConfigurationFactory {
  override order: number = 5;

  getSupportedTypes(): readonly string[] {
    return ['.json', '.jsn'];
  }

  getConfiguration(context: LoggerContext, source: ConfigurationSource | undefined): Configuration | undefined {
    return source && new JsonConfiguration(context, source);
  }
}
