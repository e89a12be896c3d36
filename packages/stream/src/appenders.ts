import { Level, PatternLayout, type Appender, type Filter, type Layout, type LogEvent } from '@millrace/core';
import {
  byteLength,
  guardParts,
  joinHeaderFooter,
  markBuiltIn,
  plainEvent,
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
import { Delivery, type StreamUser } from './delivery.js';
import {
  checkStream,
  firstOf,
  isMaker,
  isObjectMode,
  isStream,
  type AnyTarget,
  type Pipeline,
  type StreamMaker,
  type Target,
} from './target.js';
import { infoMaker, isWinstonTransport, layoutFor } from './transports.js';

const attributes = {
  ...appenderAttributes,
  target: {
    type: 'object',
    required: true,
    description:
      'A Node Writable, a web WritableStream, or anything with write; or a pipeline or a function, as attach takes.',
  },
  maxBuffered,
  end: { type: 'boolean', default: false, description: 'End the stream when the appender stops.' },
  follow: noEffect('boolean', 'The appender always writes to the stream that it was given.'),
} as const;

/** Gives what stands for an event in a stream, and about how many bytes that holds. */
type ObjectMaker = (event: LogEvent) => { event: object; size: number };

/** The options of a WriterAppender or an OutputStreamAppender. */
export interface StreamAppenderOptions<Chunk> extends Options<typeof attributes>, AppenderParts {
  readonly target: Target<Chunk> | Pipeline | StreamMaker;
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
  readonly destination: AnyTarget;
  readonly #givenLayout: Layout | undefined;
  /** The stream that was last written to, and if that takes objects, what makes one of an event. */
  #form: { readonly stream: object; readonly objectOf: ObjectMaker | undefined } | undefined;
  readonly #user: StreamUser;
  #delivery: Delivery | undefined;
  #headerFooter: HeaderFooter | undefined;
  #isRunning = false;
  /** Set once events have come after the stream failed, and so after the message that said so. */
  #cancelReport: (() => void) | undefined;

  constructor(type: string, options: StreamAppenderOptions<never>) {
    const values = readOptions(type, attributes, options, APPENDER_PARTS);
    const { target, layout } = options;
    if (!isMaker(target)) checkStream(target, `The target of ${type}`);
    const stream = isMaker(target) ? undefined : firstOf(target);
    this.name = values.name;
    this.filter = options.filter;
    const isTerminal = (): boolean => (stream as { isTTY?: unknown } | undefined)?.isTTY === true;
    this.layout = suitedTo(layoutFor(stream ?? {}, layout) ?? PatternLayout.createDefaultLayout(), isTerminal);
    guardParts(this, this.layout.format);
    this.destination = target;
    this.#givenLayout = layout;
    this.#objectMakerFor(stream);
    this.ignoreExceptions = values.ignoreExceptions;
    // Nobody else can end what a function makes, or knows when a pipeline is done.
    this.#user = { ...values, end: values.end || !isStream(target), onFailure: () => this.onFailure?.() };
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
    const copy = this.#objectMakerFor(delivery.stream)?.(event);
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

  #objectMakerFor(stream: object | undefined): ObjectMaker | undefined {
    const layout = this.#givenLayout;
    if (!stream) return layout ? undefined : this.#undecided;
    if (this.#form?.stream !== stream) {
      const plain = isObjectMode(stream) && !layout ? plainEvent : undefined;
      this.#form = { stream, objectOf: isWinstonTransport(stream) ? infoMaker(stream, layout) : plain };
    }
    return this.#form.objectOf;
  }

  /** Until a function has made its first stream, it is not known whether that takes text or objects. */
  readonly #undecided: ObjectMaker = (given) => {
    const { event, size } = snapshot(given);
    const make = (): unknown =>
      this.#objectMakerFor(this.#delivery!.stream)?.(event).event ?? this.encode(this.layout.format(event));
    return { event: make, size };
  };

  #reportDrops(): void {
    if (!this.#cancelReport) return;
    this.#cancelReport = void this.#cancelReport();
    reportCount(`Dropped ${this.dropped} events in all for the failed stream of "${this.name}".`);
  }

  #writeMargin(text: string | undefined): void {
    if (text && !this.#form?.objectOf) this.#delivery!.send(this.encode(text), Level.OFF);
  }
}

/** Writes strings to a stream. With no layout, an object-mode stream gets the events, as plain objects. */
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
