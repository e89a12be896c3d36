// The attribute tables of our plugins as TypeScript, from which `ConfigurationObject` is made.

const union = (words) => words.map((word) => JSON.stringify(word)).join(' | ') || 'never';
const comment = (text) => `/** ${text.replaceAll('*/', '*\\/')} */`;

function members([name, { type, description, required, aliases = [], isList, noEffect }]) {
  const declared = Array.isArray(type) ? `readonly ${JSON.stringify(type)}` : `'${type}'`;
  const value = `Value<${declared}>${isList ? ' | readonly string[]' : ''}`;
  const isRequired = required && aliases.length === 0;
  return [name, ...aliases].map(
    (key) =>
      `${comment(noEffect ? `No effect. ${description}` : description)}\n` +
      `readonly ${JSON.stringify(key)}${isRequired ? `: ${value}` : `?: ${value} | undefined`};`,
  );
}

function entries({ name, aliases = [], kind, description, attributes, children = {} }) {
  const holds = union([...new Set(Object.values(children).map((slot) => slot.kind))]);
  const table = Object.entries(attributes).flatMap(members).join('\n');
  return [
    `${comment(description)}\n${name}: { kind: '${kind}'; holds: ${holds}; attributes: {\n${table}\n} };`,
    ...aliases.map((alias) => `${comment(`The same as ${name}.`)}\n${JSON.stringify(alias)}: Elements['${name}'];`),
  ];
}

/** The lines of a module that has the kind and the attributes of each element, and the kinds of element that it holds. */
export function elementTypes(plugins) {
  return [
    `import type { Attribute, GivenValue } from '@millrace/core/spi';`,
    '/** What an attribute of this type takes. Text with a lookup in it can stand for any value. */',
    "export type Value<Type extends Attribute['type']> = GivenValue<{ type: Type; description: string }> | `${string}\\${${string}}${string}`;",
    '/** Each element of our own packages, by name. */',
    'export interface Elements {',
    ...plugins.flatMap(entries),
    '}',
  ];
}
