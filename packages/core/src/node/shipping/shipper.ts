import type { LogEvent } from '../../event/log-event.js';
import { elapsed, isExiting, loop, realTimers } from '../../host/host.js';
import { Destination, hasExited, HOLD_TIME } from '../../output/destination.js';
import { shutdownTimeout, waitFor } from '../../runtime/patience.js';
import type { Health } from '../../status/health.js';
import { status } from '../../status/status.js';
import { isHeldOnlyByWrites } from './idleness.js';
import { Sender } from './sender.js';
import { Spool } from './spool/spool.js';
import { MemoryStore, type Limits, type Store } from './store.js';
import type { Parcel, Receipt, Transport } from './transport.js';

/** How many milliseconds pass between two looks at a pause, and at most between two turns of the event loop. */
const TICK = 20;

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

/** One spell of sending, which lasts until nothing waits or it is given up. */
interface Spell {
  /** What is with the transport. */
  batch?: readonly Parcel[] | undefined;
  /** A write has kept the process from ending for a whole timeout. */
  hasStalled?: boolean;
}

/** Takes parcels to one collector, in order, in the background. */
export class Shipper extends Destination<ShippingUser> {
  readonly #store: Store;
  readonly #sender: Sender;
  #transport: Transport;
  #tuning: string;
  /** Its settings hold. */
  #newest: ShippingUser;
  #waiters = 0;
  #spell: Spell | undefined;
  /** The process was ready to end, and has waited all that it should. Only new work starts another spell. */
  #isRetired = false;
  /** Set while lines are held back because sending them would keep the process from ending. */
  #hold: NodeJS.Timeout | undefined;

  /** With a `spoolFolder`, parcels wait there and not in memory. */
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

  add(parcel: Parcel, size: number, event: LogEvent): void {
    this.#sender.add(parcel, size, event);
    if (hasExited()) return this.exit();
    if (this.mayStartWork()) return this.#start();
    this.#hold ??= realTimers.setTimeout(() => this.#start(), HOLD_TIME).unref();
  }

  /** Counts an event that cannot be sent. */
  drop(reason: string): void {
    this.#store.dropped++;
    status.error(`Dropping an event for ${this.#transport.name}: ${reason}`);
  }

  /** False if the timeout came first. What can be diverted then is. */
  async flush(): Promise<boolean> {
    const isDealtWith = this.#store.checkpoint();
    this.#start();
    this.#sender.inquiry.hurry();
    this.#waiters++;
    const isDone = await waitFor([
      () => isDealtWith() || (!this.#spell?.batch && this.#sender.inquiry.isLeftWithInvalid),
    ]);
    this.#waiters--;
    if (isDone) return true;
    status.warn(`Gave up waiting for ${this.#transport.name}.`);
    if (this.#sender.load.parcels.some(({ divert }) => divert)) this.#giveUp();
    return false;
  }

  exit(): void {
    const { batch } = this.#spell ?? {};
    if (batch && this.#transport.isOnItsWay) this.#sender.answered(batch);
    this.#spell = undefined;
    this.#sendNow();
    this.#giveUp();
    this.#store.close?.();
  }

  /** What is pending gets until the timeout, unless it has had that long. */
  override async idle(): Promise<void> {
    if (this.#hold) return;
    if (!this.#spell) return this.#transport.end?.();
    if (!this.#spell.hasStalled && (await this.flush())) return;
    this.#giveUp();
    this.#isRetired = true;
  }

  protected override adapt(): void {
    this.#newest = this.users.at(-1)!;
    this.#sender.maxDelay = this.#newest.maxDelay;
    this.#store.setLimits(this.#newest);
    this.#start();
  }

  protected override drain(): Promise<boolean> | undefined {
    return this.users.length === 0 ? this.flush() : undefined;
  }

  protected override async close(): Promise<void> {
    this.#giveUp();
    this.#store.close?.();
    await disconnect(this.#transport);
  }

  #start(): void {
    this.#hold &&= void realTimers.clearTimeout(this.#hold);
    this.#isRetired = false;
    if (this.#spell || this.#store.isEmpty || isExiting()) return;
    const spell = (this.#spell = {});
    const run = (): void => void (isExiting() || this.#run(spell));
    // What a `beforeExit` listener logs is worth one more turn of the loop.
    if (loop.isIdle) realTimers.setImmediate(run);
    else loop.soon(run);
  }

  async #run(spell: Spell): Promise<void> {
    const watch = this.#watchForStall(spell);
    for (let turnAt = elapsed(); spell === this.#spell;) {
      const wait = this.#sender.timeToWait(this.#transport, this.#waiters > 0);
      if (wait === undefined) {
        this.#spell = undefined;
      } else if (wait > 0 || elapsed() - turnAt > TICK) {
        // Sends that finish at once would otherwise work through a whole spool while the application waits.
        await new Promise((wake) =>
          wait > 0 ? realTimers.setTimeout(wake, Math.min(wait, TICK)).unref() : realTimers.setImmediate(wake),
        );
        turnAt = elapsed();
      } else if (this.#tuning !== this.#newest.tuning) {
        await this.#retune();
      } else {
        await this.#send(spell, watch);
      }
    }
    realTimers.clearInterval(watch);
  }

  /** The old connection ends first, so that the collector gets its lines first. */
  async #retune(): Promise<void> {
    await disconnect(this.#transport);
    this.#tuning = this.#newest.tuning;
    this.#transport = this.#newest.createTransport();
  }

  async #send(spell: Spell, watch: NodeJS.Timeout): Promise<void> {
    const batch = (spell.batch = this.#sender.next(this.#transport)!);
    watch.refresh();
    const send = this.#sender.watch(this.#transport.send(batch), this.#transport.patience);
    const outcome: { receipt?: Receipt | void; error?: unknown } = await send.then(
      (receipt) => ({ receipt }),
      (error: unknown) => ({ error: error ?? 'unknown error' }),
    );
    spell.batch = undefined;
    if (spell !== this.#spell) return;
    if (outcome.error) return this.#sender.failed(batch, outcome.error);
    spell.hasStalled = false;
    this.#sender.answered(batch, outcome.receipt ?? undefined);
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
        sender.answered(batch, transport.sendNow(batch) ?? undefined);
      } catch (error) {
        sender.failed(batch, error);
      }
    }
  }

  /** A write that the collector does not take would keep the process alive for ever. */
  #watchForStall(spell: Spell): NodeJS.Timeout {
    const look = (): void => {
      if (!spell.batch || !isHeldOnlyByWrites()) return;
      spell.hasStalled = true;
      this.#transport.close();
    };
    return realTimers.setInterval(look, shutdownTimeout()).unref();
  }

  #giveUp(): void {
    if (this.#spell?.batch) this.#transport.close();
    this.#spell = undefined;
    this.#sender.giveUp();
  }
}

async function disconnect(transport: Transport): Promise<void> {
  await transport.end?.();
  transport.close();
}
