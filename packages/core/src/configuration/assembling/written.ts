import { messageOf } from '../../value/fields.js';
import type { Lookups } from '../../lookups/lookups.js';
import type { AttributeType } from '../../plugins/attribute-types.js';
import type { Fill } from '../../plugins/attributes.js';
import type { ConfigNode } from '../../plugins/node.js';
import type { Plugin } from '../../plugins/plugin.js';
import type { Position, Problem } from '../../plugins/problem.js';
import { cut, escapeRegex } from '../../text/escape.js';
import { likelyMeant, suggesting } from '../../text/suggest.js';
import { declaredName, isAttributeElement, typeKeyOf } from './identify.js';

interface Written {
  /** Values by their declared names, with lookups resolved. */
  readonly given: Record<string, unknown>;
  readonly positions: Record<string, Position | undefined>;
  /** The attributes that have lookups in them. */
  readonly derived: Set<string>;
  /** The lookups that have no value, and what to say of each. */
  readonly unset: Map<string, Problem>;
  /** The attributes that misspelt ones were taken for. */
  readonly meant: string[];
}

const asLiteral: Fill = (resolve) => resolve(escapeRegex);

/**
 * Gathers the attributes of a node, whether written as attributes, as elements or as its text. What is `isShared` may
 * come of a property, and so be found wherever that is used.
 */
export function readAttributes(
  node: ConfigNode,
  plugin: Plugin,
  lookups: Lookups,
  report: (problem: Problem, isShared?: boolean) => void,
): Written {
  const written: Written = { given: {}, positions: {}, derived: new Set(), unset: new Map(), meant: [] };

  function take(key: string, value: unknown, position: Position | undefined): void {
    const warn = (message: string): void => report({ severity: 'warn', message, position });
    const name = declaredName(plugin, key);
    if (name === undefined) {
      const meant = likelyMeant(key, Object.keys(plugin.attributes));
      if (meant) written.meant.push(meant);
      const message = `${plugin.name} has no attribute "${key}".${suggesting(meant)}`;
      return report({ severity: 'error', message, position });
    }
    const { raw, type, isList, fill = type === 'regex' ? asLiteral : undefined } = plugin.attributes[name]!;
    const isAgain = Object.hasOwn(written.given, name);
    if (isAgain && !isList) warn(`The attribute "${name}" of ${plugin.name} is given twice. The last is used.`);
    const before = isAgain && isList ? `${String(written.given[name])},` : '';
    written.positions[name] = position;
    written.given[name] = before ? before + String(value) : value;
    if (typeof value !== 'string' || raw) return;
    if (!value.includes('${')) return;
    written.derived.add(name);
    try {
      written.given[name] = before + resolve(value, type, fill, position);
    } catch (error) {
      report({ severity: 'error', message: `Bad ${name} for ${plugin.name}: ${messageOf(error)}`, position }, true);
    }
  }

  function resolve(value: string, type: AttributeType, fill: Fill | undefined, position: Position | undefined): string {
    const doubts = new Set<string>();
    const unset = new Map<string, string>();
    const warn = (message: string): void => void doubts.add(message);
    const stays = (lookup: string, name: string = lookup.slice(2)): void => {
      // In a replacement, it is a group of the regular expression.
      const texts = [value, ...Object.values(node.attributes)];
      if (texts.some((text) => typeof text === 'string' && text.includes(`(?<${name}>`))) return;
      const prefix = /^([^:]*):(?!-)/.exec(name)?.[1];
      const advice = /^(?:sys:)?PID$/.test(name) ? ' Spring Boot would set it; in a pattern, write %pid.' : '';
      const [unsupported] = prefix === undefined ? [] : lookups.unsupportedIn(lookup);
      unset.set(
        lookup,
        unsupported ??
          `${cut(lookup, 200)} has no value, and stays in the ${type === 'path' ? 'path' : 'text'} as it is.${advice}`,
      );
    };
    const how = { warn, [type === 'path' ? 'missing' : 'neverResolves']: stays };
    let count = 0;
    // Only the elements of a route are built for an event.
    const resolved =
      fill && lookups.route !== undefined
        ? fill((escape) => lookups.escaping(escape).resolve(value, count++ === 0 ? how : {}))
        : lookups.resolve(value, how);
    lookups.unsupportedIn(resolved).forEach(warn);
    for (const [lookup, message] of unset) {
      doubts.delete(message);
      written.unset.set(lookup, { severity: 'warn', message, position });
    }
    for (const message of doubts) report({ severity: 'warn', message, position }, true);
    // Quoted or in a class it would compile, and match nothing that it was meant to. By itself it is refused.
    return (type === 'regex' && [...unset.keys()][0]) || resolved;
  }

  const typeKey = typeKeyOf(node);
  for (const [key, value] of Object.entries(node.attributes)) {
    // $schema is for editors.
    if (key !== typeKey && key !== '$schema') take(key, value, node.attributePositions?.[key] ?? node.position);
  }
  for (const child of node.children) {
    if (isAttributeElement(child, plugin)) take(child.type, child.value ?? '', child.position);
  }
  if (node.value && Object.hasOwn(plugin.attributes, 'value')) take('value', node.value, node.position);
  else if (node.value)
    report({
      severity: 'warn',
      message: `${plugin.name} takes no text, so "${node.value.slice(0, 40)}" is passed over.`,
      position: node.position,
    });
  return written;
}
