import type { Appender } from '../event/contract.js';
import { definePlugin } from '../plugins/plugin.js';

export const nullPlugins = {
  Null: definePlugin({
    name: 'Null',
    kind: 'appender',
    description: 'Discards every event.',
    attributes: { name: { type: 'name', default: 'null', description: 'The name that loggers refer to.' } },
    create: ({ name }): Appender => new NullAppender({ name }),
  }),
};

/** Discards every event. */
export class NullAppender implements Appender {
  readonly name: string;

  constructor(options: { readonly name?: string | undefined } = {}) {
    this.name = options.name ?? 'null';
  }

  append(): void {}
}
