import type { Appender, LogEvent } from '@millrace/core';
import { clock, guardParts, joinFile, markBuiltIn } from '@millrace/core/internal';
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
  type LogFile,
  type Options,
} from '@millrace/core/spi';
import { resolvedInCode } from './naming/file-pattern.js';
import { CompositeTriggeringPolicy, type TriggeringPolicy } from './policies/policy.js';
import { Roller } from './roller.js';
import { idleLimits } from './strategies/limits.js';
import { endAfter, keepingAll, makePlan, resolved, termsOf, type Plan } from './strategies/plan.js';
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
  /** Gets the absolute path of each archive once that is complete. Retention waits for it, and a failure is reported. */
  readonly onRollover?: ((archive: string) => unknown) | undefined;
}

/** Writes to a file, and archives it by size or time. Processes and threads on one machine can share the file. */
export class RollingFileAppender extends LogFileAppender {
  static {
    markBuiltIn(this.prototype);
  }

  /** The absolute path of the live file; undefined if lines go straight to the names of `filePattern`. */
  readonly fileName: string | undefined;
  /** The names of archives, as an absolute path. */
  readonly filePattern: string;
  readonly #plan: Plan;
  /** Its file, while it runs. */
  #file: LogFile | undefined;
  #wasEmpty = false;

  constructor(options: RollingFileAppenderOptions);
  /** @internal */
  constructor(options: RollingFileAppenderOptions, scope: typeof codeScope);
  constructor(options: RollingFileAppenderOptions, scope: typeof codeScope = codeScope) {
    const values = readOptions('RollingFile', attributes, options, [
      ...APPENDER_PARTS,
      'policy',
      'strategy',
      'onRollover',
    ]);
    super(values, options);
    const { policy, strategy, onRollover } = options;
    const isCode = scope === codeScope;
    const fileName = isCode && values.fileName !== undefined ? resolvedInCode(values.fileName) : values.fileName;
    // Code may mean to do the rolling itself.
    if (!policy) scope.report(isCode ? 'info' : 'warn', 'There is no triggering policy, so the file never rolls.');
    this.#plan = makePlan({ ...values, fileName, policy, strategy, onRollover }, scope);
    for (const message of idleLimits(this.#plan)) scope.report('warn', message, 'filePattern');
    if (this.#plan.policy.seesEvents) guardParts(this, this.#plan.policy.isTriggeringEvent);
    this.fileName = this.#plan.fileName;
    this.filePattern = this.#plan.filePattern;
  }

  override append(event: LogEvent): void {
    const { policy } = this.#plan;
    if (policy.seesEvents && policy.isTriggeringEvent(event)) this.#roller?.roll(clock());
    super.append(event);
  }

  /** Rolls the file now, unless it is empty. Resolves when the archive is complete, and rejects if it cannot be made. */
  async rollover(): Promise<void> {
    if (!this.#roller)
      throw new Error(`"${this.name}" is not running. After a reload, ask the configuration for it again.`);
    this.#wasEmpty = (await this.#roller.rollAndArchive()) === false;
  }

  /** @internal The file that is being written. */
  get livePath(): string | undefined {
    return this.#file?.path;
  }

  /** @internal Whether the last `rollover` found nothing to roll. */
  get wasEmpty(): boolean {
    return this.#wasEmpty;
  }

  override stop(): void | Promise<void> {
    const stopped = super.stop();
    this.#file = undefined;
    return stopped;
  }

  /** When the first roll by time would be due for a file begun at `since`; undefined if it never rolls by time. */
  nextRollTime(since: number = clock()): number | undefined {
    const end = endAfter(this.#plan, since);
    return end === Infinity ? undefined : end;
  }

  protected lease(settings: FileSettings): FileLease {
    const own = resolved(this.#plan);
    const lease = joinFile({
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
    this.#file = lease.file;
    return lease;
  }

  get #roller(): Roller | undefined {
    return this.#file?.keeper as Roller | undefined;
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
    create({ policies, ...options }, scope): Appender {
      if (policies.length > 1)
        scope.report('info', 'Each of these policies applies. Log4j would use only the first: put them in Policies.');
      return new RollingFileAppender(
        { ...options, policy: policies.length > 0 ? new CompositeTriggeringPolicy({ policies }) : undefined },
        scope,
      );
    },
  }),
};
