import type { Level } from '@millrace/core';
import {
  BoundedQueue,
  elapsed,
  isExiting,
  messageOf,
  onExit,
  realTimers,
  shared,
  shutdownTimeout,
  status,
  waitFor,
} from '@millrace/core/spi';
import { isHeldOnlyByWrites } from './idleness.js';
import { Refusal, type Parcel, type Transport } from './transport.js';

const FIRST_DELAY = 100;
const TICK = 50;

/** The longest pause between tries while someone is waiting for them. */
const HURRIED_DELAY = 250;

/** How a shipper queues and retries. */
export interface ShippingSettings {
  readonly maxBuffered: number;
  /** The longest pause between tries, in milliseconds. */
  readonly maxDelay: number;
}

const shippers = shared('shippers', () => {
  const all = new Map<string, Shipper>();
  process.on('beforeExit', () => all.forEach((shipper) => void shipper.lastChance()));
  return all;
});

/** Takes parcels to one collector, in order, in the background. Appenders share it, so its queue outlives a reload. */
export class Shipper {
  readonly #key: string;
  readonly #transport: Transport;
  readonly #queue: BoundedQueue<Parcel>;
  readonly #cancelExit = onExit(() => this.#giveUp());
  #maxDelay = 0;
  #users = 0;
  #waiters = 0;
  /** Taken from the queue, and not yet delivered. */
  #batch: Parcel[] = [];
  #isRunning = false;
  #isSending = false;
  #isStalled = false;
  #failure:
    { readonly error: unknown; readonly count: number; readonly at: number; readonly delay: number } | undefined;

  private constructor(key: string, transport: Transport) {
    this.#key = key;
    this.#transport = transport;
    this.#queue = new BoundedQueue(transport.name, 0);
  }

  /** The shipper for `key`, which stands for everything that `create` depends on. */
  static join(key: string, create: () => Transport, { maxBuffered, maxDelay }: ShippingSettings): Shipper {
    const shipper = shippers.get(key) ?? new Shipper(key, create());
    shippers.set(key, shipper);
    shipper.#users++;
    shipper.#queue.limit = maxBuffered;
    shipper.#maxDelay = maxDelay;
    return shipper;
  }

  get dropped(): number {
    return this.#queue.dropped;
  }

  /** Throws if the collector is known to be down, or the queue has no room. */
  check(size: number): void {
    if (this.#isPausing()) throw new Error(`${this.#transport.name} is down: ${messageOf(this.#failure!.error)}`);
    if (!this.#queue.hasRoom(size)) throw new Error(`The queue for ${this.#transport.name} is full.`);
  }

  add(parcel: Parcel, size: number, level: Level): void {
    this.#queue.add(parcel, size, level);
    if (isExiting()) return this.#giveUp();
    if (this.#isRunning) return;
    this.#isRunning = true;
    realTimers.setImmediate(() => void this.#run());
  }

  /** False if the timeout came first. What can be diverted then is. */
  async flush(): Promise<boolean> {
    if (isExiting()) this.#giveUp();
    this.#waiters++;
    const isDone = await waitFor([this.#queue.checkpoint()]);
    this.#waiters--;
    if (isDone) return true;
    status.warn(`Gave up waiting for ${this.#transport.name}.`);
    if (this.#batch.some(({ divert }) => divert)) this.#giveUp();
    return false;
  }

  async leave(): Promise<void> {
    if (--this.#users === 0) await this.flush();
    if (this.#users > 0 || shippers.get(this.#key) !== this) return;
    shippers.delete(this.#key);
    this.#cancelExit();
    this.#giveUp();
    await this.#transport.end?.();
    this.#transport.close();
  }

  /** The process has nothing else to do. What is pending gets until the timeout, unless it has had that long. */
  async lastChance(): Promise<void> {
    if (this.#batch.length === 0) await this.#transport.end?.();
    else if (this.#isStalled || !(await this.flush())) this.#giveUp();
  }

  async #run(): Promise<void> {
    const { count, bytes } = this.#transport.maxBatch;
    const watch = this.#watchForStall();
    while (this.#queue.length > 0 || this.#batch.length > 0) {
      if (this.#batch.length === 0) this.#batch = this.#queue.take(count, bytes);
      if (!this.#isPausing()) await this.#send(watch);
      else if ((this.#batch = this.#batch.filter((parcel) => !diverted(parcel))).length === 0) this.#queue.done();
      else await new Promise((wake) => realTimers.setTimeout(wake, TICK).unref());
    }
    realTimers.clearInterval(watch);
    this.#isRunning = false;
  }

  async #send(watch: NodeJS.Timeout): Promise<void> {
    const batch = this.#batch;
    const { name } = this.#transport;
    watch.refresh();
    this.#isSending = true;
    const error = await this.#transport.send(batch).then(
      () => undefined,
      (reason: unknown) => reason ?? 'unknown error',
    );
    this.#isSending = false;
    if (batch !== this.#batch) return;
    if (error && !(error instanceof Refusal && error.retryAfter === undefined)) return this.#pause(error);
    if (error) {
      this.#queue.dropped += batch.filter((parcel) => !diverted(parcel)).length;
      status.error(`Not sending again what ${name} refused: ${messageOf(error)}`);
    } else if (this.#failure) {
      status.info(`${name} is back.`);
    }
    this.#failure = undefined;
    this.#isStalled = false;
    this.#batch = [];
    this.#queue.done();
  }

  /** Pauses double, and half of each is left to chance, so that a fleet does not come back all at once. */
  #pause(error: unknown): void {
    const count = (this.#failure?.count ?? 0) + 1;
    const delay = (Math.min(FIRST_DELAY * 2 ** (count - 1), this.#maxDelay) * (1 + Math.random())) / 2;
    this.#failure = { error, count, at: elapsed(), delay };
    status.error(
      `Cannot send to ${this.#transport.name}, and will try again: ${messageOf(error)}`,
      `send ${this.#transport.name}`,
    );
  }

  #isPausing(): boolean {
    if (!this.#failure) return false;
    const { error, at, delay } = this.#failure;
    const asked = error instanceof Refusal ? (error.retryAfter ?? 0) : 0;
    return elapsed() - at < Math.max(asked, this.#waiters > 0 ? Math.min(delay, HURRIED_DELAY) : delay);
  }

  /** A write that the collector does not take would keep the process alive for ever. */
  #watchForStall(): NodeJS.Timeout {
    const look = (): void => {
      if (!this.#isSending || !isHeldOnlyByWrites()) return;
      this.#isStalled = true;
      this.#transport.close();
    };
    return realTimers.setInterval(look, shutdownTimeout()).unref();
  }

  /** Sends at once what it can if the process is exiting, diverts what it can, and counts the rest. */
  #giveUp(): void {
    const queued = this.#queue.take(Infinity, Infinity);
    // At exit, a batch that is being sent is with the operating system if anything more can be.
    const unsent = this.#isSending ? queued : [...this.#batch, ...queued];
    const isSent = isExiting() && this.#transport.sendNow?.(unsent) === true;
    const lost = isSent ? [] : [...this.#batch, ...queued].filter((parcel) => !diverted(parcel));
    if (this.#isSending) this.#transport.close();
    this.#batch = [];
    this.#queue.dropped += lost.length;
    this.#queue.done();
    this.#queue.close();
  }
}

function diverted({ divert }: Parcel): boolean {
  try {
    divert?.();
    return divert !== undefined;
  } catch (error) {
    status.error(messageOf(error));
    return false;
  }
}
