import type { Appender, Filter, Layout, LogEvent } from '@millrace/core';
import { Destination, guardParts, markBuiltIn } from '@millrace/core/internal';
import {
  appenderAttributes,
  encoderFor,
  fallbacks,
  maxBuffered,
  snapshot,
  utf8,
  type AppenderParts,
  type Encoder,
  type Values,
} from '@millrace/core/spi';
import { Shipper, type ShippingUser } from './shipper.js';
import type { Parcel, Transport } from './transport.js';

/** The attributes of every network appender. */
export const networkAttributes = {
  ...appenderAttributes,
  maxBuffered,
  connectTimeoutMillis: {
    type: 'integer',
    default: 10_000,
    aliases: ['connectTimeout'],
    description: 'How long a connection may take to make; 0 for the default.',
  },
  reconnectionDelayMillis: {
    type: 'integer',
    default: 5000,
    aliases: ['reconnectionDelay', 'reconnectDelayMillis'],
    description: 'The longest pause between tries; 0 for the default.',
  },
} as const;

/** The settings that change nothing in what the collector gets, and so do not make it another one. */
const TUNING = ['connectTimeout', 'readTimeout'];

/** What a subclass settles. */
export interface Shipping {
  readonly layout: Layout;
  /** All that the transport depends on. Appenders whose settings differ in nothing but `TUNING` share a connection and a queue. */
  readonly settings: object;
  createTransport(): Transport;
}

/** What the network appenders share: a log call formats the event and queues it, and never waits. */
export abstract class NetworkAppender implements Appender {
  static {
    markBuiltIn(this.prototype);
  }

  readonly name: string;
  readonly filter: Filter | undefined;
  readonly ignoreExceptions: boolean;
  protected readonly encoder: Encoder;
  readonly #user: ShippingUser;
  readonly #shipping: Shipping;
  #shipper: Shipper | undefined;
  #isRunning = false;

  constructor(values: Values<typeof networkAttributes>, { filter }: AppenderParts, shipping: Shipping) {
    this.name = values.name;
    this.filter = filter;
    this.ignoreExceptions = values.ignoreExceptions;
    this.encoder = encoderFor(shipping.layout.charset);
    this.#user = {
      maxBuffered: values.maxBuffered,
      maxDelay: values.reconnectionDelayMillis || networkAttributes.reconnectionDelayMillis.default,
      tuning: JSON.stringify(TUNING.map((name) => (shipping.settings as Record<string, unknown>)[name])),
      createTransport: shipping.createTransport,
    };
    this.#shipping = shipping;
    guardParts(this, shipping.layout.format);
  }

  /** What to send for an event, given the layout's text. */
  protected abstract pack(text: string, event: LogEvent): Parcel;

  protected encode(text: string): string | Uint8Array {
    return this.encoder === utf8 ? text : this.encoder(text);
  }

  /** How many events for its collector were dropped. */
  get dropped(): number {
    return this.#shipper?.dropped ?? 0;
  }

  start(): void {
    if (this.#isRunning) return;
    this.#shipper = Destination.join(identityOf(this.#shipping.settings), this.#user, () => new Shipper(this.#user));
    this.#isRunning = true;
  }

  append(event: LogEvent): void {
    if (!this.#isRunning) throw new Error('It is not running. Add it to a configuration, or call start().');
    let parcel = this.pack(this.#shipping.layout.format(event), event);
    let size = Buffer.byteLength(parcel.data);
    if (!this.ignoreExceptions) {
      const fallback = fallbacks.get(this);
      const copy = fallback && snapshot(event);
      if (copy) parcel = { ...parcel, divert: () => fallback(copy.event) };
      this.#shipper!.check((size += copy?.size ?? 0));
    }
    this.#shipper!.add(parcel, size, event.level);
  }

  async flush(): Promise<void> {
    await this.#shipper?.flush();
  }

  async stop(): Promise<void> {
    if (!this.#isRunning) return;
    this.#isRunning = false;
    await this.#shipper!.leave(this.#user);
  }
}

function identityOf(settings: object): string {
  const entries = Object.entries(settings).filter(([name]) => !TUNING.includes(name));
  // The order in which headers are written makes no difference.
  const sorted = (_: string, value: unknown): unknown =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return JSON.stringify(Object.fromEntries(entries), sorted);
}
