import type { ConfigNode } from '@millrace/core';
import { configurationError } from '@millrace/core/spi';
import { toElement, type Element } from './element.js';

const NAME = /^[\p{L}_][\p{L}\d_.-]*$/u;
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

/** The XML for a tree of nodes. Throws a ConfigurationError for what XML cannot hold. */
export function toXml(root: ConfigNode): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${write({ ...toElement(root), type: 'Configuration' }, '')}`;
}

function write({ type, attributes, children, position }: Element, margin: string): string {
  const badName = [type, ...attributes.keys()].find((name) => !NAME.test(name));
  if (badName !== undefined) throw configurationError(`"${badName}" cannot be a name in XML.`, position);
  let tag = `${margin}<${type}`;
  for (const [name, value] of attributes) {
    const bad = NOT_XML.exec(String(value))?.[0].charCodeAt(0).toString(16).padStart(4, '0');
    if (bad)
      throw configurationError(`The ${name} of ${type} has the character U+${bad}, which XML cannot hold.`, position);
    tag += ` ${name}="${String(value).replace(/[&<"\t\n\r]/g, (char) => ESCAPES[char]!)}"`;
  }
  if (children.length === 0) return `${tag}/>\n`;
  return `${tag}>\n${children.map((child) => write(child, `${margin}  `)).join('')}${margin}</${type}>\n`;
}
