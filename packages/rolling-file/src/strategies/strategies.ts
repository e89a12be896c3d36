import { checkParts, hasMethod } from '@millrace/core/internal';
import { definePlugin, many, noEffect, readOptions, type Options, type Values } from '@millrace/core/spi';
import type { RolloverAction } from '../jobs/actor.js';
import type { Numbering } from '../naming/numbering.js';
import type { DeleteAction } from '../retention/delete.js';

const common = {
  compressionLevel: {
    type: 'integer',
    description: 'From 0 to 9. If left out, 6 for .gz and .zip, 5 for .br and 3 for .zst.',
  },
  tempCompressedFilePattern: {
    type: 'path',
    description: 'Where to compress; a unique ending is added. By default, a dotfile beside the archive.',
  },
  stopCustomActionsOnError: noEffect('string', 'A failed action is reported, and the next one still runs.'),
} as const;

interface Actions {
  /** What to do with each new archive, and what to delete after that. */
  readonly actions?: readonly (RolloverAction | DeleteAction)[] | undefined;
}

/** Says what becomes of a rolled file, and of older ones. */
export abstract class RolloverStrategy {
  readonly compressionLevel: number | undefined;
  readonly tempCompressedFilePattern: string | undefined;
  /** Its Delete actions. */
  readonly actions: readonly DeleteAction[];
  /** @internal The others. */
  readonly customActions: readonly RolloverAction[];
  abstract readonly numbering: Numbering;
  /** The attribute that limits the number of files, if it was given. */
  abstract readonly limitName: string | undefined;

  constructor(values: Values<typeof common>, { actions = [] }: Actions) {
    if (values.compressionLevel !== undefined && values.compressionLevel > 9)
      throw new RangeError('compressionLevel must be from 0 to 9.');
    this.compressionLevel = values.compressionLevel;
    this.tempCompressedFilePattern = values.tempCompressedFilePattern;
    const others = Array.isArray(actions) ? actions.filter((action) => !isDelete(action)) : actions;
    this.customActions = checkParts('actions', 'execute(archive)', others as RolloverAction[]);
    this.actions = actions.filter(isDelete);
  }
}

function isDelete(action: RolloverAction | DeleteAction): action is DeleteAction {
  return hasMethod(action, 'select') && !hasMethod(action, 'execute');
}

const defaultAttributes = {
  min: { type: 'integer', default: 1, description: 'The lowest value of %i.' },
  max: {
    type: 'integer',
    description: 'The highest value of %i, 7 if left out. Past it, the oldest archive of the period is deleted.',
  },
  fileIndex: {
    type: ['max', 'min', 'nomax'],
    default: 'max',
    description: 'Whether the newest archive has the highest index or the lowest; nomax counts up for ever.',
  },
  ...common,
} as const;

/** Renames the live file to an archive. */
export class DefaultRolloverStrategy extends RolloverStrategy {
  readonly numbering: Numbering;
  readonly limitName: string | undefined;

  constructor(options: Options<typeof defaultAttributes> & Actions = {}) {
    const values = readOptions('DefaultRolloverStrategy', defaultAttributes, options, ['actions']);
    super(values, options);
    // As in Log4j, an index is at least 1, and a max below min means the default number of files.
    const min = Math.max(values.min, 1);
    const { max = 7, fileIndex } = values;
    this.numbering = { order: fileIndex, min, max: max < min ? min + 6 : max };
    this.limitName = values.max === undefined ? undefined : 'max';
  }
}

const directAttributes = {
  maxFiles: {
    type: 'integer',
    description: 'How many files of one period to keep, the live one included. All, if left out.',
  },
  ...common,
} as const;

/** Writes straight to the name that the file pattern gives, and never renames. For a RollingFile with no `fileName`. */
export class DirectWriteRolloverStrategy extends RolloverStrategy {
  readonly numbering: Numbering;
  readonly limitName: string | undefined;

  constructor(options: Options<typeof directAttributes> & Actions = {}) {
    const values = readOptions('DirectWriteRolloverStrategy', directAttributes, options, ['actions']);
    super(values, options);
    if (values.maxFiles !== undefined && values.maxFiles < 2) throw new RangeError('maxFiles must be at least 2.');
    this.numbering = { order: 'nomax', min: 1, max: values.maxFiles ?? Number.MAX_SAFE_INTEGER };
    this.limitName = values.maxFiles === undefined ? undefined : 'maxFiles';
  }
}

const children = { actions: many<RolloverAction | DeleteAction>('action') };

export const strategyPlugins = {
  DefaultRolloverStrategy: definePlugin({
    name: 'DefaultRolloverStrategy',
    kind: 'strategy',
    description: 'Renames the live file to an archive.',
    attributes: defaultAttributes,
    children,
    create: (options): RolloverStrategy => new DefaultRolloverStrategy(options),
  }),
  DirectWriteRolloverStrategy: definePlugin({
    name: 'DirectWriteRolloverStrategy',
    kind: 'strategy',
    description: 'Writes straight to the name that the file pattern gives. For a RollingFile with no fileName.',
    attributes: directAttributes,
    children,
    create: (options): RolloverStrategy => new DirectWriteRolloverStrategy(options),
  }),
};
