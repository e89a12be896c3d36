import { inTime } from '@millrace/core/internal';
import { Refusal, type Blame, type Entry, type Transport } from '@millrace/shipping/internal';
import { elapsed, messageOf, realTimers } from '@millrace/core/spi';
import { asClient } from './echo.js';
import type { Client, KafkaProducer } from './producer.js';

/**
 * A connected client keeps the process alive. So it is disconnected after this many idle milliseconds, or soon if no
 * server of the application's keeps the process alive anyway.
 */
const IDLE = { besideServer: 30_000, alone: 500 };

/** By Kafka's error codes: a record or a batch is too large, is corrupt, has a bad time, or is invalid. */
const BLAMES: Readonly<Record<number, Blame>> = {
  10: 'event',
  18: 'event',
  2: 'content',
  32: 'content',
  87: 'content',
};

/** What an entry's envelope holds, as JSON. */
export interface Envelope {
  readonly key?: string | undefined;
  readonly timestamp?: string | undefined;
}

/** Hands each batch to a producer, and waits for the brokers' acknowledgement. */
export class KafkaTransport implements Transport {
  readonly name: string;
  /** Half of what a broker takes at once by default. */
  readonly maxBatch = { count: 2000, bytes: 512 * 1024 };
  readonly patience: number;
  readonly #topic: string;
  readonly #client: Client;
  #producer: Promise<KafkaProducer> | undefined;
  #ending = new AbortController();
  #idleness: NodeJS.Timeout | undefined;
  /** Fails the wait that is under way. */
  #abort: ((error: Error) => void) | undefined;

  constructor(topic: string, client: Client, patience: number) {
    this.patience = patience;
    this.name = `the Kafka topic ${topic}`;
    this.#topic = topic;
    this.#client = client;
  }

  async send(batch: readonly Entry[]): Promise<void> {
    realTimers.clearInterval(this.#idleness);
    const connected = (this.#producer ??= this.#call(() => this.#client.connect(this.#ending.signal)));
    let producer: KafkaProducer | undefined;
    try {
      producer = await this.#bounded(connected);
      await this.#bounded(this.#call(() => producer!.send({ topic: this.#topic, messages: batch.map(messageFor) })));
    } catch (error) {
      const blame = producer && !(error instanceof Refusal) ? blameOf(error) : 'collector';
      // A client that has lost its brokers may never find them again, while a new one starts from the addresses.
      if (blame === 'collector' && connected === this.#producer) this.close();
      throw new Refusal(messageOf(error), blame);
    } finally {
      if (connected === this.#producer && this.#client.isOwn) this.#watchForIdleness();
    }
  }

  async end(): Promise<void> {
    const [connected, ending] = [this.#producer, this.#ending];
    this.#producer = undefined;
    this.#ending = new AbortController();
    realTimers.clearInterval(this.#idleness);
    if (this.#client.isOwn)
      await inTime(connected ? [connected.then((producer) => producer.disconnect?.()).catch(() => {})] : []);
    ending.abort();
  }

  close(): void {
    this.#abort?.(new Refusal('the producer was closed', 'collector'));
    this.#ending.abort();
    void this.end();
  }

  #bounded<T>(call: Promise<T>): Promise<T> {
    const { timeout } = this.#client;
    const late = (): void => this.#abort?.(new Refusal(`no answer within ${timeout} ms`, 'collector'));
    const timer = realTimers.setTimeout(late, timeout).unref();
    const aborted = new Promise<never>((_, reject) => (this.#abort = reject));
    return Promise.race([call, aborted]).finally(() => realTimers.clearTimeout(timer));
  }

  /** Our own clients log nothing. */
  #call<T>(work: () => Promise<T>): Promise<T> {
    return this.#client.isOwn ? work() : asClient(work);
  }

  #watchForIdleness(): void {
    const since = elapsed();
    const look = (): void => {
      const isServing = process.getActiveResourcesInfo().includes('TCPServerWrap');
      if (!isServing || elapsed() - since >= IDLE.besideServer) this.close();
    };
    this.#idleness = realTimers.setInterval(look, IDLE.alone).unref();
  }
}

function messageFor({ data, envelope = '{}' }: Entry): { key: string | null; value: Buffer; timestamp?: string } {
  const { key = null, timestamp } = JSON.parse(envelope) as Envelope;
  return { key, value: Buffer.from(data), ...(timestamp && { timestamp }) };
}

/** KafkaJS wraps the broker's error in its own. An error that is neither client's may have any cause. */
function blameOf(error: unknown): Blame {
  let blame: Blame = 'unknown';
  for (let at = error, depth = 0; at instanceof Object && depth < 10; at = (at as Error).cause, depth++) {
    const { name, code } = at as { name?: unknown; code?: unknown };
    if (typeof code === 'number' && BLAMES[code]) return BLAMES[code];
    if (String(name).startsWith('KafkaJS')) blame = 'collector';
  }
  return blame;
}
