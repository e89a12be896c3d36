import type { Socket } from 'node:dgram';
import { errorCode, head, messageOf, status, type Encoder } from '@millrace/core/spi';
import { Refusal, type Parcel, type Transport } from '../shipping/transport.js';

/** Sends each parcel as one datagram. */
export class UdpTransport implements Transport {
  readonly name: string;
  readonly maxBatch = { count: 1, bytes: Infinity };
  readonly #host: string;
  readonly #port: number;
  #socket: Socket | undefined;
  #address = '';

  constructor({ host, port }: { readonly host: string; readonly port: number }) {
    this.name = `udp://${host}:${port}`;
    this.#host = host;
    this.#port = port;
  }

  async send([parcel]: readonly Parcel[]): Promise<void> {
    const socket = this.#socket ?? (await this.#open());
    try {
      await new Promise((resolve, reject) =>
        socket.send(parcel!.data, this.#port, this.#address, (error) => (error ? reject(error) : resolve(undefined))),
      );
    } catch (error) {
      if (errorCode(error) === 'EMSGSIZE')
        throw new Refusal('a datagram is too large for this network. Lower maxDatagramSize.', undefined);
      this.close();
      throw error;
    }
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

/** The bytes of `text`, or of as many whole characters as fit in `limit` with a mark. */
export function toDatagram(text: string, encoder: Encoder, limit: number): Uint8Array {
  const whole = encoder(head(text, limit + 1));
  if (whole.length <= limit) return whole;
  const cutAt = (length: number): Uint8Array => encoder(`${head(text, length)}...`);
  let [fits, tooLong] = [0, limit];
  while (tooLong - fits > 1) {
    const middle = (fits + tooLong) >> 1;
    if (cutAt(middle).length <= limit) fits = middle;
    else tooLong = middle;
  }
  return cutAt(fits);
}
