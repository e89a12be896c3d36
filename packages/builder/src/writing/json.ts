import type { ConfigNode } from '@millrace/core';
import { toElement, type Element } from './element.js';

/** The value that a JSON or YAML file holds for a tree of nodes. */
export function toData(root: ConfigNode): object {
  return { Configuration: write(toElement(root)) };
}

/** The JSON for a tree of nodes. */
export function toJson(root: ConfigNode): string {
  return `${JSON.stringify(toData(root), undefined, 2)}\n`;
}

function write({ attributes, children }: Element): object {
  const groups = new Map<string, object[]>();
  for (const [index, child] of children.entries()) {
    // Order matters, as among filters. Where a key for each type would change it, one list names the types.
    if (attributes.has(child.type) || (groups.has(child.type) && children[index - 1]!.type !== child.type)) {
      return {
        ...Object.fromEntries(attributes),
        elements: children.map((member) => ({ type: member.type, ...write(member) })),
      };
    }
    if (!groups.has(child.type)) groups.set(child.type, []);
    groups.get(child.type)!.push(write(child));
  }
  return Object.fromEntries<unknown>([
    ...attributes,
    ...[...groups].map(([type, group]) => [type, group.length > 1 ? group : group[0]] as const),
  ]);
}
