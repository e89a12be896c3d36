import type { ConfigNode } from '@millrace/core';
import { factoryOf, FormatConfiguration } from '@millrace/core/internal';
import { readWithIncludes } from './includes.js';

/** A configuration in XML. Subclass it to add, in code, what no edit of the file can remove. */
export class XmlConfiguration extends FormatConfiguration {
  protected override parse(): ConfigNode {
    const { root, included } = readWithIncludes(this.sources[0]!);
    this.sources.push(...included);
    return root;
  }
}

/** Makes XmlConfigurations. Importing the package registers one. */
export class XmlConfigurationFactory extends factoryOf(XmlConfiguration, ['.xml']) {}
