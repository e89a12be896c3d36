import type { ConfigNode, ConfigurationSource } from '@millrace/core';
import { configurationError, MAX_DEPTH, type Position } from '@millrace/core/spi';
import { parseXml, XmlElement, XmlError, XmlText } from '@rgrove/parse-xml';

const TOO_DEEP = `The elements nest more than ${MAX_DEPTH} levels deep.`;

/** The root node of an XML file. Throws a ConfigurationError if it is not well formed. */
export function readXml(source: ConfigurationSource): ConfigNode {
  return toNode(parse(source), source, 0);
}

function parse(source: ConfigurationSource): XmlElement {
  // The text is decoded already, and blanking the declaration forgives space before it.
  const text = source.text.replace(/^\ufeff?\s*<\?xml\s[^>]*\?>/i, (declaration) =>
    declaration.replace(/[^\r\n]/g, ' '),
  );
  try {
    return parseXml(text, { includeOffsets: true }).root!;
  } catch (error) {
    if (error instanceof RangeError) throw configurationError(TOO_DEEP, source.positionAt(0));
    if (!(error instanceof XmlError)) throw error;
    const reason = error.message.replace(/ \(line \d+, column \d+\)[^]*/, '');
    // The parser counts code points.
    const offset = [...text].slice(0, error.pos).join('').length;
    throw configurationError(`This is not well-formed XML: ${reason}.`, source.positionAt(offset));
  }
}

function toNode(element: XmlElement, source: ConfigurationSource, depth: number): ConfigNode {
  const position = source.positionAt(element.start);
  if (depth > MAX_DEPTH) throw configurationError(TOO_DEEP, position);
  const own = Object.entries(element.attributes).filter(([name]) => !/^(?:xmlns$|xmlns:|xsi:|xml:)/.test(name));
  const text = element.children.map((child) => (child instanceof XmlText ? child.text : '')).join('');
  return {
    type: element.name.replace(/^.*:/, ''),
    attributes: Object.fromEntries(own),
    children: element.children.flatMap((child) =>
      child instanceof XmlElement ? toNode(child, source, depth + 1) : [],
    ),
    value: text.trim() || undefined,
    position,
    attributePositions: attributePositions(element, source),
  };
}

/** The parser knows where an element starts, but not its attributes. */
function attributePositions(element: XmlElement, source: ConfigurationSource): Record<string, Position> {
  const attribute = /(\s+)([^\s=/>]+)\s*=\s*(?:"[^"]*"|'[^']*')/y;
  attribute.lastIndex = element.start + 1 + element.name.length;
  const positions: [string, Position][] = [];
  for (let found; (found = attribute.exec(source.text));)
    positions.push([found[2]!, source.positionAt(found.index + found[1]!.length)]);
  return Object.fromEntries(positions);
}
