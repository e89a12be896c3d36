import type { Socket } from 'node:dgram';
import { Refusal, type Entry, type Transport } from '@millrace/shipping/internal';
import { errorCode, messageOf, status } from '@millrace/core/spi';
import { sendAtExit } from './exit-worker.js';
import { chunksOf } from './gelf.js';

export interface UdpSettings {
  readonly host: string;
  readonly port: number;
}

/** Sends each entry as one datagram, or as GELF's chunks if its envelope has their size. */
export class UdpTransport implements Transport {
  readonly name: string;
  readonly maxBatch = { count: 1, bytes: Infinity };
  readonly #host: string;
  readonly #port: number;
  #socket: Socket | undefined;
  #address = '';

  constructor({ host, port }: UdpSettings) {
    this.name = `udp://${host}:${port}`;
    this.#host = host;
    this.#port = port;
  }

  async send(batch: readonly Entry[]): Promise<void> {
    const socket = this.#socket ?? (await this.#open());
    try {
      for (const datagram of batch.flatMap(datagramsOf)) {
        await new Promise((resolve, reject) =>
          socket.send(datagram, this.#port, this.#address, (error) => (error ? reject(error) : resolve(undefined))),
        );
      }
    } catch (error) {
      if (errorCode(error) === 'EMSGSIZE')
        throw new Refusal('a datagram is too large for this network. Lower maxDatagramSize.', 'event');
      this.close();
      throw error;
    }
  }

  sendNow(batch: readonly Entry[]): void {
    sendAtExit(this.name, 'datagrams', {
      host: this.#host,
      port: this.#port,
      datagrams: batch.flatMap(datagramsOf),
    });
  }

  close(): void {
    this.#socket?.close();
    this.#socket = undefined;
  }

  /** With no connection to try, IPv4 is the better guess where a name has both. */
  async #open(): Promise<Socket> {
    const found = await process.getBuiltinModule('node:dns/promises').lookup(this.#host, { all: true });
    const { address, family } = found.find((candidate) => candidate.family === 4) ?? found[0]!;
    this.#address = address;
    this.#socket = process.getBuiltinModule('node:dgram').createSocket(family === 6 ? 'udp6' : 'udp4');
    return this.#socket.on('error', (error) => status.error(`${this.name} failed: ${messageOf(error)}`)).unref();
  }
}

function datagramsOf({ data, envelope }: Entry): Uint8Array[] {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  return envelope ? chunksOf(bytes, Number(envelope)) : [bytes];
}
