import { PatternLayout, type Appender, type Layout } from '@millrace/core';
import {
  APPENDER_PARTS,
  appenderSlots,
  definePlugin,
  encoderFor,
  noEffect,
  one,
  readOptions,
  type AppenderParts,
  type Options,
  type Values,
} from '@millrace/core/spi';
import { NetworkAppender, networkAttributes } from './shipping/appender.js';
import type { Parcel } from './shipping/transport.js';
import type { SslOptions } from './tls/ssl.js';
import { TcpTransport } from './transports/tcp.js';
import { toDatagram, UdpTransport } from './transports/udp.js';

const NEVER_WAITS =
  'A log call never waits for the network: events are queued, and sent before the event loop next waits.';

export const socketAttributes = {
  ...networkAttributes,
  host: { type: 'name', default: 'localhost', description: "The collector's name or address." },
  port: { type: 'integer', default: 4560, description: "The collector's port." },
  protocol: {
    type: ['TCP', 'UDP', 'SSL', 'TLS'],
    default: 'TCP',
    description: 'SSL and TLS are the same, and an Ssl element implies them.',
  },
  maxDatagramSize: {
    type: 'size',
    default: 65_507,
    description: 'Over UDP, a longer event is cut between two characters.',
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
}

export const SOCKET_PARTS: readonly string[] = [...APPENDER_PARTS, 'ssl'];
export const socketSlots = { ...appenderSlots, ssl: one<SslOptions>('ssl') };

/** What Socket and Syslog share: everything but how a record is framed. */
export abstract class BaseSocketAppender extends NetworkAppender {
  protected readonly transport: 'tcp' | 'tls' | 'udp';
  readonly #maxDatagramSize: number;

  constructor(values: Values<typeof socketAttributes>, parts: SocketParts, layout: Layout) {
    const { host, port, protocol } = values;
    if (port < 1 || port > 65_535) throw new RangeError(`The port must be from 1 to 65535, not ${port}.`);
    if (protocol === 'UDP' && parts.ssl)
      throw new RangeError('TLS needs TCP, so nothing is sent over UDP with an Ssl element.');
    const ssl = parts.ssl ?? (protocol === 'SSL' || protocol === 'TLS' ? {} : undefined);
    const settings = {
      host: host.toLowerCase(),
      port,
      isDatagrams: protocol === 'UDP',
      ssl,
      connectTimeout: values.connectTimeoutMillis || networkAttributes.connectTimeoutMillis.default,
    };
    const header = (): Uint8Array | undefined =>
      layout.header ? encoderFor(layout.charset)(layout.header) : undefined;
    super(values, parts, {
      layout,
      settings,
      createTransport: () => (protocol === 'UDP' ? new UdpTransport(settings) : new TcpTransport(settings, header)),
    });
    this.transport = protocol === 'UDP' ? 'udp' : ssl ? 'tls' : 'tcp';
    this.#maxDatagramSize = values.maxDatagramSize;
  }

  protected pack(text: string): Parcel {
    return {
      data: this.transport === 'udp' ? toDatagram(text, this.encoder, this.#maxDatagramSize) : this.encode(text),
    };
  }
}

/** Sends what its layout writes over TCP, TLS or UDP. */
export class SocketAppender extends BaseSocketAppender {
  constructor(options: Options<typeof socketAttributes> & SocketParts) {
    super(
      readOptions('Socket', socketAttributes, options, SOCKET_PARTS),
      options,
      options.layout ?? PatternLayout.createDefaultLayout(),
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
      return new SocketAppender(options);
    },
  }),
};
