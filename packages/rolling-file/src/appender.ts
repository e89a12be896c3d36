import type { Appender } from '@millrace/core';
import { joinFile } from '@millrace/core/internal';
import {
  APPENDER_PARTS,
  appenderSlots,
  codeScope,
  definePlugin,
  fileAttributes,
  LogFileAppender,
  many,
  one,
  readOptions,
  type AppenderParts,
  type FileLease,
  type FileSettings,
  type Options,
} from '@millrace/core/spi';
import { CompositeTriggeringPolicy, type TriggeringPolicy } from './policies/policy.js';
import { Roller } from './roller.js';
import { keepingAll, makePlan, resolved, termsOf, type Plan } from './strategies/plan.js';
import type { RolloverStrategy } from './strategies/strategies.js';

const attributes = {
  fileName: { type: 'path', description: 'The live file. Without it, lines go straight to the names of filePattern.' },
  filePattern: {
    type: 'path',
    required: true,
    description:
      'The names of archives: %d is the date and %i the index. End it in .gz, .zip, .br or .zst to compress.',
  },
  ...fileAttributes,
} as const;

/** The options of a RollingFileAppender. */
export interface RollingFileAppenderOptions extends Options<typeof attributes>, AppenderParts {
  /** When to roll. */
  readonly policy?: TriggeringPolicy | undefined;
  /** What becomes of a rolled file, and of older ones. */
  readonly strategy?: RolloverStrategy | undefined;
}

/** Writes to a file, and archives it by size or time. Processes and threads on one machine can share the file. */
export class RollingFileAppender extends LogFileAppender {
  readonly #plan: Plan;

  constructor(options: RollingFileAppenderOptions);
  /** @internal */
  constructor(options: RollingFileAppenderOptions, scope: typeof codeScope);
  constructor(options: RollingFileAppenderOptions, scope: typeof codeScope = codeScope) {
    const values = readOptions('RollingFile', attributes, options, [...APPENDER_PARTS, 'policy', 'strategy']);
    super(values, options);
    this.#plan = makePlan({ ...values, policy: options.policy, strategy: options.strategy }, scope);
  }

  /** When the first roll by time would be due for a file begun at `since`; undefined if it never rolls by time. */
  nextRollTime(since: number = Date.now()): number | undefined {
    const { policy, pattern } = this.#plan;
    const end = Math.min(...policy.periods({ since, started: since }, pattern).map((period) => period.end));
    return end === Infinity ? undefined : end;
  }

  protected lease(settings: FileSettings): FileLease {
    const own = resolved(this.#plan);
    return joinFile({
      name: this.name,
      path: own.key,
      settings,
      actsOnStartup: own.policy.startupSize < Infinity,
      terms: termsOf(own),
      hasMoved: () => resolved(own).root.real !== own.root.real,
      keep(file, roller, isDisputed) {
        const plan = isDisputed ? keepingAll(own) : own;
        return (roller as Roller | undefined)?.adopt(plan) ?? new Roller(file, plan);
      },
    });
  }
}

export const appenderPlugins = {
  RollingFile: definePlugin({
    name: 'RollingFile',
    aliases: ['RollingRandomAccessFile'],
    kind: 'appender',
    description: 'Writes to a file, and archives it by size or time.',
    attributes,
    children: {
      ...appenderSlots,
      policies: many<TriggeringPolicy>('policy'),
      strategy: one<RolloverStrategy>('strategy'),
    },
    create: ({ policies, ...options }, scope): Appender =>
      new RollingFileAppender(
        { ...options, policy: policies.length > 0 ? new CompositeTriggeringPolicy({ policies }) : undefined },
        scope,
      ),
  }),
};
