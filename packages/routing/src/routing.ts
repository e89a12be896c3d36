import type { Appender, Filter, LogEvent } from '@millrace/core';
import { configuring, markBuiltIn, needStack, workingFolder, wrongArgument, Lacking } from '@millrace/core/internal';
import {
  appenderAttributes,
  AppenderGroup,
  AppenderRef,
  codeScope,
  definePlugin,
  one,
  readOptions,
  status,
  type Options,
} from '@millrace/core/spi';
import { rewritten, takePolicies, type RewritePolicy } from './rewrite/rewrite.js';
import { keyFunction, type Route, type Routes } from './routes.js';

const MAX_DELAY = 2 ** 31 - 1;

const UNITS = {
  NANOSECONDS: 1e-6,
  MICROSECONDS: 1e-3,
  MILLISECONDS: 1,
  SECONDS: 1000,
  MINUTES: 60_000,
  HOURS: 3_600_000,
  DAYS: 86_400_000,
};

const purgeAttributes = {
  timeToLive: { type: 'number', required: true, description: 'How long a route may go unused.' },
  checkInterval: { type: 'number', description: 'How often to look; timeToLive if left out.' },
  timeUnit: {
    type: Object.keys(UNITS) as (keyof typeof UNITS)[],
    default: 'MINUTES',
    description: 'The unit of both.',
  },
} as const;

/** Stops the appenders of routes that have not been used for a while. The next event starts them again. */
export class IdlePurgePolicy {
  /** In milliseconds. */
  readonly timeToLive: number;
  /** In milliseconds. */
  readonly checkInterval: number;

  constructor(options: Options<typeof purgeAttributes>) {
    const {
      timeToLive,
      checkInterval = timeToLive,
      timeUnit,
    } = readOptions('IdlePurgePolicy', purgeAttributes, options);
    this.timeToLive = timeToLive * UNITS[timeUnit];
    this.checkInterval = Math.min(Math.max(checkInterval * UNITS[timeUnit], 10), MAX_DELAY);
  }
}

const attributes = {
  ...appenderAttributes,
  maxRoutes: {
    type: 'integer',
    default: 256,
    description: 'How many made appenders may run. Past that, the one unused longest is stopped.',
  },
} as const;

/** The options of a RoutingAppender. */
export interface RoutingAppenderOptions extends Options<typeof attributes>, Routes {
  readonly purgePolicy?: IdlePurgePolicy | undefined;
  readonly rewritePolicy?: RewritePolicy | undefined;
  readonly filter?: Filter | undefined;
}

/** Sends each event to the appender for its key. */
export class RoutingAppender implements Appender {
  static {
    markBuiltIn(this.prototype);
  }

  readonly name: string;
  readonly filter: Filter | undefined;
  readonly ignoreExceptions: boolean;
  readonly #options: RoutingAppenderOptions;
  readonly #folder = workingFolder();
  readonly #maxRoutes: number;
  readonly #keyOf: (event: LogEvent) => string;
  readonly #routes = new Map<string | undefined, AppenderRef | Exclude<Route['appender'], Appender>>();
  /** The made appenders by key, the one unused longest first. */
  readonly #open = new Map<string, { readonly ref: AppenderRef; readonly holder: AppenderGroup; usedAt: number }>();
  readonly #fixed = new AppenderGroup();
  readonly #stopping = new Set<Promise<void>>();
  #timer: NodeJS.Timeout | undefined;

