import path from 'node:path';
import { definePlugin, many, one, readOptions, type Options } from '@millrace/core/spi';
import { beginAll, type PathCondition } from './conditions.js';
import { walk, type Found } from './walk.js';

const attributes = {
  basePath: { type: 'path', required: true, description: 'The folder to look in. Nothing outside it is deleted.' },
  maxDepth: { type: 'integer', default: 1, description: 'How many levels to look at; 1 is basePath alone.' },
  followLinks: {
    type: 'boolean',
    default: false,
    description: 'Follow symbolic links, as long as they stay inside basePath.',
  },
  testMode: { type: 'boolean', default: false, description: 'Delete nothing, and say at status INFO what would go.' },
} as const;

export interface Order {
  readonly recentFirst: boolean;
}

/** Removes old files after each roll. It spares live files and those that are being compressed. */
export class DeleteAction {
  readonly basePath: string;
  readonly testMode: boolean;
  readonly #maxDepth: number;
  readonly #followLinks: boolean;
  readonly #conditions: readonly PathCondition[];
  readonly #recentFirst: boolean;

  constructor(
    options: Options<typeof attributes> & {
      readonly conditions: readonly PathCondition[];
      readonly sorter?: Order | undefined;
    },
  ) {
    const values = readOptions('Delete', attributes, options, ['conditions', 'sorter']);
    if (!options.conditions?.length) throw new RangeError('It needs at least one condition.');
    this.basePath = path.resolve(values.basePath);
    this.testMode = values.testMode;
    this.#maxDepth = values.maxDepth;
    this.#followLinks = values.followLinks;
    this.#conditions = options.conditions;
    this.#recentFirst = options.sorter?.recentFirst ?? true;
  }

  /** @internal The files that the conditions accept. */
  async select(): Promise<Found> {
    const { files, stateFolders } = await walk(this.basePath, this.#maxDepth, this.#followLinks);
    // Rolls can come faster than the file system's clock ticks; the higher number is then the newer.
    files.sort((a, b) => a.modified - b.modified || a.path.localeCompare(b.path, 'en', { numeric: true }));
    if (this.#recentFirst) files.reverse();
    return { files: files.filter(beginAll(this.#conditions)), stateFolders };
  }
}

export const deletePlugins = {
  Delete: definePlugin({
    name: 'Delete',
    kind: 'action',
    description:
      'After each roll, removes the files that all of its conditions accept. They see the newest file first.',
    // A condition that is left out would widen what is deleted.
    allOrNothing: true,
    attributes,
    children: { conditions: many<PathCondition>('condition'), sorter: one<Order>('sorter') },
    create: (options): DeleteAction => new DeleteAction(options),
  }),
  SortByModificationTime: definePlugin({
    name: 'SortByModificationTime',
    kind: 'sorter',
    description: "The order in which Delete's conditions see the files.",
    attributes: { recentFirst: { type: 'boolean', default: true, description: 'The newest first.' } },
    create: (order): Order => order,
  }),
};
