import type { LogEvent } from '@millrace/core';
import { DEFER_TIME, Destination, hasExited, loop } from '@millrace/core/internal';
import { elapsed, isExiting, realTimers, shutdownTimeout, status, type Health } from '@millrace/core/spi';
import { isHeldOnlyByWrites } from './idleness.js';
import { pool, type Member } from './pool.js';
import { Sender } from './sender.js';
import { asSending, detached } from './sending-context.js';
import { Spool } from './spool/spool.js';
import { MemoryStore, type Limits, type Store } from './store.js';
import type { Entry, Receipt, Transport } from './transport.js';
import { Alarm, Waiters } from './waiting.js';

/** The most milliseconds that sending goes on between two turns of the event loop. */
const TICK = 20;

/** A connection is not kept through a pause of this many milliseconds. */
const LONG_PAUSE = 1000;

/** How much of what waits is sent at exit. */
const MAX_LAST_BYTES = 16 * 1024 * 1024;

/** An appender, as its collector knows it. */
export interface ShippingUser extends Limits {
  /** The longest pause between tries, in milliseconds. */
  readonly maxDelay: number;
  /** Differs if its transport does, by a timeout or the like. */
  readonly tuning: string;
  createTransport(): Transport;
}

/** One run of sending, which lasts until nothing waits or it is given up. */
interface SendLoop {
  /** What is with the transport. */
  batch?: readonly Entry[] | undefined;
  /** A write has kept the process from ending for a whole timeout. */
  hasStalled?: boolean;
}

/** Takes entries to one collector, in order, in the background. */
export class Shipper extends Destination<ShippingUser> {
  readonly #store: Store;
  readonly #sender: Sender;
  #transport: Transport;
  #tuning: string;
  /** Its settings hold. */
  #newest: ShippingUser;
  readonly #flushes = new Waiters();
  readonly #alarm = new Alarm();
  readonly #member: Member = { admit: () => this.#alarm.ring(), evict: () => this.#evict() };
  #sendLoop: SendLoop | undefined;
  /** The process was ready to end, and has waited all that it should. Only new work starts another run. */
  #isRetired = false;
  /** Set while lines are held back because sending them would keep the process from ending. */
  #hold: NodeJS.Timeout | undefined;

