import type { ConfigNode, ConfigurationSource } from '@millrace/core';
import { configurationError, MAX_DEPTH, rootFromData, type Data } from '@millrace/core/spi';
import type { Document, Node, Pair } from 'yaml';
import loadYaml from './load-yaml.cjs';

type Entries = ReturnType<Extract<Data, { entries: unknown }>['entries']>;

const TOO_DEEP = `The configuration nests more than ${MAX_DEPTH} levels deep.`;

/** The root node of a YAML file, which may have anchors, merge keys and repeated keys. */
export function readYaml(source: ConfigurationSource): ConfigNode {
  const { isAlias, isMap, isScalar, isSeq } = loadYaml();
  const document = parse(source);
  const targets = aliasTargets(document);
  const merged = new Map<Node, Entries>();

  function toData(given: unknown): Data {
    const position = source.positionAt((given as Node | null)?.range?.[0] ?? 0);
    const node = isAlias(given) ? targets.get(given) : given;
    if (isAlias(given) && !node)
      throw configurationError(`There is no anchor "${given.source}" before this alias.`, position);
    if (isSeq(node)) return { position, items: () => node.items.map(toData) };
    if (isMap(node)) return { position, entries: () => entriesOf(node, node.items) };
    const isNull = !isScalar(node) || (node.type === 'PLAIN' && /^(?:|~|null)$/.test(String(node.value)));
    return { position, value: isNull ? null : node.value };
  }

  function entriesOf(map: Node, pairs: readonly Pair[]): Entries {
    if (merged.has(map)) return merged.get(map)!;
    // A map that merges itself gets nothing by it.
    merged.set(map, []);
    const all = pairs.map(({ key, value }) => ({
      key: String(key),
      position: toData(key).position,
      data: toData(value),
    }));
    const entries = all.filter(({ key }) => key !== '<<');
    const keys = new Set(entries.map(({ key }) => key));
    const bases = all.filter(({ key }) => key === '<<').flatMap(({ data }) => ('items' in data ? data.items() : data));
    for (const entry of bases.flatMap((base) => ('entries' in base ? base.entries() : []))) {
      if (!keys.has(entry.key)) entries.push({ ...entry, position: entry.position });
      keys.add(entry.key);
    }
    merged.set(map, entries);
    return entries;
  }

  return { ...rootFromData(toData(document.contents)), mayBeCut: true };
}

function parse(source: ConfigurationSource): Document {
  // With the failsafe schema every value stays as it was typed: OFF, 0640 and 1.10 are the plugins' to read.
  const document = loadYaml().parseDocument(source.text.replace(/\r(?!\n)/g, '\n'), {
    schema: 'failsafe',
    uniqueKeys: false,
    prettyErrors: false,
  });
  const [error] = document.errors;
  if (!error) return document;
  if (error.code === 'RESOURCE_EXHAUSTION') throw configurationError(TOO_DEEP, source.positionAt(error.pos[0]));
  const reason = error.code === 'MULTIPLE_DOCS' ? 'it holds more than one document' : error.message;
  const hint = error.code === 'BAD_DQ_ESCAPE' ? ' Put a Windows path in single quotes.' : '';
  throw configurationError(`This is not valid YAML: ${reason}.${hint}`, source.positionAt(error.pos[0]));
}

/** The library searches the whole document for each alias. This does it once for all. */
function aliasTargets(document: Document): Map<unknown, Node | undefined> {
  const { isAlias, visit } = loadYaml();
  const anchors = new Map<string, Node>();
  const targets = new Map<unknown, Node | undefined>();
  visit(document, {
    Node(_, node, path) {
      if (isAlias(node)) targets.set(node, anchors.get(node.source));
      else if (node.anchor) anchors.set(node.anchor, node);
      // What lies deeper is refused anyway.
      return path.length > MAX_DEPTH * 3 ? visit.SKIP : undefined;
    },
  });
  return targets;
}
