import type { ConfigNode } from '@millrace/core';
import {
  codeScope,
  configurationError,
  findPlugin,
  messageOf,
  readOptions,
  type PluginScope,
} from '@millrace/core/spi';

export function element(
  type: string,
  attributes: ConfigNode['attributes'] = {},
  ...children: ConfigNode[]
): ConfigNode {
  return { type, attributes, children };
}

export function badOption(option: string, reason: string): Error {
  return configurationError(`Bad ${option} for configure: ${reason}`);
}

/** An element that stands for one option. Its plugin is tried at once, so that a mistake is told by the option's name. */
export function elementFor(option: string, type: string, attributes: ConfigNode['attributes']): ConfigNode {
  const plugin = findPlugin(type);
  try {
    plugin?.create(readOptions(type, plugin.attributes, attributes), {
      ...codeScope,
      report() {},
    } as never as PluginScope);
  } catch (error) {
    throw badOption(option, messageOf(error));
  }
  return element(type, attributes);
}

/** Text that no lookup is found in. It loses one such layer each time that it is resolved. */
export function literal(text: string): string {
  return text.replaceAll('${', () => '$${');
}

/** Reads the members of `option` as options that are called `option.member`. */
export function prefixed<Value>(option: string, members: Readonly<Record<string, Value>>): Record<string, Value> {
  return Object.fromEntries(Object.entries(members).map(([name, value]) => [`${option}.${name}`, value]));
}
