import { whyLeftOut, namesElsewhere, packageFor } from '../plugins/elsewhere.js';
import { nameKey, type ConfigNode } from '../plugins/node.js';
import type { Plugin } from '../plugins/plugin.js';
import { allPlugins, findPlugin, registeredPlugin } from '../plugins/registry.js';
import { didYouMean } from '../text/suggest.js';
import { ANY_KIND } from './arbiters.js';

/** The key of the attribute that names the plugin in the strict form, as in `<Appender type="File">`. */
export function typeKeyOf(node: ConfigNode): string | undefined {
  const key = Object.keys(node.attributes).find((name) => nameKey(name) === 'type');
  return key === undefined || Object.hasOwn(registeredPlugin(node.type)?.attributes ?? {}, 'type') ? undefined : key;
}

/** The name of the plugin that a node asks for. */
export function typeOf(node: ConfigNode): string {
  const key = typeKeyOf(node);
  return key === undefined ? node.type : String(node.attributes[key]).trim();
}

export function pluginOf(node: ConfigNode): Plugin | undefined {
  return whyLeftOut(typeOf(node)) ? registeredPlugin(typeOf(node)) : findPlugin(typeOf(node));
}

/** The name under which `plugin` declares the attribute that was written as `written`. */
export function declaredName(plugin: Plugin, written: string): string | undefined {
  const key = nameKey(written);
  return Object.entries(plugin.attributes).find(([name, { aliases = [] }]) =>
    [name, ...aliases].some((known) => nameKey(known) === key),
  )?.[0];
}

/** Whether `node` is an attribute of `parent` that is written as an element. */
export function isAttributeElement(node: ConfigNode, parent: Plugin): boolean {
  return (
    node.children.length === 0 &&
    Object.keys(node.attributes).length === 0 &&
    declaredName(parent, node.type) !== undefined
  );
}

/** Says why an element inside `parent` is not known, and what to do about it. */
export function explainUnknown(type: string, parent: Plugin): string {
  const reason = whyLeftOut(type);
  if (reason) return `${type} is not supported: ${reason}. It is left out.`;
  const home = packageFor(type);
  if (home) return `${type} needs the package ${home}. Install it; in a bundle, import it too.`;
  const kinds = Object.values(parent.children ?? {}).map(({ kind }) => kind);
  const fitting = allPlugins().filter(
    ({ kind }) => kind === 'arbiter' || kinds.includes(kind) || kinds.includes(ANY_KIND),
  );
  const names = [...fitting.map(({ name }) => name), ...Object.keys(parent.attributes), ...namesElsewhere()];
  return `Unknown element "${type}" in ${parent.name}.${didYouMean(type, names)}`;
}
