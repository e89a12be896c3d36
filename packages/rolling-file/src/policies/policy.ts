import { definePlugin, many } from '@millrace/core/spi';
import type { FilePattern } from '../naming/file-pattern.js';

/** The stretch of time that a live file covers. */
export interface Period {
  readonly end: number;
  /** Whether it rolls at its end even if nothing is logged. */
  readonly rollsWhenIdle: boolean;
  /** The time that `%d` shows for it. */
  label(): number;
}

/** Says when a file rolls. */
export interface TriggeringPolicy {
  /** A file that is larger rolls before the next line. */
  readonly maxSize?: number | undefined;
  /** A file that is at least this large rolls at start-up. */
  readonly startupSize?: number | undefined;
  /** The periods of a file that was last written or begun at `since`, for an appender that `started` then. */
  periods?(times: { readonly since: number; readonly started: number }, pattern: FilePattern): Period[];
  /** What is wrong with using it for this pattern. */
  problemWith?(pattern: FilePattern): string | undefined;
}

/** Rolls when any of its policies says so. */
export class CompositeTriggeringPolicy implements TriggeringPolicy {
  readonly maxSize: number;
  readonly startupSize: number;
  readonly #policies: readonly TriggeringPolicy[];

  constructor({ policies }: { readonly policies: readonly TriggeringPolicy[] }) {
    this.#policies = policies;
    this.maxSize = Math.min(...policies.map(({ maxSize = Infinity }) => maxSize));
    this.startupSize = Math.min(...policies.map(({ startupSize = Infinity }) => startupSize));
  }

  /** @internal Deeply equal for policies that roll alike, however they are nested or ordered. */
  get terms(): Set<TriggeringPolicy> {
    return new Set(this.#policies.flatMap((policy) => [...((policy as Partial<this>).terms ?? [policy])]));
  }

  periods(times: { readonly since: number; readonly started: number }, pattern: FilePattern): Period[] {
    return this.#policies.flatMap((policy) => policy.periods?.(times, pattern) ?? []);
  }

  problemWith(pattern: FilePattern): string | undefined {
    return this.#policies.map((policy) => policy.problemWith?.(pattern)).find(Boolean);
  }
}

export const compositePlugins = {
  Policies: definePlugin({
    name: 'Policies',
    kind: 'policy',
    description: 'Rolls when any of its policies says so.',
    attributes: {},
    children: { policies: many<TriggeringPolicy>('policy') },
    create: (options): TriggeringPolicy => new CompositeTriggeringPolicy(options),
  }),
};
