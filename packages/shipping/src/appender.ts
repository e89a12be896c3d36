import type { Appender, Filter, Layout, LogEvent } from '@millrace/core';
import { absolutePath, Destination, guardParts, markBuiltIn, routeOf } from '@millrace/core/internal';
import {
  appenderAttributes,
  encoderFor,
  fallbacks,
  maxBuffered,
  provideHealth,
  snapshot,
  status,
  utf8,
  type AppenderParts,
  type Encoder,
  type Lookups,
  type Values,
} from '@millrace/core/spi';
import { isEcho } from './sending-context.js';
import { Shipper, type ShippingUser } from './shipper.js';
import { spoolFolder } from './spool/folder.js';
import type { Entry, Transport } from './transport.js';
import { wellFormed, writesJson } from './well-formed.js';

/** The attributes of every network appender. */
export const networkAttributes = {
  ...appenderAttributes,
  maxBuffered,
  spoolDirectory: {
    type: 'path',
    description: 'A folder in which events wait for the collector, so that they outlive a crash or a long outage.',
  },
  maxSpooled: {
    type: 'size',
    default: '1 GB',
    description: 'How many bytes may wait in the spool. Past that, new events are dropped and counted.',
  },
  connectTimeoutMillis: {
    type: 'integer',
    default: 10_000,
    aliases: ['connectTimeout'],
    description: 'How long a connection may take to make; 0 for the default.',
  },
  reconnectionDelayMillis: {
    type: 'integer',
    default: 5000,
    aliases: ['reconnectionDelay', 'reconnectDelayMillis', 'reconnectDelay', 'delayMillis'],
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
  /** What of that says where events end up. It names their spool, so it leaves out credentials, which get replaced. */
  readonly address: object;
  readonly lookups: Lookups;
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
  /** The spool's directory, and what tells this appender's events from others' there. */
  readonly #spool: readonly [directory: string, name: string, address: string, isRoute: boolean] | undefined;
  readonly #writesJson: boolean;
  #shipper: Shipper | undefined;
  #isRunning = false;

  constructor(values: Values<typeof networkAttributes>, { filter }: AppenderParts, shipping: Shipping) {
    this.name = values.name;
    this.filter = filter;
    this.ignoreExceptions = values.ignoreExceptions;
    this.encoder = encoderFor(shipping.layout.charset);
    this.#user = {
      maxBuffered: values.maxBuffered,
      maxSpooled: values.maxSpooled,
      maxDelay: values.reconnectionDelayMillis || networkAttributes.reconnectionDelayMillis.default,
      tuning: textOf(shipping.settings),
      createTransport: shipping.createTransport,
    };
    if (values.spoolDirectory !== undefined) {
      const route = routeOf(shipping.lookups);
      const address = textOf({ ...shipping.address, route });
      this.#spool = [absolutePath(values.spoolDirectory), values.name, address, route !== undefined];
    }
    this.#shipping = shipping;
    this.#writesJson = writesJson(shipping.layout);
    guardParts(this, shipping.layout.format);
    provideHealth(this, () => this.#shipper?.health);
  }

  /** What to send for an event, given the layout's text, or else why it cannot be sent. */
  protected abstract pack(text: string, event: LogEvent): Entry | string;

  /** Whether an event is known to come from the transport's client, in whatever context it was logged. */
  protected isUnwanted?(event: LogEvent): boolean;

  protected encode(text: string): string | Uint8Array {
    return this.encoder === utf8 ? text : this.encoder(text);
  }

  /** How many events for its collector were dropped. */
  get dropped(): number {
    return this.#shipper?.health.dropped ?? 0;
  }

  start(): void {
    if (this.#isRunning) return;
    const folder = this.#spool && spoolFolder(...this.#spool);
    const collector = Object.entries(this.#shipping.settings).filter(([name]) => !TUNING.includes(name));
    const identity = textOf(folder ? { folder } : Object.fromEntries(collector));
    this.#shipper = Destination.join(identity, this.#user, () => new Shipper(this.#user, folder));
    this.#isRunning = true;
  }

  append(event: LogEvent): void {
    if (!this.#isRunning) throw new Error('It is not running. Add it to a configuration, or call start().');
    if (isEcho() || this.isUnwanted?.(event))
      return status.warn(`What is logged because events are being sent is kept from the appender "${this.name}".`);
    const shipper = this.#shipper!;
    const text = this.#shipping.layout.format(event);
    let entry = this.pack(this.#writesJson ? wellFormed(text) : text, event);
    if (typeof entry === 'string') {
      if (this.ignoreExceptions) return shipper.drop(entry);
      throw new Error(`The event cannot be sent: ${entry}`);
    }
    let size = Buffer.byteLength(entry.data) + (entry.envelope?.length ?? 0);
    if (!this.ignoreExceptions) {
      const fallback = this.#spool ? undefined : fallbacks.get(this);
      const copy = fallback && snapshot(event);
      if (copy) entry = { ...entry, divert: () => fallback(copy.event) };
      shipper.check((size += copy?.size ?? 0), event);
    }
    shipper.add(entry, size, event);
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

function textOf(settings: object): string {
  // The order in which headers are written makes no difference.
  const sorted = (_: string, value: unknown): unknown =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return JSON.stringify(settings, sorted);
}
