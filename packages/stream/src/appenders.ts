import { Level, PatternLayout, type Appender, type Filter, type Layout, type LogEvent } from '@millrace/core';
import {
  byteLength,
  guardParts,
  joinHeaderFooter,
  markBuiltIn,
  reportCount,
  suitedTo,
  type HeaderFooter,
} from '@millrace/core/internal';
import {
  APPENDER_PARTS,
  appenderAttributes,
  appenderSlots,
  definePlugin,
  encoderFor,
  maxBuffered,
  noEffect,
  onExit,
  provideHealth,
  readOptions,
  snapshot,
  type AppenderParts,
  type Options,
} from '@millrace/core/spi';
import { Delivery, isObjectMode, type StreamUser } from './delivery.js';
import type { Target } from './outlet.js';
import { infoMaker, isWinstonTransport, layoutFor } from './transports.js';

const attributes = {
  ...appenderAttributes,
  target: {
    type: 'object',
    required: true,
    description: 'A Node Writable, a web WritableStream, or anything with write.',
  },
  maxBuffered,
  end: { type: 'boolean', default: false, description: 'End the stream when the appender stops.' },
  follow: noEffect('boolean', 'The appender always writes to the stream that it was given.'),
} as const;

/** The options of a WriterAppender or an OutputStreamAppender. */
export interface StreamAppenderOptions<Chunk> extends Options<typeof attributes>, AppenderParts {
  readonly target: Target<Chunk>;
}

/** Writes to a stream that the caller owns. What the stream is too slow for waits in a bounded queue. */
export abstract class StreamAppender implements Appender {
  static {
    markBuiltIn(this.prototype);
  }

  readonly name: string;
  readonly filter: Filter | undefined;
  readonly ignoreExceptions: boolean;
  /** @internal Told when the stream has failed. */
  onFailure: (() => void) | undefined;
  protected readonly layout: Layout;
  /** @internal Tells one attachment from another of the same name. */
  readonly destination: Target<never>;
  /** For a stream that takes objects, what makes one of an event. */
  readonly #objectOf: ((event: LogEvent) => { event: object; size: number }) | undefined;
  readonly #user: StreamUser;
  #delivery: Delivery | undefined;
  #headerFooter: HeaderFooter | undefined;
  #isRunning = false;
  /** Set once events have come after the stream failed, and so after the message that said so. */
  #cancelReport: (() => void) | undefined;

  constructor(type: string, options: StreamAppenderOptions<never>) {
    const values = readOptions(type, attributes, options, APPENDER_PARTS);
    const { write, getWriter } = options.target as { write?: unknown; getWriter?: unknown };
    if (typeof (write ?? getWriter) !== 'function')
      throw new TypeError(`The target of ${type} is no stream: it has no write method.`);
    this.name = values.name;
    this.filter = options.filter;
    const isTerminal = (): boolean => (options.target as { isTTY?: unknown }).isTTY === true;
    this.layout = suitedTo(
      layoutFor(options.target, options.layout) ?? PatternLayout.createDefaultLayout(),
      isTerminal,
    );
    guardParts(this, this.layout.format);
    this.destination = options.target;
    if (isWinstonTransport(options.target)) this.#objectOf = infoMaker(options.target, options.layout);
    else if (isObjectMode(options.target) && !options.layout) this.#objectOf = snapshot;
    this.ignoreExceptions = values.ignoreExceptions;
    this.#user = { ...values, onFailure: () => this.onFailure?.() };
    provideHealth(this, () => this.#delivery?.health);
  }

  protected abstract encode(text: string): string | Uint8Array;

  /** How many events were meant for the stream and dropped. */
  get dropped(): number {
    return this.#delivery?.dropped ?? 0;
  }

  start(): void {
    if (this.#isRunning) return;
    this.#isRunning = true;
    this.#delivery = Delivery.of(this.destination, this.#user);
    this.#headerFooter = joinHeaderFooter(this.destination, this.layout);
    this.#writeMargin(this.#headerFooter.header);
  }

  append(event: LogEvent): void {
    if (!this.#isRunning) throw new Error('It is not running. Add it to a configuration, or call start().');
    const delivery = this.#delivery!;
    const copy = this.#objectOf?.(event);
    const chunk = copy ? copy.event : this.encode(this.layout.format(event));
    if (!this.ignoreExceptions && !delivery.accepts(copy?.size ?? byteLength(chunk as string))) {
      throw new Error('Its stream has failed or is full.');
    }
    // An attachment ends with its stream's failure. Any other appender goes on getting events.
    if (delivery.hasFailed && !this.onFailure) this.#cancelReport ??= onExit(() => this.#reportDrops());
    delivery.send(chunk, event.level, copy?.size);
  }

  async flush(): Promise<void> {
    await this.#delivery?.flush();
  }

  async stop(): Promise<void> {
    if (!this.#isRunning) return;
    this.#isRunning = false;
    this.#reportDrops();
    this.#writeMargin(this.#headerFooter!.leave());
    await this.#delivery!.leave(this.#user);
  }

  #reportDrops(): void {
    if (!this.#cancelReport) return;
    this.#cancelReport = void this.#cancelReport();
    reportCount(`Dropped ${this.dropped} events in all for the failed stream of "${this.name}".`);
  }

  #writeMargin(text: string | undefined): void {
    if (text && !this.#objectOf) this.#delivery!.send(this.encode(text), Level.OFF);
  }
}

/** Writes strings to a stream. With no layout, an object-mode stream gets the events themselves. */
export class WriterAppender extends StreamAppender {
  constructor(options: StreamAppenderOptions<string>) {
    super('Writer', options);
  }

  protected encode(text: string): string {
    return text;
  }
}

/** Writes bytes to a stream, in the layout's charset. */
export class OutputStreamAppender extends StreamAppender {
  readonly #encoder = encoderFor(this.layout.charset);

  constructor(options: StreamAppenderOptions<Uint8Array>) {
    super('OutputStream', options);
  }

  protected encode(text: string): Uint8Array {
    return this.#encoder(text);
  }
}

const common = { kind: 'appender', attributes, children: appenderSlots } as const;

export const plugins = {
  Writer: definePlugin({
    ...common,
    name: 'Writer',
    description: 'Writes strings to a stream, which only code can give.',
    create: (options): Appender => new WriterAppender(options as StreamAppenderOptions<string>),
  }),
  OutputStream: definePlugin({
    ...common,
    name: 'OutputStream',
    description: "Writes bytes in the layout's charset to a stream, which only code can give.",
    create: (options): Appender => new OutputStreamAppender(options as StreamAppenderOptions<Uint8Array>),
  }),
};