  /** With a `spoolFolder`, entries wait there and not in memory. */
  constructor(first: ShippingUser, spoolFolder: string | undefined) {
    super();
    this.#newest = first;
    this.#tuning = first.tuning;
    this.#transport = first.createTransport();
    const { name } = this.#transport;
    const wake = (): void => void (this.#isRetired || this.#start());
    this.#store = spoolFolder ? new Spool(spoolFolder, name, wake) : new MemoryStore(name);
    this.#sender = new Sender(name, this.#store);
  }

  get health(): Health {
    return this.#sender.health;
  }

  /** Throws if the event would have to wait in memory for a collector that is down, or there is no room. */
  check(size: number, event: LogEvent): void {
    if (!this.#store.isDurable) this.#sender.checkUp();
    this.#store.check(size, event);
  }

  add(entry: Entry, size: number, event: LogEvent): void {
    this.#sender.add(entry, size, event);
    if (hasExited()) return this.exit();
    if (this.mayStartWork()) return this.#start();
    this.#hold ??= realTimers.setTimeout(() => this.#start(), DEFER_TIME).unref();
  }

  /** Counts an event that cannot be sent. */
  drop(reason: string): void {
    this.#store.dropped++;
    status.error(`Dropping an event for ${this.#transport.name}: ${reason}`);
  }

  /** False if the timeout came first. What can be diverted then is. */
  async flush(isCalledOff?: () => boolean): Promise<boolean> {
    const [isDealtWith, sender] = [this.#store.checkpoint(), this.#sender];
    const { requests } = sender;
    // The collector may have been mended, so even what it has called invalid gets one more try.
    const isHopeless = (): boolean =>
      sender.requests > requests && sender.isPaused && !this.#sendLoop?.batch && sender.search.isLeftWithInvalid;
    this.#start();
    sender.search.hurry();
    this.#alarm.ring();
    let since: number;
    do {
      since = elapsed();
      if (await this.#flushes.until(() => isCalledOff?.() || isDealtWith() || isHopeless())) return true;
    } while (pool.isOwedTry(this.#member, since));
    status.warn(`Gave up waiting for ${this.#transport.name}.`);
    if (sender.inFlight.entries.some(({ divert }) => divert)) this.#giveUp();
    return false;
  }

  exit(): void {
    const { batch } = this.#sendLoop ?? {};
    if (batch && this.#transport.isOnItsWay) this.#sender.answered(batch);
    this.#sendLoop = undefined;
    this.#sendNow();
    this.#giveUp();
    this.#store.close?.();
  }

  /** What is pending gets until the timeout, unless it has had that long. */
  override async idle(): Promise<void> {
    if (this.#hold) return;
    if (!this.#sendLoop) return asSending(() => this.#transport.end?.());
    if (!this.#sendLoop.hasStalled && (await this.flush()) && !this.#sender.search.isLeftWithInvalid) return;
    this.#giveUp();
    this.#isRetired = true;
  }

  protected override adapt(): void {
    this.#newest = this.users.at(-1)!;
    this.#sender.maxDelay = this.#newest.maxDelay;
    this.#store.setLimits(this.#newest);
    pool.use(this.#member);
    this.#start();
    this.#alarm.ring();
    this.#flushes.notify();
  }

  protected override drain(): Promise<boolean> | undefined {
    if (this.users.length > 0) return undefined;
    pool.drain(this.#member, this.#store.bytes / this.#newest.maxBuffered);
    const drained = this.flush(() => !pool.isDraining(this.#member));
    this.#store.rest?.();
    return drained;
  }

  protected override async close(): Promise<void> {
    this.#giveUp();
    this.#store.close?.();
    pool.remove(this.#member);
    await this.#disconnect();
    pool.release(this.#member);
  }

  #start(): void {
    this.#hold &&= void realTimers.clearTimeout(this.#hold);
    this.#isRetired = false;
    if (this.#sendLoop) return this.#sender.isUndecided ? this.#alarm.ring() : undefined;
    if (this.#store.isEmpty || isExiting()) return;
    const sendLoop = (this.#sendLoop = {});
    const run = (): void => void (isExiting() || detached(() => this.#run(sendLoop)));
    // What a `beforeExit` listener logs is worth one more turn of the loop.
    if (loop.isIdle) realTimers.setImmediate(run);
    else loop.soon(run);
  }

  async #run(sendLoop: SendLoop): Promise<void> {
    const watch = this.#watchForStall(sendLoop);
    for (let turnAt = elapsed(); sendLoop === this.#sendLoop;) {
      const wait = this.#sender.timeToWait(this.#transport, !this.#flushes.isEmpty);
      this.#flushes.notify();
      if (wait === undefined) {
        this.#sendLoop = undefined;
      } else if (wait > 0) {
        if (wait >= LONG_PAUSE || (this.users.length === 0 && this.#sender.isPaused)) this.#hangUp();
        await this.#alarm.sleep(wait);
      } else if (!pool.acquire(this.#member, this.#sender.pauses > 0)) {
        if (this.users.length === 0) this.#store.rest?.();
        await this.#alarm.sleep(Infinity);
      } else if (elapsed() - turnAt > TICK) {
        // Sends that finish at once would otherwise work through a whole spool while the application waits.
        await new Promise((wake) => realTimers.setImmediate(wake));
        turnAt = elapsed();
      } else if (this.#tuning !== this.#newest.tuning) {
        await this.#retune();
      } else {
        await this.#send(sendLoop, watch);
      }
    }
    realTimers.clearInterval(watch);
  }

  /** The old connection ends first, so that the collector gets its lines first. */
  async #retune(): Promise<void> {
    await this.#disconnect();
    this.#tuning = this.#newest.tuning;
    this.#transport = this.#newest.createTransport();
  }

  async #send(sendLoop: SendLoop, watch: NodeJS.Timeout): Promise<void> {
    const batch = (sendLoop.batch = this.#sender.next(this.#transport)!);
    watch.refresh();
    const sent = asSending(() => this.#transport.send(batch));
    const send = this.#sender.watch(sent, this.#transport.patience);
    const outcome: { receipt?: Receipt | void; error?: unknown } = await send.then(
      (receipt) => ({ receipt }),
      (error: unknown) => ({ error: error ?? 'unknown error' }),
    );
    sendLoop.batch = undefined;
    if (sendLoop !== this.#sendLoop) return;
    if (outcome.error) return this.#sender.failed(batch, outcome.error);
    sendLoop.hasStalled = false;
    const { pauses } = this.#sender;
    this.#sender.answered(batch, outcome.receipt ?? undefined);
    if (this.#sender.pauses === 0) pool.succeeded(pauses > 0);
  }

  /** Sends until a pause would be due. What is safe in a spool does not make the process wait for a failing collector. */
  #sendNow(): void {
    const [sender, transport] = [this.#sender, this.#transport];
    if (!transport.sendNow || (this.#store.isDurable && sender.pauses > 0)) return;
    for (let bytes = 0, pauses = Infinity, batch; bytes < MAX_LAST_BYTES && sender.pauses <= pauses;) {
      if (!(batch = sender.next(transport))) return;
      pauses = sender.pauses;
      for (const { data } of batch) bytes += data.length;
      try {
        sender.answered(batch, asSending(() => transport.sendNow!(batch!)) ?? undefined);
      } catch (error) {
        sender.failed(batch, error);
      }
    }
  }

  /** A write that the collector does not take would keep the process alive for ever. */
  #watchForStall(sendLoop: SendLoop): NodeJS.Timeout {
    const look = (): void => {
      if (!sendLoop.batch || !isHeldOnlyByWrites()) return;
      sendLoop.hasStalled = true;
      asSending(() => this.#transport.close());
    };
    return realTimers.setInterval(look, shutdownTimeout()).unref();
  }

  #giveUp(): void {
    if (this.#sendLoop?.batch) this.#hangUp();
    this.#sendLoop = undefined;
    this.#sender.giveUp();
    this.#alarm.ring();
    this.#flushes.notify();
  }

  #evict(): void {
    status.warn(`Gave up waiting for ${this.#transport.name}, since too many stopped appenders still have events.`);
    this.#giveUp();
  }

  #hangUp(): void {
    asSending(() => this.#transport.close());
    pool.release(this.#member);
    if (this.users.length === 0) this.#store.rest?.();
  }

  #disconnect(): Promise<void> {
    const transport = this.#transport;
    return asSending(async () => {
      await transport.end?.();
      transport.close();
    });
  }
}
