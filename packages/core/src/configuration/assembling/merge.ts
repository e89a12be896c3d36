import { attributeOf, nameKey, type ConfigNode } from '../../plugins/node.js';
import { Level } from '../../event/level.js';
import { pluginOf } from './identify.js';

const kindOf = (node: ConfigNode): string | undefined => (node.value === undefined ? pluginOf(node)?.kind : undefined);

/** The kinds of element in a root that are no sections, and so are not merged. */
const ADDING_UP = new Set([
  undefined,
  'filter',
  'rewritePolicy',
  'arbiter',
  'customLevel',
  'monitorResources',
  'service',
]);

/** Merges the root `later` into the root `base`, by Log4j's rules for composite configurations. */
export function mergeInto(base: ConfigNode, later: ConfigNode): void {
  const status = pick(base, later, 'status', (name) => -(Level.getLevel(name)?.intLevel ?? NaN));
  const monitorInterval = pick(base, later, 'monitorInterval', (seconds) => Number(seconds) || NaN);
  overrideAttributes(base, later);
  overrideAttributes(base, { ...later, attributes: { ...status, ...monitorInterval } });

  for (const section of later.children) {
    const kind = kindOf(section);
    const target = ADDING_UP.has(kind) ? undefined : base.children.find((child) => kindOf(child) === kind);
    if (!target) base.children.push(section);
    else if (kind === 'loggers') mergeNamed(target, section, loggerName, mergeLogger);
    else
      mergeNamed(
        target,
        section,
        (node) => attributeOf(node, 'name'),
        (_, replacement) => replacement,
      );
  }
}

/** The value of `name` with the lower score, if both roots have one that can be scored. */
function pick(
  base: ConfigNode,
  later: ConfigNode,
  name: string,
  score: (value: string) => number,
): Record<string, unknown> {
  const scored = [base, later]
    .map((node) => attributeOf(node, name))
    .filter((value) => value !== undefined && !Number.isNaN(score(String(value))));
  const [best] = scored.sort((a, b) => score(String(a)) - score(String(b)));
  return best === undefined ? {} : { [name]: best };
}

function overrideAttributes(base: ConfigNode, later: ConfigNode): void {
  const replaced = new Set(Object.keys(later.attributes).map(nameKey));
  const kept = Object.entries(base.attributes).filter(([name]) => !replaced.has(nameKey(name)));
  base.attributes = { ...Object.fromEntries(kept), ...later.attributes };
  base.attributePositions = { ...base.attributePositions, ...later.attributePositions };
}

function mergeNamed(
  base: ConfigNode,
  later: ConfigNode,
  keyOf: (node: ConfigNode) => unknown,
  merge: (base: ConfigNode, later: ConfigNode) => ConfigNode,
): void {
  const indexes = new Map(base.children.map((node, index) => [keyOf(node), index]));
  indexes.delete(undefined);
  for (const node of later.children) {
    const index = indexes.get(keyOf(node));
    if (index === undefined) base.children.push(node);
    else base.children[index] = merge(base.children[index]!, node);
  }
}

function loggerName(node: ConfigNode): unknown {
  const name = /^(?:Async)?Root$/.test(pluginOf(node)?.name ?? '') ? '' : attributeOf(node, 'name');
  return name === 'root' ? '' : name;
}

/** Attributes are replaced one by one, references by the appender that they name, and filters add up. */
function mergeLogger(base: ConfigNode, later: ConfigNode): ConfigNode {
  overrideAttributes(base, later);
  mergeNamed(
    base,
    later,
    (node) => (kindOf(node) === 'appenderRef' ? attributeOf(node, 'ref') : undefined),
    (_, replacement) => replacement,
  );
  const filters = base.children.filter((node) => kindOf(node) === 'filter');
  if (filters.length > 1) {
    base.children = [
      ...base.children.filter((node) => !filters.includes(node)),
      { type: 'Filters', attributes: {}, children: filters },
    ];
  }
  return base;
}
