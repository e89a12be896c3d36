import { ConfigurationSource, type ConfigNode } from '@millrace/core';
import { checkRoom, checkWidth, withLineFeeds, type Size } from '@millrace/core/internal';
import { configurationError, MAX_DEPTH, type Position } from '@millrace/core/spi';
import type { XmlElement } from '@rgrove/parse-xml';
import { parse, TOO_DEEP } from './parse.js';

/** What the parser's tree takes on the heap for an element or a piece of text, and for an attribute. */
const [MARK_BYTES, ATTRIBUTE_BYTES] = [420, 60];

/** The root node of an XML file, which is added to `size`. Throws a ConfigurationError if it is not well formed. */
export function readXml(given: ConfigurationSource, size: Size): ConfigNode {
  // The parser would do this too, in time that grows with the square of a text's lines.
  const source = new ConfigurationSource(withLineFeeds(given.text, /\r\n?/), given.location);
  measure(source, size);
  const root = parse(source);
  const foreign = foreignKind(root);
  if (foreign)
    throw configurationError(
      `This is a ${foreign} file. Millrace reads the configuration of Log4j 2.`,
      source.positionAt(root.start),
    );
  return toNode(root, source, size, 0);
}

/** The parser builds its whole tree, so what that would hold is counted first. */
function measure(source: ConfigurationSource, size: Size): void {
  let [bytes, width] = [0, 0];
  const marks = /<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|(<[^/])|(=\s*(?:"[^"<]*"?|'[^'<]*'?))|&|(>)/g;
  for (const { 1: element, 2: attribute, 3: end, index } of source.text.matchAll(marks)) {
    const place = (): Position => source.positionAt(index);
    if (element) size.addElement(place);
    if (attribute) size.addValue(0, place);
    // Outside a tag, what looks like an attribute is text.
    width = element ? 1 : end ? 0 : width && width + Number(Boolean(attribute));
    checkWidth(width - 1, place);
    // A value is put together piece by piece, at each entity, tab and line break, even if it never ends.
    const pieces =
      attribute && attribute.length > 50 ? attribute.length - attribute.replace(/[\t\n&]+/g, '').length : 0;
    if (!end) bytes += element ? MARK_BYTES : ATTRIBUTE_BYTES * (1 + pieces);
  }
  size.checkRoom(() => source.positionAt(0));
  checkRoom(bytes, () => source.positionAt(0));
}

/** Both put appenders and loggers straight into the root, and name an appender's class. */
function foreignKind(root: XmlElement): string | undefined {
  if (root.name === 'log4j:configuration') return 'Log4j 1';
  if (root.name !== 'configuration') return undefined;
  const children = elementsIn(root);
  if (children.some(({ name }) => /^(?:appenders|loggers)$/i.test(name))) return undefined;
  if (children.some(({ attributes }) => attributes.class?.startsWith('org.apache.log4j.'))) return 'Log4j 1';
  return children.some(({ name, attributes }) => /^(?:appender|root|logger)$/.test(name) || 'resource' in attributes)
    ? 'Logback'
    : undefined;
}

function toNode(element: XmlElement, source: ConfigurationSource, size: Size, depth: number): ConfigNode {
  const position = source.positionAt(element.start);
  if (depth > MAX_DEPTH) throw configurationError(TOO_DEEP, position);
  const isDetailed = size.isDetailed();
  const own = Object.entries(element.attributes).filter(([name]) => !/^(?:xmlns$|xmlns:|xsi:|xml:)/.test(name));
  const text = element.children.map((child) => (child.type === 'text' && 'text' in child ? child.text : '')).join('');
  // The parser's tree is let go as ours is made, so that the two are never held whole at once.
  const pending = element.children.splice(0).reverse();
  const children: ConfigNode[] = [];
  for (let child; (child = pending.pop());)
    if ('attributes' in child) children.push(toNode(child, source, size, depth + 1));
  return {
    type: element.name.replace(/^.*:/, ''),
    attributes: Object.fromEntries(own),
    children: children.slice(),
    value: text.trim() || undefined,
    position,
    attributePositions: isDetailed ? attributePositions(element, source) : undefined,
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

function elementsIn({ children }: XmlElement): XmlElement[] {
  return children.filter((child) => 'attributes' in child);
}
