import { definePlugin, readOptions, type Options, type Values } from '@millrace/core/spi';
import type { FilePattern } from '../naming/file-pattern.js';
import type { Period, TriggeringPolicy } from './policy.js';
import { Schedule } from './schedule.js';

const attributes = {
  schedule: {
    type: 'string',
    default: '0 0 0 * * ?',
    description: "When to roll, in Quartz's cron syntax or the five fields of Unix.",
  },
  evaluateOnStartup: {
    type: 'boolean',
    default: false,
    description: 'Roll at start-up if a roll came due while the application was stopped.',
  },
} as const;

/** Rolls on a schedule, even while nothing is logged. */
export class CronTriggeringPolicy implements TriggeringPolicy {
  /** @internal */
  readonly values: Values<typeof attributes>;

  constructor(options: Options<typeof attributes> = {}) {
    this.values = readOptions('CronTriggeringPolicy', attributes, options);
    // Refuse a bad schedule now, while there is a place to report it at.
    new Schedule(this.values.schedule);
  }

  periods({ since, started }: { readonly since: number; readonly started: number }, pattern: FilePattern): Period[] {
    const schedule = new Schedule(this.values.schedule, pattern.zoneId);
    const from = this.values.evaluateOnStartup ? since : Math.max(since, started);
    let label: number | undefined;
    // As in Log4j, an archive bears the time at which its period began.
    return [
      { end: schedule.next(from), rollsWhenIdle: true, label: () => (label ??= schedule.previous(from) ?? from) },
    ];
  }
}

export const cronPlugins = {
  CronTriggeringPolicy: definePlugin({
    name: 'CronTriggeringPolicy',
    kind: 'policy',
    description: 'Rolls on a schedule, even while nothing is logged.',
    attributes,
    create: (options): TriggeringPolicy => new CronTriggeringPolicy(options),
  }),
};
