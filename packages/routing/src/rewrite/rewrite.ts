import type { Appender, Filter, LogEvent } from '@millrace/core';
import { checkParts, markBuiltIn } from '@millrace/core/internal';
import {
  appenderAttributes,
  definePlugin,
  ForwardingAppender,
  many,
  one,
  readOptions,
  type AppenderRef,
  type ForwardingParts,
  type Options,
} from '@millrace/core/spi';

/** Changes events on their way to an appender. A plain object will do. */
export interface RewritePolicy {
  /** The event to pass on, usually `event.with(…)`; undefined to drop it. */
  rewrite(event: LogEvent): LogEvent | undefined;
}

/** Passes events through its policies, in order, and on to its appenders. */
export class RewriteAppender extends ForwardingAppender {
  static {
    markBuiltIn(this.prototype);
  }

  readonly #policies: readonly RewritePolicy[];

  constructor(
    options: Options<typeof appenderAttributes> & ForwardingParts & { readonly policies: readonly RewritePolicy[] },
  ) {
    super(readOptions('Rewrite', appenderAttributes, options, ['appenders', 'policies', 'filter']), options);
    this.#policies = checkParts('policies of Rewrite', 'rewrite(event)', options.policies);
  }

  append(given: LogEvent): void {
    let event: LogEvent | undefined = given;
    for (const policy of this.#policies) event &&= policy.rewrite(event);
    if (event) this.forward(event);
  }
}

export const rewritePlugins = {
  Rewrite: definePlugin({
    name: 'Rewrite',
    kind: 'appender',
    description: 'Passes events through its policies, in order, and on to its appenders.',
    attributes: appenderAttributes,
    children: {
      appenders: many<AppenderRef>('appenderRef'),
      policies: many<RewritePolicy>('rewritePolicy'),
      filter: one<Filter>('filter'),
    },
    create: (options): Appender => new RewriteAppender(options),
  }),
};
