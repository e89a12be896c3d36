import { CallEvent } from '../event/call-event.js';
import type { Appender, Filter } from '../event/contract.js';
import { Level, toLevel, type LevelLike } from '../event/level.js';
import type { LogEvent } from '../event/log-event.js';
import { allOf } from '../filters/match.js';
import { checkAppender, optionalFilter, wrongArgument } from '../plugins/arguments.js';
import { definePlugin, one } from '../plugins/plugin.js';
import { Lacking } from '../plugins/problem.js';
import { needStack } from '../runtime/stack.js';
import { guardOf, isBuiltIn, reportFailure } from './guard.js';
import { noteReference } from './use.js';

/** The way to an appender, past a level, the reference's filter and the appender's own. */
export class AppenderRef {
  readonly appender: Appender;
  readonly level: Level;
  readonly filter: Filter | undefined;
  readonly #filters: Filter | undefined;
  /** The appender, or its guard. */
  readonly #target: Pick<Appender, 'append'>;
  readonly #builtInAppend: unknown;

  constructor(appender: Appender, level: LevelLike = Level.ALL, filter?: Filter) {
    this.appender = checkAppender(appender);
    noteReference(appender);
    this.#target = isBuiltIn(appender, 'append') ? appender : guardOf(appender);
    this.#builtInAppend = this.#target === appender && appender.append;
    this.level = toLevel(level);
    this.filter = optionalFilter(filter);
    // ACCEPT at the reference does not skip the appender's own filter.
    const own = appender.filter;
    this.#filters =
      filter && own
        ? allOf({ filter: (event) => (filter.filter(event) === 'DENY' ? 'DENY' : 'NEUTRAL') }, own)
        : (filter ?? own);
  }

  /** Passes the event on if it qualifies. Throws what the appender throws. */
  send(event: LogEvent): void {
    if (event.level.intLevel > this.level.intLevel || this.#filters?.filter(event) === 'DENY') return;
    // An appender may keep the event, and must then see the arguments as they were at the call. Ours keep only
    // snapshots, so for them the message need not be made into a string.
    if (this.#target.append === this.#builtInAppend) CallEvent.supply(event);
    else CallEvent.settle(event);
    const result: unknown = this.#target.append(event);
    // A built-in `append` may have been replaced by an async one since, whose rejection would end the process.
    if (result instanceof Promise) result.catch((error: unknown) => this.#report(error));
  }

  /** As `send`, but a failure is reported, so that it costs this appender's line alone. */
  deliver(event: LogEvent): void {
    try {
      this.send(event);
    } catch (error) {
      // With a full stack no message could be printed. The log call counts it.
      needStack();
      this.#report(error);
    }
  }

  #report(error: unknown): void {
    reportFailure(this.appender, 'append', error);
  }
}

/** An appender that another one feeds, alone or with a level and a filter. */
export type AppenderTarget =
  | Appender
  | { readonly appender: Appender; readonly level?: LevelLike | undefined; readonly filter?: Filter | undefined };

/** The references for an `appenders` option. Throws if there are none. */
export function refsTo(targets: readonly AppenderTarget[] = []): AppenderRef[] {
  if (!Array.isArray(targets as unknown)) wrongArgument('The appenders must be an array', targets);
  if (targets.length === 0) throw new Lacking('It needs at least one appender to write to.');
  return targets.map((target) =>
    typeof target === 'object' && target !== null && 'appender' in target
      ? new AppenderRef(target.appender, target.level, target.filter)
      : new AppenderRef(target),
  );
}

export const referencePlugins = {
  AppenderRef: definePlugin({
    name: 'AppenderRef',
    aliases: ['appender-ref'],
    kind: 'appenderRef',
    description: 'Sends events to an appender.',
    attributes: {
      ref: { type: 'name', required: true, description: "The appender's name." },
      level: { type: 'level', description: 'The least severe level that is sent.' },
    },
    children: { filter: one<Filter>('filter') },
    create: ({ ref, level, filter }, scope): AppenderRef => new AppenderRef(scope.appender(ref), level, filter),
  }),
};
