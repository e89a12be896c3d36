import type { Filter, Layout } from '../event/contract.js';

/** The attributes that every appender has. */
export const appenderAttributes = {
  name: { type: 'name', required: true, description: 'The name that loggers refer to.' },
  ignoreExceptions: {
    type: 'boolean',
    default: true,
    description:
      'If false, an event that cannot be delivered at once is refused rather than kept, so that Failover can divert it.',
  },
} as const;

/** The options of an appender that are children in a file. */
export interface AppenderParts {
  /** How events become text: `%m%n` unless given. */
  readonly layout?: Layout | undefined;
  readonly filter?: Filter | undefined;
}

/** The keys of `AppenderParts`, for `readOptions`. */
export const APPENDER_PARTS: readonly string[] = ['layout', 'filter'];
