import { CallEvent } from '../event/call-event.js';
import { onExit, standard } from '#host';
import { messageOf, NO_FIELDS, type Fields } from '../value/fields.js';
import { Level } from '../event/level.js';
import type { LogMethodRef } from '../event/location.js';
import type { Marker } from '../event/marker.js';
import { reentrancy, runDeferred } from '../runtime/reentrancy.js';
import { hasStack } from '../runtime/stack.js';
import { reportCount, status } from '../status/status.js';
import type { Route } from './route.js';

/** Formatting an event may log another, through a getter or an appender. Past this depth it is a loop. */
const MAX_NESTING = 3;

/** The log calls that failed with no room on the stack to say so. Counting one takes no call. */
const overflows = { count: 0 };
onExit(() => {
  if (overflows.count > 0) reportCount(`Dropped ${overflows.count} events that were logged while the stack was full.`);
});

/** What a logger needs of its route. */
export interface Handler extends Pick<Route, 'level' | 'threshold' | 'isEnabled' | 'dispatch'> {
  opened?(): Handler;
}

/** What a bridge knows of an event that is not in the arguments of its call. */
export interface Relayed {
  readonly method?: LogMethodRef | undefined;
  /** When it happened, if that is not now. */
  readonly time?: number | undefined;
  /** Another level has let it through, so that of its logger does not apply. */
  readonly ignoresLevel?: boolean | undefined;
}

/** What a logger and all its children share: the name, and the route that the configuration gives it. */
export class Channel {
  /** The one number that a log call compares its level with. While the route is unknown, every level passes. */
  threshold: number = Level.ALL.intLevel;
  readonly name: string;
  context: object;
  #findRoute: (channel: Channel) => Handler;
  #route: Handler | undefined;

  constructor(name: string, context: object, findRoute: (channel: Channel) => Handler) {
    this.name = name;
    this.context = context;
    this.#findRoute = findRoute;
  }

  get route(): Handler {
    if (this.#route === undefined) {
      this.#route = this.#findRoute(this);
      this.threshold = this.#route.threshold;
    }
    return this.#route;
  }

  moveTo(context: object, findRoute: (channel: Channel) => Handler): void {
    this.context = context;
    this.#findRoute = findRoute;
    this.reset();
  }

  /** Makes the next call work out the route again. */
  reset(): void {
    this.#route = undefined;
    this.threshold = Level.ALL.intLevel;
  }

  /** Logs one call. Never throws. */
  emit(level: Level, bound: Fields, method: LogMethodRef, first?: unknown, ...rest: unknown[]): void {
    if (reentrancy.events >= MAX_NESTING) return this.reportLoop();
    reentrancy.events++;
    try {
      const { route } = this;
      if (level.intLevel > route.threshold) return;
      const event = CallEvent.of(level, this.name, bound, method, first, rest);
      // An application may send stdout to a logger, and Console's lines with it.
      if (standard.handover === undefined || !standard.handover.isEcho(event.message)) route.dispatch(event);
    } catch (error) {
      overflows.count++;
      this.reportFailure(error);
    } finally {
      reentrancy.events--;
      if (reentrancy.waiting !== undefined) runDeferred();
    }
  }

  /** As `emit`, for an event of another logging library. It stands apart so that our own calls do not pay for it. */
  relay(level: Level, bound: Fields, { method, time, ignoresLevel }: Relayed, first: unknown, rest: unknown[]): void {
    if (reentrancy.events >= MAX_NESTING) return this.reportLoop();
    reentrancy.events++;
    try {
      const route = (ignoresLevel && this.route.opened?.()) || this.route;
      if (level.intLevel > route.threshold) return;
      const event = CallEvent.of(level, this.name, bound, method, first, rest);
      if (time !== undefined) event.time = time;
      if (!standard.handover?.isEcho(event.message)) route.dispatch(event);
    } catch (error) {
      overflows.count++;
      this.reportFailure(error);
    } finally {
      reentrancy.events--;
      if (reentrancy.waiting !== undefined) runDeferred();
    }
  }

  isEnabled(level: Level, bound: Fields = NO_FIELDS, marker?: Marker): boolean {
    if (level.intLevel > this.threshold) return false;
    try {
      const { route } = this;
      // Only a configuration-wide filter, which lets every level through to here, needs an event to decide.
      if (route.threshold < Level.ALL.intLevel) return level.intLevel <= route.threshold;
      return route.isEnabled(CallEvent.of(level, this.name, bound, undefined, marker ?? '', []));
    } catch (error) {
      status.error(`A filter failed for "${this.name}": ${messageOf(error)}`, `emit ${this.name}`);
      return false;
    }
  }

  private reportLoop(): void {
    status.error(`Dropped an event of "${this.name}": logging it kept logging more.`);
  }

  /** The failure has been counted as an overflow, in case there is no room to get here. */
  private reportFailure(error: unknown): void {
    if (!hasStack()) return;
    if (!(error instanceof RangeError && error.message.includes('call stack'))) overflows.count--;
    status.error(`Cannot log an event of "${this.name}": ${messageOf(error)}`, `emit ${this.name}`);
  }
}
