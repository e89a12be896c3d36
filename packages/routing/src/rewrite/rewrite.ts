import type { Appender, Filter, LogEvent, RewritePolicy } from '@millrace/core';
import { appenderPolicies, checkParts, guardParts, isAsync, markBuiltIn, synchronous } from '@millrace/core/internal';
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

export type { RewritePolicy };

/** Checks the policies that an appender is given, and has what they log kept from it. */
export function takePolicies(appender: Appender, policies: readonly RewritePolicy[]): readonly RewritePolicy[] {
  const methods = checkParts('rewrite policies', 'rewrite(event)', policies).map(({ rewrite }) => rewrite);
  if (methods.some(isAsync)) throw new TypeError('A rewrite policy must not be async: an event cannot wait for it.');
  guardParts(appender, ...methods);
  appenderPolicies.set(appender, policies);
  return policies;
}

export function rewritten(policy: RewritePolicy, event: LogEvent): LogEvent | undefined {
  return synchronous(policy.rewrite(event)) as LogEvent | undefined;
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
    this.#policies = takePolicies(this, options.policies);
  }

  append(given: LogEvent): void {
    let event: LogEvent | undefined = given;
    for (const policy of this.#policies) event &&= rewritten(policy, event);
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
