import type { Filter as Contract, FilterResult, LogEvent } from '@millrace/api';

export type { Appender, FilterResult, Layout } from '@millrace/api';

/** Changes events on their way to the appenders. A plain object will do. */
export interface RewritePolicy {
  /** The event to pass on, usually `event.with(...)`; undefined to drop it. */
  rewrite(event: LogEvent): LogEvent | undefined;
}

/** Decides whether an event goes on. */
export interface Filter extends Contract {}

/** Decides whether an event goes on. `Filter.Result` has its answers. */
export const Filter: { readonly Result: { readonly [Result in FilterResult]: Result } } = Object.freeze({
  Result: Object.freeze({ ACCEPT: 'ACCEPT', NEUTRAL: 'NEUTRAL', DENY: 'DENY' }),
});
