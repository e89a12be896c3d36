import { PatternLayout, type Appender, type Layout } from '@millrace/core';
import { NetworkAppender, networkAttributes, type Entry } from '@millrace/shipping/internal';
import {
  APPENDER_PARTS,
  appenderSlots,
  codeScope,
  definePlugin,
  encoderFor,
  noEffect,
  one,
  readOptions,
  type AppenderParts,
  type Options,
  type Values,
} from '@millrace/core/spi';
import { fillHost } from './event-values.js';
import type { SocketOptions } from './socket-options.js';
import { SyslogLayout } from './syslog/bsd-layout.js';
import { framed, unframed, type Frame } from './syslog/frame.js';
import { Rfc5424Layout } from './syslog/rfc5424-layout.js';
import type { SslOptions } from './tls/ssl.js';
import { toDatagram } from './transports/datagram.js';
import { TcpTransport } from './transports/tcp.js';
import { UdpTransport } from './transports/udp.js';

const NEVER_WAITS =
  'A log call never waits for the network: events are queued, and sent before the event loop next waits.';

/** Debian's rsyslog takes whatever goes past this for a new record. */
const MAX_RECORD_SIZE = 8096;

const TOO_LONG = 'it is too long, and cannot be cut to a valid one that fits.';

export const socketAttributes = {
  ...networkAttributes,
  host: { type: 'name', default: 'localhost', fill: fillHost, description: "The collector's name or address." },
  port: { type: 'integer', default: 4560, description: "The collector's port." },
  protocol: {
    type: ['TCP', 'UDP', 'SSL', 'TLS'],
    default: 'TCP',
    description: 'SSL and TLS are the same, and an Ssl element implies them.',
  },
  maxDatagramSize: {
    type: 'size',
    default: 65_507,
    description: 'Over UDP, a longer event is cut so that it stays valid. GELF is sent in chunks.',
  },
  maxRecordSize: {
    type: 'size',
    description:
      'A longer syslog record is cut so that it stays valid. If left out, 8096 bytes, or a maxDatagramSize that is given.',
  },
  immediateFlush: noEffect('boolean', NEVER_WAITS),
  immediateFail: noEffect('boolean', NEVER_WAITS),
  bufferedIO: noEffect('boolean', NEVER_WAITS),
  bufferSize: noEffect('size', 'Use maxBuffered.'),
  advertise: noEffect('boolean', 'Sockets are not advertised.', 'warn'),
} as const;

/** The options of a socket's appender that are children in a file. */
export interface SocketParts extends AppenderParts {
  readonly ssl?: SslOptions | undefined;
  readonly socketOptions?: SocketOptions | undefined;
}

export const SOCKET_PARTS: readonly string[] = [...APPENDER_PARTS, 'ssl', 'socketOptions'];
export const socketSlots = {
  ...appenderSlots,
  ssl: one<SslOptions>('ssl'),
  socketOptions: one<SocketOptions>('socketOptions'),
};

/** What Socket and Syslog share: everything but how a record is framed. */
export abstract class BaseSocketAppender extends NetworkAppender {
  protected readonly transport: 'tcp' | 'tls' | 'udp';
  readonly #maxDatagramSize: number;
  readonly #maxRecordSize: number;
  readonly #writesSyslog: boolean;

  constructor(
    values: Values<typeof socketAttributes>,
    parts: SocketParts,
    layout: Layout,
    { lookups }: typeof codeScope,
  ) {
    const { host, port, protocol, maxDatagramSize, maxRecordSize } = values;
    if (port < 1 || port > 65_535) throw new RangeError(`The port must be from 1 to 65535, not ${port}.`);
    if (protocol === 'UDP' && parts.ssl)
      throw new RangeError('TLS needs TCP, so nothing is sent over UDP with an Ssl element.');
    const ssl = parts.ssl ?? (protocol === 'SSL' || protocol === 'TLS' ? {} : undefined);
    const address = { host: host.toLowerCase(), port, isDatagrams: protocol === 'UDP' };
    const settings = {
      ...address,
      ssl,
      keepAlive: parts.socketOptions?.keepAlive ?? true,
      noDelay: parts.socketOptions?.tcpNoDelay ?? true,
      connectTimeout: values.connectTimeoutMillis || networkAttributes.connectTimeoutMillis.default,
    };
    const header = (): Uint8Array | undefined =>
      layout.header ? encoderFor(layout.charset)(layout.header) : undefined;
    super(values, parts, {
      layout,
      settings,
      address,
      lookups,
      createTransport: () => (protocol === 'UDP' ? new UdpTransport(settings) : new TcpTransport(settings, header)),
    });
    this.transport = protocol === 'UDP' ? 'udp' : ssl ? 'tls' : 'tcp';
    this.#maxDatagramSize = maxDatagramSize;
    const isChosen = protocol === 'UDP' && maxDatagramSize !== socketAttributes.maxDatagramSize.default;
    const wanted = maxRecordSize || (isChosen ? maxDatagramSize : MAX_RECORD_SIZE);
    this.#maxRecordSize = protocol === 'UDP' ? Math.min(wanted, maxDatagramSize) : wanted;
    this.#writesSyslog = layout instanceof Rfc5424Layout || layout instanceof SyslogLayout;
  }

  protected pack(text: string): Entry | string {
    if (this.#writesSyslog) return this.packRecord(unframed(text));
    if (this.transport !== 'udp') return { data: this.encode(text) };
    return toDatagram(text, this.encoder, this.#maxDatagramSize) ?? TOO_LONG;
  }

  /** A datagram is its own frame, so it has no length before it. */
  protected packRecord(frame: Frame): Entry | string {
    const isCounted = frame.isCounted && this.transport !== 'udp';
    const text = framed({ ...frame, isCounted }, this.#maxRecordSize, this.#measure);
    return text === undefined ? TOO_LONG : { data: this.encode(text) };
  }

  readonly #measure = (text: string): number => Buffer.byteLength(this.encode(text));
}

/** Sends what its layout writes over TCP, TLS or UDP. */
export class SocketAppender extends BaseSocketAppender {
  constructor(options: Options<typeof socketAttributes> & SocketParts);
  /** @internal */
  constructor(options: Options<typeof socketAttributes> & SocketParts, scope: typeof codeScope);
  constructor(options: Options<typeof socketAttributes> & SocketParts, scope: typeof codeScope = codeScope) {
    super(
      readOptions('Socket', socketAttributes, options, SOCKET_PARTS),
      options,
      options.layout ?? PatternLayout.createDefaultLayout(),
      scope,
    );
  }
}

export const socketPlugins = {
  Socket: definePlugin({
    name: 'Socket',
    kind: 'appender',
    description: 'Sends what its layout writes over TCP, TLS or UDP.',
    attributes: socketAttributes,
    children: socketSlots,
    create(options, scope): Appender {
      if (options.layout?.footer) scope.report('warn', "A layout's footer has no effect on a socket.");
      return new SocketAppender(options, scope);
    },
  }),
};
