import { inTime } from '@millrace/core/internal';
import { Refusal, type Blame, type Entry, type Receipt, type Transport } from '@millrace/shipping/internal';
import { elapsed, messageOf, realTimers } from '@millrace/core/spi';
import { isServing } from './serving.js';
import type { Client, KafkaProducer } from './producer.js';

/**
 * A connected client keeps the process alive. So it is disconnected after this many idle milliseconds, or soon unless the
 * process serves others, and so stays alive anyway.
 */
const IDLE = { besideServer: 30_000, alone: 500 };

/** Kafka's error codes for a record or a batch that is corrupt, is too large, has a bad time, or is invalid. */
const INVALID = [2, 10, 18, 32, 87];

/** No client can be told to refuse a record of this many bytes. */
const SMALL = 512;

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
  /** The size of the largest record that has been acknowledged. */
  #largest = SMALL;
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

  /**
   * A client fails a whole call for one record that is too large, and does not say which of the others it has delivered.
   * So a record goes alone if none of its size has been taken yet.
   */
  choose(waiting: readonly Entry[]): readonly Entry[] {
    let bytes = 0;
    const end = waiting.findIndex((entry) => {
      const size = sizeOf(entry);
      return size > this.#largest || (bytes += size) > this.maxBatch.bytes;
    });
    return end < 0 ? waiting : waiting.slice(0, Math.max(end, 1));
  }

  async send(batch: readonly Entry[]): Promise<Receipt | void> {
    realTimers.clearInterval(this.#idleness);
    const connected = (this.#producer ??= this.#client.connect(this.#ending.signal));
    try {
      const refusals = await this.#bounded(this.#produce(await this.#bounded(connected), batch));
      if (!refusals.has(batch[0]!)) this.#largest = Math.max(this.#largest, sizeOf(batch[0]!));
      if (refusals.size === batch.length) throw refusals.get(batch[0]!)!;
      if (refusals.size > 0) return { refusals };
    } catch (error) {
      const blame = error instanceof Refusal ? error.blame : 'collector';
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

  /**
   * Confluent's producer, which has a `flush`, delivers each record by itself, and so is asked for each by itself. KafkaJS
   * would make a request of each call.
   */
  async #produce(producer: KafkaProducer, batch: readonly Entry[]): Promise<Map<Entry, Refusal>> {
    const refusals = new Map<Entry, Refusal>();
    const send = async (entries: readonly Entry[]): Promise<void> => {
      try {
        await producer.send({ topic: this.#topic, messages: entries.map(messageFor) });
      } catch (error) {
        const refusal = new Refusal(messageOf(error), blameOf(error));
        for (const entry of entries) refusals.set(entry, refusal);
      }
    };
    await ('flush' in producer ? Promise.all(batch.map((entry) => send([entry]))) : send(batch));
    return refusals;
  }

  #watchForIdleness(): void {
    const since = elapsed();
    const look = (): void => {
      if (!isServing() || elapsed() - since >= IDLE.besideServer) this.close();
    };
    this.#idleness = realTimers.setInterval(look, IDLE.alone).unref();
  }
}

function sizeOf({ data, envelope = '' }: Entry): number {
  return Buffer.byteLength(data) + Buffer.byteLength(envelope);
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
    if (typeof code === 'number' && INVALID.includes(code)) return 'content';
    if (String(name).startsWith('KafkaJS')) blame = 'collector';
  }
  return blame;
}
