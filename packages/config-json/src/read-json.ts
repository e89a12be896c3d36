import type { ConfigNode, ConfigurationSource } from '@millrace/core';
import { configurationError, MAX_DEPTH, rootFromData, type Data } from '@millrace/core/spi';
import type { Node, ParseError } from 'jsonc-parser';
import loadParser from './load-parser.cjs';

/** The root node of a JSON file, which may have comments, trailing commas and repeated keys. */
export function readJson(source: ConfigurationSource): ConfigNode {
  return rootFromData(toData(parse(source), source));
}

function parse(source: ConfigurationSource): Node {
  const { parseTree, printParseErrorCode } = loadParser();
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseTree(source.text.replace(/^\ufeff/, ' '), errors, { allowTrailingComma: true });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw configurationError(`The configuration nests more than ${MAX_DEPTH} levels deep.`, source.positionAt(0));
  }
  const [first] = errors;
  if (!first) return tree!;
  const reason = printParseErrorCode(first.error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  const hint = reason.includes('escape') ? ' In a Windows path, double each backslash or use /.' : '';
  throw configurationError(`This is not valid JSON: ${reason}.${hint}`, source.positionAt(first.offset));
}

function toData(node: Node, source: ConfigurationSource): Data {
  const position = source.positionAt(node.offset);
  const { children = [] } = node;
  if (node.type === 'array') return { position, items: () => children.map((item) => toData(item, source)) };
  if (node.type !== 'object') return { position, value: node.value };
  return {
    position,
    entries: () =>
      children.map(({ offset, children: [key, value] = [] }) => ({
        key: String(key!.value),
        position: source.positionAt(offset),
        data: toData(value!, source),
      })),
  };
}
