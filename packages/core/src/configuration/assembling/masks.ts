// A mask that is left out would let through what it was to hide. So its appender writes no text until it is mended.
import type { Layout } from '../../event/contract.js';
import { withheld } from '../../event/withheld.js';
import { seemsReplace } from '../../pattern/compile.js';
import { PatternLayout } from '../../pattern/pattern-layout.js';
import { attributeOf, type ConfigNode } from '../../plugins/node.js';
import { typeOf } from './identify.js';
import { noteOrigin } from './origins.js';

export const MASK_WITHHOLDS: string =
  'Until its mask is mended, this appender writes [withheld] in place of each message, and no values.';

/** Whether an element that is left out was a Replace, or held one or a `%replace`. */
export function containsMask(node: ConfigNode): boolean {
  if (attributeOf(node, 'replacement') !== undefined || seemsReplace(typeOf(node))) return true;
  return Object.values(node.attributes).some(mentionsMask) || node.children.some(containsMask);
}

/** Whether a pattern has a `%replace`, however it is spelt, or a message is about one. */
export function mentionsMask(text: unknown): boolean {
  if (typeof text !== 'string') return false;
  for (const [, word] of text.matchAll(/%[-.\d]{0,20}(\w{1,20})/g)) if (seemsReplace(word!)) return true;
  return false;
}

/** The same layout, but of events without their text. Nobody can tell what was to be hidden, even in a template. */
export function withholding(layout: Layout = PatternLayout.createDefaultLayout()): Layout {
  const format: Layout['format'] = (event) => layout.format(withheld(event).with({ template: '[withheld]' }));
  const guarded = new Proxy(layout, {
    get: (target, key) => (key === 'format' ? format : (Reflect.get(target, key) as unknown)),
  });
  noteOrigin(guarded, { type: 'WithholdAllText', attributes: {}, children: {} });
  return guarded;
}
