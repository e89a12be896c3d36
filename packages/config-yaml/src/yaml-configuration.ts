import type { ConfigNode } from '@millrace/core';
import { factoryOf, FormatConfiguration } from '@millrace/core/internal';
import { readYaml } from './read-yaml.js';

/** A configuration in YAML. Subclass it to add, in code, what no edit of the file can remove. */
export class YamlConfiguration extends FormatConfiguration {
  protected override parse(): ConfigNode {
    return readYaml(this.sources[0]!);
  }
}

/** Makes YamlConfigurations. Importing the package registers one. */
export class YamlConfigurationFactory extends factoryOf(YamlConfiguration, ['.yaml', '.yml']) {}
