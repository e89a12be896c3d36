import { fitting, plugins } from './plugins.js';

const LEVELS = ['OFF', 'FATAL', 'ERROR', 'WARN', 'INFO', 'DEBUG', 'TRACE', 'ALL'];
const ref = (name) => ({ $ref: `#/definitions/${name}` });
const anyCase = (word) => word.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);

/** Any value may be text, since text may hold a lookup. */
function attributeSchema({ type, description, default: fallback, noEffect }) {
  const other = type === 'boolean' ? ['boolean'] : ['number'];
  const examples = Array.isArray(type) ? type : type === 'level' ? LEVELS : undefined;
  return {
    description: noEffect ? `No effect. ${description}` : description,
    type: [...other, 'string'],
    default: fallback,
    examples,
  };
}

function pluginSchema({ description, attributes, children = {} }) {
  const elements = [...Object.values(children), { kind: 'arbiter' }].flatMap(fitting);
  const names = Object.entries(attributes).flatMap(([name, { aliases = [] }]) => [name, ...aliases]);
  // Log4j's manual writes the sections and the loggers in lower case.
  const keysOf = ({ name, kind, aliases = [] }) => [
    name,
    ...aliases,
    ...(/^(?:appenders|loggers?|propert(?:y|ies))$/.test(kind) ? [name[0].toLowerCase() + name.slice(1)] : []),
  ];
  return {
    description,
    type: 'object',
    properties: Object.fromEntries([
      ...elements.flatMap((element) => keysOf(element).map((key) => [key, ref(`${element.name}Elements`)])),
      ...Object.entries(attributes).map(([name, attribute]) => [name, attributeSchema(attribute)]),
    ]),
    patternProperties: { [`^(?:${[...names, 'type'].map(anyCase).join('|')})$`]: true },
    // The element of a plugin that is not ours.
    additionalProperties: { type: ['object', 'array'] },
  };
}

/** The JSON Schema of `log4j2.json` and `log4j2.yaml`. */
export function schema() {
  const definitions = plugins.flatMap((plugin) => {
    // In the strict form, "type" names another plugin.
    const element = { if: { type: 'object', required: ['type'] }, else: ref(plugin.name) };
    return [
      [plugin.name, pluginSchema(plugin)],
      [
        `${plugin.name}Elements`,
        {
          description: plugin.description,
          if: { type: 'array' },
          then: { type: 'array', items: element },
          else: element,
        },
      ],
    ];
  });
  return JSON.stringify({
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Millrace configuration',
    type: 'object',
    properties: { Configuration: ref('Configuration'), configuration: ref('Configuration') },
    definitions: Object.fromEntries(definitions),
  });
}
