import { joined, type Entry, type Transport } from '@millrace/shipping/internal';
import { elapsed, errorCode, messageOf, status } from '@millrace/core/spi';
import { Closed, Connection, type TcpSettings } from './connection.js';
import { sendAtExit } from './exit-worker.js';

/**
 * How many milliseconds a new connection must last, beside a few round trips, for its first lines to count as sent. A
 * proxy with no backend accepts and then closes, and TLS 1.3 refuses a client's certificate after the handshake.
 */
const PROBATION = 100;

/** A connection that the collector ends sooner than this is a sign that it is down. */
const SHORT_LIFE = 1000;

/** What an idle connection's buffer in the operating system is sure to take. */
const SURE_TO_FIT = 16 * 1024;

/** A TCP or TLS connection, made when there is something to send. */
export class TcpTransport implements Transport {
  readonly name: string;
  readonly maxBatch = { count: Infinity, bytes: 256 * 1024 };
  /** A collector that has stopped reading keeps its connection, since a new one would tear a line and repeat others. */
  readonly patience: number;
  readonly #settings: TcpSettings;
  readonly #header: () => Uint8Array | undefined;
  #connection: Connection | undefined;
  /** The connection that the latest batch was written to. */
  #written: Connection | undefined;
  /** Why the last connection had a short life, until a send has failed with that. */
  #trouble: Error | undefined;
  /** Whether the last connection that was made failed its probation. */
  #isRefusing = false;

  /** `header` is written at the start of each connection. */
  constructor(settings: TcpSettings, header: () => Uint8Array | undefined) {
    this.name = `${settings.ssl ? 'tls' : 'tcp'}://${settings.host}:${settings.port}`;
    this.patience = settings.connectTimeout + 2 * SHORT_LIFE;
    this.#settings = settings;
    this.#header = header;
  }

  /** Only a connection that has passed its probation is told of its loss. */
  get #proven(): Connection | undefined {
    return this.#connection?.onLoss && !this.#connection.failure ? this.#connection : undefined;
  }

  get isOnItsWay(): boolean {
    return !this.#isRefusing && this.#written?.isDrained === true;
  }

  async send(batch: readonly Entry[]): Promise<void> {
    const trouble = this.#trouble;
    this.#trouble = this.#written = undefined;
    if (trouble) throw trouble;
    if (this.#proven) return (this.#written = this.#proven).write(joined(batch));

    const connection = this.#connect();
    const time = await connection.opened;
    const openedAt = elapsed();
    try {
      await (this.#written = connection).write(this.#opening(batch));
      await connection.lasts(PROBATION + Math.min(3 * time, SHORT_LIFE)).catch(async (error: unknown) => {
        // A collector that reads all, closes in good order and is then gone was stopping, not refusing.
        if (this.#isRefusing || !(error instanceof Closed) || !(await this.#isGone())) throw error;
      });
    } catch (error) {
      this.#isRefusing = true;
      throw error;
    }
    this.#isRefusing = false;
    connection.onLoss = (failure) => this.#lost(failure, elapsed() - openedAt);
  }

  sendNow(batch: readonly Entry[]): void {
    const { host, port, ssl } = this.#settings;
    const [connection, data] = [this.#written, joined(batch)];
    // TLS finishes a write in a later turn, and what is left over from any write could only follow on another connection.
    if (!ssl && connection && this.isOnItsWay && Buffer.byteLength(data) <= SURE_TO_FIT) {
      connection.write(data).catch(() => {});
      if (connection.isDrained) return;
    }
    this.close();
    sendAtExit(this.name, 'stream', { host, port, ssl, probation: PROBATION, data: this.#opening(batch) });
  }

  async end(): Promise<void> {
    await this.#proven?.end();
  }

  close(): void {
    this.#connection?.destroy();
  }

  #connect(): Connection {
    this.close();
    return (this.#connection = new Connection(this.#settings));
  }

  #opening(batch: readonly Entry[]): string | Buffer {
    const header = this.#header();
    return joined(header ? [{ data: header }, ...batch] : batch);
  }

  async #isGone(): Promise<boolean> {
    const isGone = await this.#connect().opened.then(
      () => false,
      (error: unknown) => errorCode(error) === 'ECONNREFUSED',
    );
    this.close();
    return isGone;
  }

  #lost(failure: Error, age: number): void {
    if (age < SHORT_LIFE) this.#trouble = failure;
    if (failure instanceof Closed) return;
    status.error(
      `The connection to ${this.name} broke, so its last lines may be lost: ${messageOf(failure).trim()}`,
      `broke ${this.name}`,
    );
  }
}
