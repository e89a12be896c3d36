import type { Appender } from '../event/contract.js';
import { readOptions, type Options } from '../plugins/attributes.js';
import { definePlugin } from '../plugins/plugin.js';

const attributes = { name: { type: 'name', default: 'null', description: 'The name that loggers refer to.' } } as const;

export const nullPlugins = {
  Null: definePlugin({
    name: 'Null',
    kind: 'appender',
    description: 'Discards every event.',
    attributes,
    create: ({ name }): Appender => new NullAppender({ name }),
  }),
};

/** Discards every event. */
export class NullAppender implements Appender {
  readonly name: string;

  constructor(options: Options<typeof attributes> = {}) {
    this.name = readOptions('Null', attributes, options).name;
  }

  append(): void {}
}
