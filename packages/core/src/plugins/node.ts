import type { Position, Problem } from './problem.js';

/** One element of a configuration, as it was written. Every format, and the builder, makes a tree of these. */
export interface ConfigNode {
  /** The element's name, such as `RollingFile`, in any letter case. */
  type: string;
  attributes: Record<string, unknown>;
  children: ConfigNode[];
  /** The text inside the element. */
  value?: string | undefined;
  position?: Position | undefined;
  attributePositions?: Record<string, Position> | undefined;
  /** On the root: what the reader found wrong and worked around. */
  problems?: Problem[] | undefined;
  /** On the root: the format has no closing mark, so a part of a file would have been read as a whole one. */
  mayBeCut?: boolean | undefined;
}

/** How deep the elements of a configuration may nest. */
export const MAX_DEPTH: number = 100;

/** The form in which names of elements and attributes are compared. */
export function nameKey(name: string): string {
  return name.trim().toLowerCase();
}

/** The value of an attribute in any letter case, whether written as an attribute or as an element. */
export function attributeOf(node: ConfigNode, name: string): unknown {
  const key = nameKey(name);
  const written = Object.keys(node.attributes).find((candidate) => nameKey(candidate) === key);
  return written === undefined
    ? node.children.find((child) => nameKey(child.type) === key)?.value
    : node.attributes[written];
}

/** A copy that can be changed without touching `node`. Attribute values, which may be live objects, are shared. */
export function cloneNode(node: ConfigNode): ConfigNode {
  return { ...node, attributes: { ...node.attributes }, children: node.children.map(cloneNode) };
}
