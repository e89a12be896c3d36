import { Level, type Filter, type LogEvent } from '@millrace/core';
import { CallEvent, detached, MatchFilter, reportCount, resultAttributes } from '@millrace/core/internal';
import {
  definePlugin,
  isExiting,
  isFieldsOnly,
  onExit,
  readOptions,
  realTimers,
  type Options,
} from '@millrace/core/spi';

const attributes = {
  max: {
    type: 'integer',
    default: 10,
    description: 'How many events of one logger, level and template match in a period.',
  },
  per: { type: 'duration', default: '1s', description: 'How long a period lasts, from its first event.' },
  ...resultAttributes,
} as const;

/** A line is remembered until at least this many others have come after it, and at most twice as many. */
const MAX_LINES = 4096;
/** A longer template is known by its hash. */
const MAX_KEY_LENGTH = 200;
/** So many loggers and levels are counted and reported by themselves at one time. */
const MAX_COUNTS = 100;

interface Period {
  readonly start: number;
  count: number;
}

/** Keeps one noisy line from drowning the rest. Of each logger, level and template, `max` events match in a period. */
export class ThrottleFilter extends MatchFilter {
  /** @internal In `Configuration`, it is not asked about events that the level keeps out. */
  readonly followsLevel: boolean;

  constructor(options: Options<typeof attributes> = {}) {
    const values = readOptions('ThrottleFilter', attributes, options);
    const { max, per, onMatch, onMismatch } = values;
    if (max === 0 || per === 0)
      throw new RangeError(`The ${max === 0 ? 'max' : 'per'} of ThrottleFilter must be more than 0.`);
    const periodOf = periods(per);
    const heldBack = new HeldBack();
    super(values, (event) => {
      const period = periodOf(event);
      if (++period.count <= max) return true;
      if (onMismatch === 'DENY') heldBack.add(event, period.start + per - event.time);
      return false;
    });
    this.followsLevel = onMatch !== 'ACCEPT' && onMismatch !== 'ACCEPT';
  }
}

/** Gives the present period of an event's line. The lines that came least lately are forgotten, half of all at a time. */
function periods(length: number): (event: LogEvent) => Period {
  let [recent, older] = [new Map<string, Period>(), new Map<string, Period>()];
  return (event) => {
    const key = `${event.level.intLevel} ${event.loggerName}\n${shortened(templateOf(event))}`;
    const known = recent.get(key);
    let period = known ?? older.get(key);
    // The clock may have been set back, and a bridge's events may be a little out of order.
    if (!period || Math.abs(event.time - period.start) >= length) period = { start: event.time, count: 0 };
    if (period === known) return period;
    if (!known && recent.size >= MAX_LINES) [recent, older] = [new Map(), recent];
    recent.set(detached(key), period);
    return period;
  };
}

/** What is logged alone has no template. An error is then told from others by its message, and an object by its keys. */
function templateOf(event: LogEvent): string {
  CallEvent.supply(event);
  if (event.template !== '{}') return event.template;
  return isFieldsOnly(event) ? Object.keys(event.callFields).join() : event.error ? event.message : '{}';
}

function shortened(text: string): string {
  if (text.length <= MAX_KEY_LENGTH) return text;
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return `${text.length} ${hash}`;
}

/** Counts what was held back, by logger and level. The template is not named, since redaction may not have seen it yet. */
class HeldBack {
  readonly #counts = new Map<string, { count: number }>();

  /** `remaining` is the time until the event's period ends. */
  add({ level, loggerName }: LogEvent, remaining: number): void {
    const own = `at ${level.name} from ${loggerName ? `"${loggerName}"` : 'the root logger'}`;
    const subject = this.#counts.size < MAX_COUNTS || this.#counts.has(own) ? own : 'from other loggers';
    const known = this.#counts.get(subject);
    if (known) return void known.count++;
    const held = { count: 1 };
    const report = (): void => {
      cancelExit();
      this.#counts.delete(subject);
      reportCount(
        `ThrottleFilter held back ${held.count} ${held.count === 1 ? 'event' : 'events'} ${subject}.`,
        Level.WARN,
      );
    };
    const cancelExit = onExit(report);
    this.#counts.set(subject, held);
    if (isExiting()) report();
    else realTimers.setTimeout(report, remaining).unref();
  }
}

export const throttlePlugins = {
  ThrottleFilter: definePlugin({
    name: 'ThrottleFilter',
    kind: 'filter',
    description:
      'Keeps one noisy line from drowning the rest. Of each logger, level and template, max events match in a period. It says how many it held back.',
    attributes,
    create: (options): Filter => new ThrottleFilter(options),
  }),
};
