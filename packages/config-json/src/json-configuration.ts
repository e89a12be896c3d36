import type { ConfigNode } from '@millrace/core';
import { factoryOf, FormatConfiguration } from '@millrace/core/internal';
import { readJson } from './read-json.js';

/** A configuration in JSON. Subclass it to add, in code, what no edit of the file can remove. */
export class JsonConfiguration extends FormatConfiguration {
  protected override parse(): ConfigNode {
    return readJson(this.sources[0]!);
  }
}

/** Makes JsonConfigurations. Importing the package registers one. */
export class JsonConfigurationFactory extends factoryOf(JsonConfiguration, ['.json', '.jsn']) {}
