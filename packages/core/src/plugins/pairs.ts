import { definePlugin } from './plugin.js';

/** A `KeyValuePair` element. */
export interface KeyValuePair {
  readonly key: string;
  readonly value: string;
}

/** A `Property` element. Its value may hold lookups that are resolved for each event. */
export interface Property {
  readonly name: string;
  readonly value: string;
}

export const pairPlugins = {
  KeyValuePair: definePlugin({
    name: 'KeyValuePair',
    kind: 'keyValuePair',
    description: 'A key and a value, for the element that holds it.',
    attributes: {
      key: { type: 'name', required: true, description: 'The key.' },
      value: { type: 'string', default: '', description: 'The value.' },
    },
    create: (pair): KeyValuePair => pair,
  }),
  Property: definePlugin({
    name: 'Property',
    kind: 'property',
    description:
      'A named value. In Properties it defines ${name}; in a logger it is added to the context of each event.',
    attributes: {
      name: { type: 'name', required: true, description: 'The name.' },
      value: { type: 'string', default: '', description: "The value, which may also be the element's text." },
    },
    create: (property): Property => property,
  }),
};
