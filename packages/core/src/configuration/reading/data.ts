import { nameKey, type ConfigNode } from '../../plugins/node.js';
import { configurationError, type Position, type Problem } from '../../plugins/problem.js';
import { mentionsRedaction } from './policy-names.js';
import { checkDepth, Size } from './size.js';

/** A value of JSON's shape, read on demand, so that a format need not copy its own tree. Keys may repeat. */
export type Data = { readonly position?: Position | undefined } & (
  | {
      readonly entries: () => readonly {
        readonly key: string;
        readonly position?: Position | undefined;
        readonly data: Data;
      }[];
    }
  | { readonly items: () => readonly Data[] }
  | { readonly value: unknown }
);

const MAX_REPEATS = 1000;
const SECTIONS = ['appenders', 'loggers', 'properties'];

/** The nodes for JSON or YAML: an object is an element, a list is several, and anything else is an attribute. */
export function rootFromData(data: Data): ConfigNode {
  const problems: Problem[] = [];
  const size = new Size();

  function measure(data: Data, position: Position | undefined, depth: number): void {
    const place = (): Position | undefined => position;
    checkDepth(depth, place);
    size.addElement(place);
    if ('value' in data) return size.addText(lengthOf(data.value), place);
    if ('items' in data) for (const item of data.items()) measure(item, item.position, depth + 1);
    for (const entry of 'entries' in data ? data.entries() : []) {
      if (isAttribute(entry.data)) size.addValue(entry.key.length + lengthOf(entry.data.value), () => entry.position);
      else {
        size.addText(entry.key.length, () => entry.position);
        measure(entry.data, entry.position, depth + 1);
      }
    }
  }

  function read(type: string, data: Data, position: Position | undefined): ConfigNode[] {
    measure(data, position, 0);
    size.checkRoom(() => position);
    return elements(type, data, position);
  }

  function elements(type: string, data: Data, position: Position | undefined): ConfigNode[] {
    if ('items' in data) {
      // Each is let go as its nodes are made, or a long list would be held twice.
      const items = data.items().toReversed();
      const nodes: ConfigNode[] = [];
      for (let item; (item = items.pop());) for (const node of elements(type, item, item.position)) nodes.push(node);
      return nodes;
    }
    if ('value' in data)
      return [
        { type, attributes: {}, children: [], position, value: data.value === null ? undefined : String(data.value) },
      ];
    const isDetailed = size.isDetailed();
    const attributes: [string, unknown][] = [];
    const positions: [string, Position][] = [];
    const children: ConfigNode[][] = [];
    const seen = new Set<string>();
    for (const { key, data: member, position: at } of data.entries()) {
      const isRepeated = seen.has(isAttribute(member) ? `=${key}` : `<${key}`);
      seen.add(isAttribute(member) ? `=${key}` : `<${key}`);
      if (isRepeated && problems.length < MAX_REPEATS) problems.push({ ...repeated(key, member), position: at });
      if (!isAttribute(member)) children.push(elements(key, member, at));
      else attributes.push([key, member.value]);
      if (at && isAttribute(member)) positions.push([key, at]);
    }
    // Arrays and objects that are made in one go take no more room than they need.
    return [
      {
        type,
        attributes: Object.fromEntries(attributes),
        children: children.flat().slice(),
        position,
        attributePositions: isDetailed ? Object.fromEntries(positions) : undefined,
      },
    ];
  }

  const top = 'entries' in data ? data.entries().filter((entry) => 'entries' in entry.data) : [];
  if (top.some(({ key }) => SECTIONS.includes(nameKey(key))))
    return { ...read('Configuration', data, data.position)[0]!, problems };
  const root = top.find(({ key }) => nameKey(key) === 'configuration') ?? top[0];
  if (!root) throw configurationError('There is no "configuration" object at the top.', data.position);
  const node = read(root.key, root.data, root.position)[0]!;
  // Whatever else stands beside it is passed over, but one slip of the indent must not turn redaction off.
  for (const { key, data: policy, position } of 'entries' in data ? data.entries() : []) {
    if (key === root.key || !mentionsRedaction(key)) continue;
    problems.push({
      severity: 'warn',
      message: `"${key}" belongs inside "${root.key}", and is read as if it were.`,
      position,
    });
    node.children = node.children.concat(read(key, policy, position));
  }
  return { ...node, problems };
}

function isAttribute(data: Data): data is Data & { readonly value: unknown } {
  return 'value' in data && data.value !== null;
}

function lengthOf(value: unknown): number {
  return typeof value === 'string' ? value.length : 0;
}

function repeated(key: string, data: Data): Problem {
  return isAttribute(data)
    ? { severity: 'warn', message: `"${key}" is given twice. The last is used.` }
    : {
        severity: 'info',
        message: `"${key}" is given again, and each is used. Log4j would use only the last: write them as a list.`,
      };
}
