import type { Appender, Filter, LogEvent } from '@millrace/core';
import { clock, markBuiltIn } from '@millrace/core/internal';
import {
  appenderAttributes,
  cut,
  definePlugin,
  ForwardingAppender,
  many,
  one,
  provideHealth,
  readOptions,
  realTimers,
  showCompact,
  snapshot,
  status,
  type AppenderRef,
  type ForwardingParts,
  type Options,
  type Values,
} from '@millrace/core/spi';
import { EventBuffer } from './event-buffer.js';

/** How often expired events are let go of while nothing is logged, in milliseconds. */
const SWEEP_PERIOD = 5000;

const NO_LOCATION = { location: undefined };

const attributes = {
  ...appenderAttributes,
  by: {
    type: 'name',
    description: "The field or context value that tells requests apart. If left out, requestId or Fastify's reqId.",
  },
  passLevel: { type: 'level', default: 'INFO', description: 'This level and above are written at once.' },
  triggerLevel: { type: 'level', default: 'ERROR', description: 'This level and above have the held events written.' },
  maxBuffered: { type: 'size', default: '8 MB', description: 'How much is held in all. Past that, the oldest goes.' },
  maxBufferedPerKey: { type: 'size', default: '1 MB', description: 'How much is held for one request.' },
  timeToLive: { type: 'duration', default: '60s', description: 'How long an event is held.' },
  includeLocation: { type: 'boolean', default: false, description: 'Keep where the call of a held event was made.' },
} as const;

/** Holds back each request's least severe events, and writes them only if that request fails. */
export class FingersCrossedAppender extends ForwardingAppender {
  static {
    markBuiltIn(this.prototype);
  }

  readonly #values: Values<typeof attributes>;
  #buffer: EventBuffer;
  #dropped = 0;
  #sweeper: NodeJS.Timeout | undefined;

  constructor(options: Options<typeof attributes> & ForwardingParts) {
    const values = readOptions('FingersCrossed', attributes, options, ['appenders', 'filter']);
    super(values, options);
    this.#values = values;
    this.#buffer = this.#newBuffer();
    provideHealth(this, () => ({ dropped: this.#dropped }));
  }

  override start(): void {
    super.start();
    this.#sweeper ??= realTimers.setInterval(() => this.#buffer.expire(clock()), SWEEP_PERIOD);
    this.#sweeper.unref?.();
  }

  append(event: LogEvent): void {
    const { by, passLevel, triggerLevel } = this.#values;
    const { intLevel } = event.level;
    const triggers = intLevel <= triggerLevel.intLevel;
    const passes = intLevel <= passLevel.intLevel;
    if (passes && !triggers && !this.#buffer.hasNotes) return this.forward(event);
    const key = keyOf(by === undefined ? (event.get('requestId') ?? event.get('reqId')) : event.get(by));
    if (key === undefined) return triggers || passes ? this.forward(event) : undefined;
    this.#buffer.expire(event.time);
    if (triggers) return this.#release(key, event);
    if (passes) this.#buffer.touch(key, event.time);
    if (passes || this.#buffer.isTriggered(key, event.time)) this.forward(event);
    else this.#hold(key, event);
  }

  override stop(): Promise<void> {
    realTimers.clearInterval(this.#sweeper);
    this.#sweeper = undefined;
    this.#buffer = this.#newBuffer();
    return super.stop();
  }

  #newBuffer(): EventBuffer {
    return new EventBuffer(this.#values, () =>
      status.warn(
        `FingersCrossed "${this.name}" has no room to remember all the requests that have failed, so it holds back again the events of those that have been silent longest. Raise maxBuffered.`,
      ),
    );
  }

  #hold(key: string, event: LogEvent): void {
    // Once the call is over, its location cannot be found.
    const copy = snapshot(event.with(this.#values.includeLocation ? { location: event.location } : NO_LOCATION));
    this.#buffer.add(key, event.time, copy.event, copy.size);
  }

  #release(key: string, trigger: LogEvent): void {
    const { events, lost, isCertain } = this.#buffer.trigger(key, trigger.time);
    this.#dropped += lost;
    if (lost > 0)
      status.warn(
        `FingersCrossed "${this.name}" had no room for ${lost} events of the request ${cut(key, 100)}, which then failed, or they had expired. Raise maxBufferedPerKey, maxBuffered or timeToLive.`,
        // Each count adds to those before it, so none is held back as a repeat.
        `lost ${this.name} ${this.#dropped}`,
      );
    // One that has events held has most likely been busy all along, and then its count was never forgotten.
    else if (!isCertain)
      status[events.length > 0 ? 'info' : 'warn'](
        `FingersCrossed "${this.name}" has discarded the events of so many requests that it cannot say whether one that has failed lost any. Raise maxBuffered.`,
      );
    // A failure with one of these must not cost the error its line.
    for (const event of events) for (const ref of this.refs) ref.deliver(event);
    this.forward(trigger);
  }
}

function keyOf(value: unknown): string | undefined {
  if (value === undefined || value === null || value === '') return undefined;
  return typeof value === 'object' ? showCompact(value) : String(value);
}

export const fingersCrossedPlugins = {
  FingersCrossed: definePlugin({
    name: 'FingersCrossed',
    kind: 'appender',
    description: "Holds back each request's least severe events, and writes them only if that request fails.",
    attributes,
    children: { appenders: many<AppenderRef>('appenderRef'), filter: one<Filter>('filter') },
    create: (options): Appender => new FingersCrossedAppender(options),
  }),
};