  constructor(options: RoutingAppenderOptions) {
    const values = readOptions('Routing', attributes, options, [
      'pattern',
      'routes',
      'purgePolicy',
      'rewritePolicy',
      'filter',
    ]);
    if (!options.routes?.length) throw new Lacking('It needs at least one Route.');
    const { pattern, rewritePolicy, purgePolicy } = options;
    if (typeof pattern !== 'string' && typeof pattern !== 'function')
      wrongArgument('The pattern of Routing must be text or a function', pattern);
    if (rewritePolicy) takePolicies(this, [rewritePolicy]);
    if (purgePolicy && !(purgePolicy.timeToLive >= 0 && purgePolicy.checkInterval > 0))
      wrongArgument('The purgePolicy of Routing must be an IdlePurgePolicy', purgePolicy);
    this.name = values.name;
    this.filter = options.filter;
    this.ignoreExceptions = values.ignoreExceptions;
    this.#options = options;
    this.#maxRoutes = values.maxRoutes;
    this.#keyOf = keyFunction(options.pattern, codeScope.lookups);
    for (const { key, appender } of options.routes) {
      if (!this.#routes.has(key))
        this.#routes.set(key, typeof appender === 'function' ? appender : new AppenderRef(appender));
    }
  }

  start(): void {
    for (const route of this.#routes.values()) if (typeof route !== 'function') this.#fixed.add(route.appender);
    const policy = this.#options.purgePolicy;
    if (!policy || this.#timer) return;
    this.#timer = setInterval(
      () => this.#closeWhile((usedAt) => Date.now() - usedAt >= policy.timeToLive),
      policy.checkInterval,
    );
    this.#timer.unref?.();
  }

  append(given: LogEvent): void {
    const event = this.#options.rewritePolicy ? rewritten(this.#options.rewritePolicy, given) : given;
    if (!event) return;
    const key = this.#keyOf(event);
    const route = this.#routes.get(key) ?? this.#routes.get(undefined);
    if (!route) return status.info(`Routing "${this.name}" has no route for "${key}".`, `no route ${this.name}`);
    const ref = typeof route === 'function' ? this.#made(key, event, route) : route;
    if (this.ignoreExceptions) ref.deliver(event);
    else ref.send(event);
  }

  async flush(): Promise<void> {
    await Promise.all([
      this.#fixed.flush(),
      ...[...this.#open.values()].map(({ holder }) => holder.flush()),
      ...this.#stopping,
    ]);
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#closeWhile(() => true);
    await Promise.all([this.#fixed.stop(), ...this.#stopping]);
  }

  #made(key: string, event: LogEvent, make: (key: string, event: LogEvent) => Appender): AppenderRef {
    let open = this.#open.get(key);
    if (!open) {
      // One that was half started would stay so.
      needStack();
      this.#closeWhile(() => this.#open.size >= this.#maxRoutes);
      // Each key holds its appender by itself, since several may be given the same one.
      const appender = configuring(this.#folder, () => make(key, event));
      open = { ref: new AppenderRef(appender), holder: new AppenderGroup(), usedAt: 0 };
      open.holder.add(open.ref.appender);
    }
    open.usedAt = event.time;
    this.#open.delete(key);
    this.#open.set(key, open);
    return open.ref;
  }

  #closeWhile(shouldClose: (usedAt: number) => boolean): void {
    for (const [key, { holder, usedAt }] of this.#open) {
      if (!shouldClose(usedAt)) return;
      this.#open.delete(key);
      const stopped = holder.stop().then(() => void this.#stopping.delete(stopped));
      this.#stopping.add(stopped);
    }
  }
}

export const routingPlugins = {
  Routing: definePlugin({
    name: 'Routing',
    kind: 'appender',
    description: 'Sends each event to the appender for its key.',
    attributes,
    children: {
      routes: one<Routes>('routes'),
      purgePolicy: one<IdlePurgePolicy>('purgePolicy'),
      rewritePolicy: one<RewritePolicy>('rewritePolicy'),
      filter: one<Filter>('filter'),
    },
    create: ({ routes = { pattern: '', routes: [] }, ...options }): Appender =>
      new RoutingAppender({ ...options, ...routes }),
  }),
  IdlePurgePolicy: definePlugin({
    name: 'IdlePurgePolicy',
    kind: 'purgePolicy',
    description: 'Stops the appenders of routes that have not been used for a while.',
    attributes: purgeAttributes,
    create: (options): IdlePurgePolicy => new IdlePurgePolicy(options),
  }),
};
