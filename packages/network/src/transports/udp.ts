import type { Socket } from 'node:dgram';
import { Refusal, type Entry, type Transport } from '@millrace/shipping/internal';
import { elapsed, errorCode, messageOf, realTimers, status } from '@millrace/core/spi';
import { sendAtExit } from './exit-worker.js';
import { chunksOf } from './gelf.js';

/** No connection breaks when a collector moves, so its name is looked up again after this many milliseconds. */
const ADDRESS_LIFE = 5000;

/** The most milliseconds that events wait for such a look-up. A later answer still counts. */
const LOOKUP_WAIT = 250;

export interface UdpSettings {
  readonly host: string;
  readonly port: number;
}

interface Address {
  readonly address: string;
  readonly family: number;
}

/** Sends each entry as one datagram, or as GELF's chunks if its envelope has their size. */
export class UdpTransport implements Transport {
  readonly name: string;
  readonly maxBatch = { count: 1, bytes: Infinity };
  readonly #host: string;
  readonly #port: number;
  #target: Address | undefined;
  #lookUpAt = 0;
  #open: { readonly socket: Socket; readonly target: Address } | undefined;

  constructor({ host, port }: UdpSettings) {
    this.name = `udp://${host}:${port}`;
    this.#host = host;
    this.#port = port;
  }

  async send(batch: readonly Entry[]): Promise<void> {
    if (!this.#target) await this.#lookUp();
    else if (elapsed() >= this.#lookUpAt) await this.#lookUpAgain();
    try {
      const socket = this.#open?.target === this.#target ? this.#open!.socket : await this.#connect(this.#target!);
      for (const datagram of batch.flatMap(datagramsOf)) await this.#write(socket, datagram);
    } catch (error) {
      if (errorCode(error) === 'EMSGSIZE')
        throw new Refusal('a datagram is too large for this network. Lower maxDatagramSize.', 'content');
      this.close();
      this.#lookUpAt = 0;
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
    this.#open?.socket.close();
    this.#open = undefined;
  }

  /** An address is kept for as long as the name has it. With no connection to try, IPv4 is the better guess of two. */
  async #lookUp(): Promise<void> {
    this.#lookUpAt = Infinity;
    try {
      const found = await process.getBuiltinModule('node:dns/promises').lookup(this.#host, { all: true });
      if (!found.some(({ address }) => address === this.#target?.address))
        this.#target = found.find(({ family }) => family === 4) ?? found[0]!;
    } finally {
      this.#lookUpAt = elapsed() + ADDRESS_LIFE;
    }
  }

  #lookUpAgain(): Promise<unknown> {
    const warn = (error: unknown): void =>
      status.warn(`Sending to the last known address of ${this.name}: ${messageOf(error)}`, `lookup ${this.name}`);
    const late = new Promise((wake) => realTimers.setTimeout(wake, LOOKUP_WAIT).unref());
    return Promise.race([this.#lookUp().catch(warn), late]);
  }

  /** Only a socket that is connected hears that nothing listens at the other end. */
  #connect(target: Address): Promise<Socket> {
    this.close();
    const socket = process.getBuiltinModule('node:dgram').createSocket(target.family === 6 ? 'udp6' : 'udp4');
    this.#open = { socket, target };
    return new Promise((resolve, reject) => {
      socket.on('error', (error) => (reject(error), this.#reportLoss(error))).unref();
      socket.connect(this.#port, target.address, (error?: Error) => (error ? reject(error) : resolve(socket)));
    });
  }

  /** The refusal of an earlier datagram comes as the failure of this one, which has then not been sent. */
  #write(socket: Socket, datagram: Uint8Array, isRepeat: boolean = false): Promise<void> {
    return new Promise((resolve, reject) =>
      socket.send(datagram, (error) => {
        if (!error) return resolve();
        if (isRepeat || !isUnheard(error)) return reject(error);
        this.#reportLoss(error);
        resolve(this.#write(socket, datagram, true));
      }),
    );
  }

  #reportLoss(error: Error): void {
    const cause = isUnheard(error) ? 'nothing listens there' : messageOf(error);
    status.warn(`Lines for ${this.name} are being lost: ${cause}.`, `lost ${this.name}`);
  }
}

/** Windows calls it a reset. */
function isUnheard(error: Error): boolean {
  return /^ECONN(?:REFUSED|RESET)$/.test(errorCode(error) ?? '');
}

function datagramsOf({ data, envelope }: Entry): Uint8Array[] {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  return envelope ? chunksOf(bytes, Number(envelope)) : [bytes];
}
