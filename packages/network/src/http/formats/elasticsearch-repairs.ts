// Which names, depths and lengths a store takes depends on the mapping of its index. So a document is sent as the layout
// wrote it, and changed only after the store has refused it.
import { clock } from '@millrace/core/internal';
import { fitText } from '../../syslog/fit.js';
import { parsed } from './format.js';

/** In the words of Elasticsearch, and of OpenSearch. */
export const LACKS_TIME: RegExp = /timestamp field \[@timestamp\] is missing|single-valued timestamp field/;

/** An index maps twenty levels of objects by default, and a dot in a name begins a level too. */
const MAX_DEPTH = 20;

/** The most bytes that Lucene takes for one keyword. */
const MAX_TERM = 32_766;

/** The document in a form that may be taken, or undefined if nothing can be done about the store's complaint. */
export function repaired(document: string, complaint: string): string | undefined {
  const data = parsed(document);
  if (data === undefined) return undefined;
  // The store's own names begin with an underscore, and it has many ways to complain of one.
  const [, metadata] = /\[(_\w+)[\].]/.exec(complaint) ?? [];
  const cutsTerms = complaint.includes('immense term');
  const repair = (value: unknown, depth: number): unknown => {
    if (typeof value === 'string')
      return cutsTerms && Buffer.byteLength(value) > MAX_TERM ? fitText(value, MAX_TERM, Buffer.byteLength) : value;
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => repair(item, depth));
    if (depth >= MAX_DEPTH) return repair(JSON.stringify(value), depth);
    const members = Object.entries(value).map(([key, member]) => {
      let name = depth === 0 && key.split('.', 1)[0] === metadata ? `_${key}` : legal(key, MAX_DEPTH - depth);
      while (name !== key && Object.hasOwn(value, name)) name = `_${name}`;
      return [name, repair(member, depth + name.split('.').length)];
    });
    return Object.fromEntries(members);
  };
  const json = JSON.stringify(repair(data, 0));
  const better = LACKS_TIME.test(complaint) ? withTime(json, clock()) : json;
  return better === JSON.stringify(data) ? undefined : better;
}

/** A dot separates the parts of a name, none of which may be blank. Otherwise it is spelled as the ECS template does. */
function legal(name: string, maxParts: number): string {
  const parts = name.split('.');
  if (parts.length <= maxParts && parts.every((part) => part.trim())) return name;
  return name.replace(/[.\s]/g, (char) => `_${char.charCodeAt(0).toString(16).toUpperCase()}`) || '_';
}

/** A document with a `@timestamp`, which is this time unless it has one. */
export function withTime(document: string, time: number): string {
  if (document.includes('"@timestamp"') && Object.hasOwn(Object(parsed(document)) as object, '@timestamp'))
    return document;
  return `{"@timestamp":"${new Date(time).toISOString()}"${/^\{\s*\}/.test(document) ? '' : ','}${document.slice(1)}`;
}
