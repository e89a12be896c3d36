import type { AppenderRef } from '../appenders/appender-ref.js';
import type { Configuration } from '../configuration/configuration.js';
import type { LoggerConfig } from '../configuration/running/logger-config.js';
import { sharedState } from '../copies/shared.js';
import type { Filter, RewritePolicy } from '../event/contract.js';
import { Level } from '../event/level.js';
import type { EventChanges, LogEvent } from '../event/log-event.js';
import { allOf, partsOf } from '../filters/match.js';
import { inRunningOrder, rewritten, widestTaken } from './rewriting.js';

const counts = sharedState('event counts', () => new Float64Array(1024));

/** An appender that listens to a logger and its descendants from outside any configuration. */
export interface Tap {
  readonly logger: string;
  /** With a level of its own, it gets that level whatever the loggers are set to. */
  readonly level: Level | undefined;
  readonly ref: AppenderRef;
}

/** One LoggerConfig on an event's way up the tree. */
interface Step {
  readonly filter: Filter | undefined;
  readonly changes: EventChanges | undefined;
  readonly refs: readonly AppenderRef[];
}

/** Where the events of one logger go, worked out once for each change of the configuration. */
export class Route {
  readonly level: Level;
  /** Events whose `intLevel` is above this go nowhere. */
  readonly threshold: number;
  private readonly widest: number;
  private readonly nearest: LoggerConfig;
  private readonly globalFilter: Filter | undefined;
  private readonly ownFilter: Filter | undefined;
  /** The same, after the configuration-wide filters that are asked only about events which the level lets through. */
  private readonly laterFilter: Filter | undefined;
  private readonly policies: readonly RewritePolicy[] | undefined;
  /** The policies need not see an event whose `intLevel` is above this, since no appender would take it. */
  private readonly widestTaken: number;
  private readonly steps: Step[] = [];
  private readonly hasProperties: boolean;
  private readonly taps: readonly Tap[];
  private open: Route | undefined;

  constructor(name: string, configuration: Configuration, taps: readonly Tap[]) {
    const nearest = (this.nearest = configuration.getLoggerConfig(name));
    this.level = nearest.getLevel();
    const filters = partsOf(configuration.getFilter());
    this.globalFilter = allOf(...filters.filter((filter) => !followsLevel(filter)));
    this.hasProperties = nearest.properties.length > 0;
    this.ownFilter = nearest.getFilter();
    this.laterFilter = allOf(...filters.filter(followsLevel), this.ownFilter);
    const policies = configuration.internals.content?.policies.values();
    this.policies = policies?.length ? inRunningOrder(policies) : undefined;
    this.taps = taps.filter(({ logger }) => logger === '' || name === logger || name.startsWith(`${logger}.`));
    this.widest = this.taps.reduce((widest, { level }) => Math.max(widest, level?.intLevel ?? 0), this.level.intLevel);
    // A configuration-wide filter may accept any level.
    this.threshold = this.globalFilter ? Level.ALL.intLevel : this.widest;

    let includeLocation = false;
    for (
      let logger: LoggerConfig | undefined = nearest;
      logger;
      logger = logger.isAdditive() ? logger.getParent() : undefined
    ) {
      includeLocation ||= logger.includeLocation;
      const changes = { ...(logger.async && { batched: true }), ...(!includeLocation && { location: undefined }) };
      const step = {
        filter: logger === nearest ? undefined : logger.getFilter(),
        changes: Object.keys(changes).length > 0 ? changes : undefined,
        refs: logger.getAppenderRefs(),
      };
      if (step.filter || step.refs.length > 0) this.steps.push(step);
    }
    const refs = [...this.steps.flatMap((step) => step.refs), ...this.taps.map(({ ref }) => ref)];
    this.widestTaken = this.policies ? widestTaken(this.policies, refs) : Level.ALL.intLevel;
  }

  /** The same route as if the logger's level were ALL. */
  opened(): Route {
    return (this.open ??= Object.assign(Object.create(Route.prototype) as object, this, {
      level: Level.ALL,
      widest: Level.ALL.intLevel,
      threshold: Level.ALL.intLevel,
    }));
  }

  /** The event as an appender would get it, if no level or filter were in its way. A policy may drop it. */
  prepared(given: LogEvent): LogEvent | undefined {
    const event = this.hasProperties ? this.withProperties(given) : given;
    return this.policies ? rewritten(this.policies, event) : event;
  }

  /** Whether `event` would get past the configuration-wide filter and the level. */
  isEnabled(event: LogEvent): boolean {
    const result = this.globalFilter?.filter(event) ?? 'NEUTRAL';
    return result === 'NEUTRAL' ? event.level.intLevel <= this.widest : result === 'ACCEPT';
  }

  /** Its loops are indexed, since for-of makes it too long for V8 to inline what it calls. */
  dispatch(given: LogEvent): void {
    const { intLevel } = given.level;
    const verdict = this.globalFilter?.filter(given);
    if (verdict === 'DENY' || (intLevel > this.widest && verdict !== 'ACCEPT')) return;
    const passes = intLevel <= this.level.intLevel || verdict === 'ACCEPT';
    let event: LogEvent | undefined = this.hasProperties ? this.withProperties(given) : given;
    if ((verdict === 'ACCEPT' ? this.ownFilter : this.laterFilter)?.filter(event) === 'DENY') return;
    if (this.policies !== undefined) {
      if (intLevel > this.widestTaken || (event = rewritten(this.policies, event)) === undefined) return;
    }
    if (passes) counts[intLevel < 1023 ? intLevel : 1023]!++;
    for (let up = 0; passes && up < this.steps.length; up++) {
      const step = this.steps[up]!;
      if (step.filter?.filter(event) === 'DENY') break;
      const changed = step.changes === undefined ? event : event.with(step.changes);
      for (let at = 0; at < step.refs.length; at++) step.refs[at]!.deliver(changed);
    }
    for (let at = 0; at < this.taps.length; at++) {
      const tap = this.taps[at]!;
      if (passes || tap.level !== undefined) tap.ref.deliver(event);
    }
  }

  private withProperties(event: LogEvent): LogEvent {
    const { properties, tree } = this.nearest;
    const values = properties.map(({ name, value }) => [name, tree.lookups.resolveOrKeep(value, { event })]);
    return event.with({ context: { ...Object.fromEntries(values), ...event.context } });
  }
}

/** A filter that counts events says so, since it must not count those that would never be written. It never accepts. */
function followsLevel(filter: Filter): boolean {
  return (filter as { followsLevel?: boolean }).followsLevel === true;
}
