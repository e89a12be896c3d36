import { whyIdle, whyLeftOut } from '../../plugins/elsewhere.js';
import { nameKey, type ConfigNode } from '../../plugins/node.js';
import type { Plugin } from '../../plugins/plugin.js';
import { findPlugin, registeredPlugin } from '../../plugins/registry.js';

/** The key of the attribute that names the plugin in the strict form, as in `<Appender type="File">`. */
export function typeKeyOf(node: ConfigNode): string | undefined {
  const key = Object.keys(node.attributes).find((name) => nameKey(name) === 'type');
  if (key === undefined || whyLeftOut(node.type)) return undefined;
  return Object.hasOwn(registeredPlugin(node.type)?.attributes ?? {}, 'type') ? undefined : key;
}

/** The name of the plugin that a node asks for. */
export function typeOf(node: ConfigNode): string {
  const key = typeKeyOf(node);
  return key === undefined ? node.type : String(node.attributes[key]).trim();
}

export function pluginOf(node: ConfigNode): Plugin | undefined {
  const type = typeOf(node);
  return registeredPlugin(type) ?? ((whyLeftOut(type) ?? whyIdle(type)) ? undefined : findPlugin(type));
}

const declared = new WeakMap<object, Map<string, string>>();

/** The name under which `plugin` declares the attribute that was written as `written`. */
export function declaredName(plugin: Plugin, written: string): string | undefined {
  let names = declared.get(plugin.attributes);
  if (!names) {
    const pairs = Object.entries(plugin.attributes).flatMap(([name, { aliases = [] }]) =>
      [name, ...aliases].map((known) => [nameKey(known), name] as const),
    );
    declared.set(plugin.attributes, (names = new Map(pairs.reverse())));
  }
  return names.get(nameKey(written));
}

/** Whether `node` is an attribute of `parent` that is written as an element. */
export function isAttributeElement(node: ConfigNode, parent: Plugin): boolean {
  return (
    node.children.length === 0 &&
    Object.keys(node.attributes).length === 0 &&
    declaredName(parent, node.type) !== undefined
  );
}

export function containsRoot(node: ConfigNode): boolean {
  return /^(?:async)?root(?:logger)?$/i.test(typeOf(node)) || node.children.some(containsRoot);
}
