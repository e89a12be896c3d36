import type { Level } from '@millrace/core';
import { Destination, hasExited, HOLD_TIME, loop } from '@millrace/core/internal';
import {
  BoundedQueue,
  elapsed,
  isExiting,
  messageOf,
  realTimers,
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

/** An appender, as its collector knows it. */
export interface ShippingUser {
  readonly maxBuffered: number;
  /** The longest pause between tries, in milliseconds. */
  readonly maxDelay: number;
  /** Differs if its transport does, by a timeout or the like. */
  readonly tuning: string;
  createTransport(): Transport;
}

/** A parcel that has only its data waits as that, which the queue can pack. */
type Waiting = Parcel | Parcel['data'];

/** Takes parcels to one collector, in order, in the background. */
export class Shipper extends Destination<ShippingUser> {
  readonly #queue: BoundedQueue<Waiting>;
  #transport: Transport;
  #tuning: string;
  /** Its settings hold. */
  #newest: ShippingUser;
  #waiters = 0;
  /** Taken from the queue, and not yet delivered. */
  #batch: Parcel[] = [];
  #isRunning = false;
  #isSending = false;
  #isStalled = false;
  /** Set while lines are held back because sending them would keep the process from ending. */
  #hold: NodeJS.Timeout | undefined;
  #failure:
    { readonly error: unknown; readonly count: number; readonly at: number; readonly delay: number } | undefined;

  constructor(first: ShippingUser) {
    super();
    this.#newest = first;
    this.#tuning = first.tuning;
    this.#transport = first.createTransport();
    this.#queue = new BoundedQueue(this.#transport.name, 0);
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
    this.#queue.add(parcel.headers || parcel.divert ? parcel : parcel.data, size, level);
    if (hasExited()) return this.exit();
    if (this.mayStartWork()) return this.#start();
    this.#hold ??= realTimers.setTimeout(() => this.#start(), HOLD_TIME).unref();
  }

  /** False if the timeout came first. What can be diverted then is. */
  async flush(): Promise<boolean> {
    this.#start();
    this.#waiters++;
    const isDone = await waitFor([this.#queue.checkpoint()]);
    this.#waiters--;
    if (isDone) return true;
    status.warn(`Gave up waiting for ${this.#transport.name}.`);
    if (this.#batch.some(({ divert }) => divert)) this.#giveUp();
    return false;
  }

  exit(): void {
    this.#giveUp();
  }

  /** What is pending gets until the timeout, unless it has had that long. */
  override async idle(): Promise<void> {
    if (this.#hold) return;
    if (!this.#isRunning) await this.#transport.end?.();
    else if (this.#isStalled || !(await this.flush())) this.#giveUp();
  }

  protected override adapt(): void {
    this.#newest = this.users.at(-1)!;
    this.#queue.limit = this.#newest.maxBuffered;
  }

  protected override drain(): Promise<boolean> | undefined {
    return this.users.length === 0 ? this.flush() : undefined;
  }

  protected override async close(): Promise<void> {
    this.#giveUp();
    await disconnect(this.#transport);
  }

  #start(): void {
    this.#hold &&= void realTimers.clearTimeout(this.#hold);
    if (this.#isRunning || this.#queue.length === 0 || isExiting()) return;
    this.#isRunning = true;
    const run = (): void => void (isExiting() || this.#run());
    // What a `beforeExit` listener logs is worth one more turn of the loop.
    if (loop.isIdle) realTimers.setImmediate(run);
    else loop.soon(run);
  }

  #take(count: number, bytes: number): Parcel[] {
    return this.#queue
      .take(count, bytes)
      .map((item) => (typeof item === 'string' || ArrayBuffer.isView(item) ? { data: item } : item));
  }

  async #run(): Promise<void> {
    const watch = this.#watchForStall();
    while (this.#queue.length > 0 || this.#batch.length > 0) {
      if (this.#tuning !== this.#newest.tuning) await this.#retune();
      const { count, bytes } = this.#transport.maxBatch;
      if (this.#batch.length === 0) this.#batch = this.#take(count, bytes);
      if (this.#batch.length === 0) break;
      if (!this.#isPausing()) await this.#send(watch);
      else if ((this.#batch = this.#batch.filter((parcel) => !diverted(parcel))).length === 0) this.#queue.done();
      else await new Promise((wake) => realTimers.setTimeout(wake, TICK).unref());
    }
    realTimers.clearInterval(watch);
    this.#isRunning = false;
  }

  /** The old connection ends first, so that the collector gets its lines first. */
  async #retune(): Promise<void> {
    await disconnect(this.#transport);
    this.#tuning = this.#newest.tuning;
    this.#transport = this.#newest.createTransport();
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
    const delay = (Math.min(FIRST_DELAY * 2 ** (count - 1), this.#newest.maxDelay) * (1 + Math.random())) / 2;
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
    const queued = this.#take(Infinity, Infinity);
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

async function disconnect(transport: Transport): Promise<void> {
  await transport.end?.();
  transport.close();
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
