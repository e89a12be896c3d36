import type { Appender, Filter, LogEvent } from '@millrace/core';
import { hasStack, markBuiltIn } from '@millrace/core/internal';
import {
  appenderAttributes,
  AppenderGroup,
  AppenderRef,
  definePlugin,
  fallbacks,
  many,
  messageOf,
  one,
  readOptions,
  refsTo,
  status,
  type AppenderTarget,
  type Options,
} from '@millrace/core/spi';

const attributes = {
  ...appenderAttributes,
  retryIntervalSeconds: {
    type: 'number',
    default: 60,
    aliases: ['retryInterval'],
    description: 'How long after a failure the primary is left alone.',
  },
} as const;

/** The options of a FailoverAppender. */
export interface FailoverAppenderOptions extends Options<typeof attributes> {
  /** A built-in one needs `ignoreExceptions: false`. */
  readonly primary: Appender;
  /** Tried in order when the primary fails. */
  readonly failovers: readonly AppenderTarget[];
  readonly filter?: Filter | undefined;
}

/** Writes to its primary appender, and while that fails, to the first of the others that works. */
export class FailoverAppender implements Appender {
  static {
    markBuiltIn(this.prototype);
  }

  readonly name: string;
  readonly filter: Filter | undefined;
  readonly ignoreExceptions: boolean;
  readonly #primary: AppenderRef;
  readonly #failovers: readonly AppenderRef[];
  readonly #interval: number;
  #running = new AppenderGroup();
  #failedAt = -Infinity;

  constructor(options: FailoverAppenderOptions) {
    const values = readOptions('Failover', attributes, options, ['primary', 'failovers', 'filter']);
    this.name = values.name;
    this.filter = options.filter;
    this.ignoreExceptions = values.ignoreExceptions;
    this.#primary = new AppenderRef(options.primary);
    this.#failovers = refsTo(options.failovers);
    this.#interval = values.retryIntervalSeconds * 1000;
  }

  start(): void {
    for (const { appender } of [...this.#failovers, this.#primary]) this.#running.add(appender);
    fallbacks.set(this.#primary.appender, this.#divert);
  }

  append(event: LogEvent): void {
    if (Math.abs(event.time - this.#failedAt) < this.#interval) return this.#divert(event);
    try {
      this.#primary.send(event);
    } catch (error) {
      // A full stack is no fault of the primary's.
      if (!hasStack()) throw error;
      this.#failedAt = event.time;
      status.warn(
        `Failover "${this.name}" turns from "${this.#primary.appender.name}": ${messageOf(error)}`,
        `failover ${this.name}`,
      );
      this.#divert(event);
    }
  }

  flush(): Promise<void> {
    return this.#running.flush();
  }

  async stop(): Promise<void> {
    const [primary, running] = [this.#primary.appender, this.#running];
    // It may be started again before this is over.
    this.#running = new AppenderGroup();
    try {
      // The primary may yet hand events back, so the others must still be running.
      await primary.flush?.();
    } finally {
      if (this.#running.members.size === 0 && fallbacks.get(primary) === this.#divert) fallbacks.delete(primary);
      await running.stop();
    }
  }

  readonly #divert = (event: LogEvent): void => {
    let failure: unknown;
    for (const ref of this.#failovers) {
      try {
        return ref.send(event);
      } catch (error) {
        failure = error;
      }
    }
    throw new Error(`Every appender of Failover "${this.name}" failed, the last with: ${messageOf(failure)}`);
  };
}

export const failoverPlugins = {
  Failover: definePlugin({
    name: 'Failover',
    kind: 'appender',
    description: 'Writes to its primary appender, and while that fails, to the first of its Failovers that works.',
    attributes: {
      ...attributes,
      primary: { type: 'name', required: true, description: "The primary appender's name." },
    },
    children: { failovers: one<AppenderRef[]>('failovers'), filter: one<Filter>('filter') },
    create({ failovers = [], ...options }, scope): Appender {
      const primary = scope.appender(options.primary);
      if (primary.ignoreExceptions)
        scope.report('warn', `"${primary.name}" never fails over unless it has ignoreExceptions="false".`, 'primary');
      return new FailoverAppender({ ...options, primary, failovers });
    },
  }),
  Failovers: definePlugin({
    name: 'Failovers',
    kind: 'failovers',
    description: 'The appenders that a Failover turns to, in order.',
    attributes: {},
    children: { refs: many<AppenderRef>('appenderRef') },
    create: ({ refs }): AppenderRef[] => refs,
  }),
};
