import { fitting, plugins } from './plugins.js';

const link = ({ name }) => `[${name}](#${name.toLowerCase()})`;
const plain = (text) => text.replace(/[|<*_$]/g, '\\$&');

/** These kinds have too many members to list wherever they fit. */
const KINDS = { appender: 'Appenders', layout: 'Layouts', filter: 'Filters', arbiter: 'Arbiters' };

function attributeRow([name, { type, required, default: fallback, description, aliases = [] }]) {
  const names = [name, ...aliases].map((word) => `\`${word}\``).join(', ');
  const initial = required ? 'required' : fallback === undefined || fallback === '' ? '' : `\`${fallback}\``;
  return `| ${names} | ${Array.isArray(type) ? type.join(', ') : type} | ${initial} | ${plain(description)} |`;
}

function childText(slot) {
  const what =
    slot.kind === '*' ? 'any element' : slot.kind in KINDS ? slot.kind : fitting(slot).map(link).join(' or ');
  return slot.many ? `${what} (any number)` : what;
}

function section({ name, aliases = [], description, attributes, children = {} }) {
  const all = Object.entries(attributes);
  const working = all.filter(([, { noEffect }]) => !noEffect);
  const reasons = new Map();
  for (const [key, { noEffect, description: reason }] of all)
    if (noEffect) reasons.set(reason, [...(reasons.get(reason) ?? []), `\`${key}\``]);
  return [
    `### ${name}`,
    plain(description) + (aliases.length > 0 ? ` Also called ${aliases.join(', ')}.` : ''),
    working.length > 0 &&
      ['| Attribute | Type | Default | Meaning |', '|---|---|---|---|', ...working.map(attributeRow)].join('\n'),
    Object.keys(children).length > 0 && `Holds: ${Object.values(children).map(childText).join('; ')}.`,
    reasons.size > 0 &&
      `Accepted, with no effect:\n\n${[...reasons].map(([reason, keys]) => `- ${keys.join(', ')}: ${plain(reason)}`).join('\n')}`,
  ].filter(Boolean);
}

export function markdown() {
  const homes = [...new Set(plugins.map(({ home }) => home))];
  const index = Object.entries(KINDS).map(([kind, title]) => `- ${title}: ${fitting({ kind }).map(link).join(', ')}`);
  return [
    '# Plugin reference',
    'Generated from the plugin declarations by `npm run generate`. Names are read in any letter case, and an arbiter may stand anywhere. [Configuration](configuration.md#values) explains the types.',
    index.join('\n'),
    ...homes.flatMap((home) => [`## ${home}`, ...plugins.filter((plugin) => plugin.home === home).flatMap(section)]),
  ].join('\n\n');
}
