import { absolutePath, clock, path, realPath, usablePath, workingFolder } from '@millrace/core/internal';
import {
  codeScope,
  definePlugin,
  many,
  one,
  readOptions,
  safeName,
  type Lookups,
  type Options,
} from '@millrace/core/spi';
import { resolvedInCode } from '../naming/file-pattern.js';
import { runLater, type Steps } from '../steps.js';
import { beginAll, couldAccept, required, type PathCondition } from './conditions.js';
import { walk, type Found } from './walk.js';

const attributes = {
  basePath: {
    type: 'path',
    required: true,
    description: 'The folder to look in. Nothing outside it is deleted. $${…} is resolved at each roll.',
  },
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

type DeleteOptions = Options<typeof attributes> & {
  readonly conditions: readonly PathCondition[];
  readonly sorter?: Order | undefined;
};

export type Selection = Found & { readonly base: string };

let collator: Intl.Collator | undefined;

function compareNames(a: string, b: string): number {
  return (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
}

/** Removes old files after each roll. It spares live files and those that are being compressed. */
export class DeleteAction {
  readonly basePath: string;
  readonly testMode: boolean;
  /** @internal Not private, so that two actions can be compared. */
  readonly search: {
    readonly maxDepth: number;
    readonly followLinks: boolean;
    readonly conditions: readonly PathCondition[];
    readonly recentFirst: boolean;
  };
  readonly #base: () => string;

  constructor(options: DeleteOptions);
  /** @internal `lookups` are a file's, which have been resolved once already. */
  constructor(options: DeleteOptions, lookups: Lookups);
  constructor(options: DeleteOptions, lookups?: Lookups) {
    const values = readOptions('Delete', attributes, options, ['conditions', 'sorter']);
    required(options.conditions ?? []);
    const [folder, written] = [workingFolder(), lookups ? values.basePath : resolvedInCode(values.basePath)];
    this.basePath = absolutePath(written);
    this.#base = () =>
      usablePath(
        path.resolve(folder, (lookups ?? codeScope.lookups).resolve(written, { time: clock(), escape: safeName })),
      );
    this.testMode = values.testMode;
    const { maxDepth, followLinks } = values;
    const recentFirst = options.sorter?.recentFirst ?? true;
    this.search = { maxDepth, followLinks, conditions: options.conditions, recentFirst };
  }

  /** @internal The files that the conditions accept. */
  select(): Promise<Selection> {
    return runLater(this.selecting());
  }

  /** @internal The same, in steps. */
  *selecting(): Steps<Selection> {
    const { maxDepth, followLinks, conditions, recentFirst } = this.search;
    const base = this.#base();
    const { files, stateFolders } = yield* walk(base, maxDepth, followLinks);
    // Rolls can come faster than the file system's clock ticks; the higher number is then the newer.
    files.sort((a, b) => a.modified - b.modified || compareNames(a.path, b.path));
    if (recentFirst) files.reverse();
    return { files: files.filter(beginAll(conditions)), stateFolders, base };
  }

  /** @internal Why it would never remove the file at a real path, if that is plain from its name. */
  whyNever(file: string): string | undefined {
    const { maxDepth, conditions } = this.search;
    const names = path.relative(realPath(this.#base()), file).split(path.sep);
    // One for another folder is meant for other files.
    if (names[0] === '..' || path.isAbsolute(names.join(path.sep))) return undefined;
    if (names.length > maxDepth) return `it needs maxDepth="${names.length}"`;
    return couldAccept(conditions, names.join('/')) ? undefined : `IfFileName does not match ${names.join('/')}`;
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
    create: (options, scope): DeleteAction => new DeleteAction(options, scope.lookups),
  }),
  SortByModificationTime: definePlugin({
    name: 'SortByModificationTime',
    kind: 'sorter',
    description: "The order in which Delete's conditions see the files.",
    attributes: { recentFirst: { type: 'boolean', default: true, description: 'The newest first.' } },
    create: (order): Order => order,
  }),
};
