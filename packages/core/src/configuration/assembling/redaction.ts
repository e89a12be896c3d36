// A mistake leaves an element out. That must not happen to one that hides secrets, so it has to be known even when it is wrong.
import { WITHHOLDING } from '../../event/withheld.js';
import { attributeOf, type ConfigNode } from '../../plugins/node.js';
import type { Plugin } from '../../plugins/plugin.js';
import { distance } from '../../text/suggest.js';
import { mentionsRedaction } from '../reading/policy-names.js';
import { declaredName, pluginOf, typeOf } from './identify.js';
import { noteOrigin } from './origins.js';

export const WITHHOLDS: string =
  'Until the rewrite policy is mended, events keep their template but none of their values.';

noteOrigin(WITHHOLDING, { type: 'WithholdAllValues', attributes: {}, children: {} });

/** Whether a plugin is a policy that may hide something. */
export function isRedaction({ kind, allOrNothing }: Plugin): boolean {
  return kind === 'rewritePolicy' && allOrNothing !== false;
}

/** Whether an element that is left out of `parent` was, or held, such a policy for the events that still flow. */
export function containsRedaction(node: ConfigNode, parent?: Plugin): boolean {
  const plugin = pluginOf(node);
  if (plugin && isRedaction(plugin)) return true;
  if (!plugin && seemsRedaction(node, parent)) return true;
  // One that feeds appenders has policies for its own events, of which there are now none.
  return !node.children.some(isReference) && node.children.some((child) => containsRedaction(child));
}

/** Whether such a policy has been written as an attribute, as in `RedactRewritePolicy="password"`. */
export function hasRedactionAttribute(node: ConfigNode, plugin: Plugin): boolean {
  return Object.keys(node.attributes).some((key) => mentionsRedaction(key) && !declaredName(plugin, key));
}

function isReference(node: ConfigNode): boolean {
  return attributeOf(node, 'ref') !== undefined;
}

/** For an element that is not known. */
function seemsRedaction(node: ConfigNode, parent: Plugin | undefined): boolean {
  const type = typeOf(node);
  if (mentionsRedaction(type) || isNear(type.toLowerCase(), 'redactrewritepolicy')) return true;
  if (isReference(node) || /filter/i.test(type)) return false;
  if (parent?.kind !== 'configuration') return parent?.name === 'Rewrite';
  return /polic/i.test(type) || ['keys', 'regex'].some((name) => attributeOf(node, name) !== undefined);
}

/** Far more lenient than a suggestion, since to miss one would cost more. */
function isNear(typed: string, known: string): boolean {
  return Math.abs(typed.length - known.length) <= 6 && distance(typed, known) <= 6;
}
