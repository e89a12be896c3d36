import {
  Configuration,
  ConfigurationFactory,
  type ConfigNode,
  type ConfigurationSource,
  type LoggerContext,
} from '@millrace/core';
import { readWithIncludes } from './includes.js';

/** A configuration in XML. Subclass it to add, in code, what no edit of the file can remove. */
export class XmlConfiguration extends Configuration {
  constructor(context: LoggerContext | undefined, source: ConfigurationSource) {
    super(context, source);
  }

  protected override parse(): ConfigNode {
    const { root, included } = readWithIncludes(this.sources[0]!);
    this.sources.push(...included);
    return root;
  }
}

/** Makes XmlConfigurations. Importing the package registers one. */
export class XmlConfigurationFactory extends ConfigurationFactory {
  override order: number = 5;

  getSupportedTypes(): readonly string[] {
    return ['.xml'];
  }

  getConfiguration(context: LoggerContext, source: ConfigurationSource | undefined): Configuration | undefined {
    return source && new XmlConfiguration(context, source);
  }
}
