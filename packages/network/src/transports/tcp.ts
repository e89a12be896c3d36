import type { Socket } from 'node:net';
import { messageOf, realTimers, status } from '@millrace/core/spi';
import { joined, type Parcel, type Transport } from '../shipping/transport.js';
import { tlsOptions, type SslOptions } from '../tls/ssl.js';

const KEEP_ALIVE_DELAY = 30_000;
const CLOSING_DELAY = 1000;

export interface TcpSettings {
  readonly host: string;
  readonly port: number;
  readonly connectTimeout: number;
  readonly ssl: SslOptions | undefined;
}

/** A TCP or TLS connection, made when there is something to send. */
export class TcpTransport implements Transport {
  readonly name: string;
  readonly maxBatch = { count: Infinity, bytes: 256 * 1024 };
  readonly #settings: TcpSettings;
  readonly #header: () => string | Uint8Array | undefined;
  #socket: Socket | undefined;
  #isConnected = false;

  /** `header` is written at the start of each connection. */
  constructor(settings: TcpSettings, header: () => string | Uint8Array | undefined) {
    this.name = `${settings.ssl ? 'tls' : 'tcp'}://${settings.host}:${settings.port}`;
    this.#settings = settings;
    this.#header = header;
  }

  async send(batch: readonly Parcel[]): Promise<void> {
    const socket = this.#open() ?? (await this.#connect());
    await new Promise<void>((resolve, reject) => {
      // A destroyed socket can call back with no error.
      socket.write(joined(batch), (error) =>
        error || socket.destroyed
          ? reject(error ?? socket.errored ?? new Error('the connection was closed'))
          : resolve(),
      );
    });
  }

  sendNow(batch: readonly Parcel[]): boolean {
    const socket = this.#open();
    socket?.write(joined(batch));
    return socket?.writableLength === 0;
  }

  /** Closing with anything unread, such as a TLS session ticket, resets the connection and discards what is unsent. */
  async end(): Promise<void> {
    const socket = this.#open();
    if (!socket) return;
    const timer = realTimers.setTimeout(() => socket.destroy(), CLOSING_DELAY);
    await new Promise((closed) => socket.once('close', closed).end());
    realTimers.clearTimeout(timer);
  }

  close(): void {
    this.#socket?.destroy();
  }

  #open(): Socket | undefined {
    return this.#isConnected && this.#socket?.readyState === 'open' ? this.#socket : undefined;
  }

  #connect(): Promise<Socket> {
    const { host, port, connectTimeout, ssl } = this.#settings;
    const net = process.getBuiltinModule('node:net');
    const servername = net.isIP(host) ? undefined : host;
    this.close();
    this.#isConnected = false;
    const socket = ssl
      ? process.getBuiltinModule('node:tls').connect({ host, port, servername, ...tlsOptions(ssl) })
      : net.connect({ host, port });
    // Reading is how a collector's leaving is noticed before the next write is lost to it.
    this.#socket = socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE_DELAY).unref().resume();
    const timer = realTimers
      .setTimeout(() => socket.destroy(new Error(`no connection within ${connectTimeout} ms`)), connectTimeout)
      .unref();

    return new Promise<Socket>((resolve, reject) => {
      socket.on('error', reject).on('close', () => reject(new Error('the connection was closed')));
      socket.once(ssl ? 'secureConnect' : 'connect', () => {
        this.#isConnected = true;
        socket.on('error', (error) =>
          status.error(
            `The connection to ${this.name} broke, so its last lines may be lost: ${messageOf(error)}`,
            `broke ${this.name}`,
          ),
        );
        const header = this.#header();
        if (header) socket.write(header);
        resolve(socket);
      });
    }).finally(() => realTimers.clearTimeout(timer));
  }
}
