import type { LogEvent } from '@millrace/core';
import { troubleOf, type Trouble } from '@millrace/core/internal';
import { elapsed, isExiting, messageOf, realTimers, status, type Health } from '@millrace/core/spi';
import { PoisonSearch } from './poison-search.js';
import { InFlight } from './in-flight.js';
import { Pause } from './pause.js';
import type { Store } from './store.js';
import { diverted, isRefusal, type Refusal, type Entry, type Receipt, type Transport } from './transport.js';

/** A collector that takes this many milliseconds to fail counts as down, even if an event may yet turn out the cause. */
const PATIENCE = 1000;

/** How often a send is looked at within its transport's patience. */
const LOOKS = 10;

/** After sending for this long without catching up, fewer requests matter more than the order between them. */
const BEHIND = 2000;

/** Events that are safe in a spool gather for this many milliseconds, since few large requests cost far less. */
const GATHER = 50;

/** Decides what to send next and when, from what became of the requests so far. It does no waiting itself. */
export class Sender {
  /** The longest pause between tries, in milliseconds. */
  maxDelay: number = 0;
  /** How many it has made. */
  requests: number = 0;
  readonly inFlight: InFlight;
  readonly search: PoisonSearch;
  readonly #name: string;
  readonly #store: Store;
  /** Those that had no room. One may still be delivered, as a probe. */
  readonly #dropped = new WeakSet<Entry>();
  /** Since the last success. */
  #pause: Pause | undefined;
  /** Why the collector counts as down while a send is under way. */
  #silence: string | undefined;
  #busySince = Infinity;
  #sentAt = 0;
  #gatherUntil = 0;
  #lastError: Trouble | undefined;

  constructor(name: string, store: Store) {
    this.#name = name;
    this.#store = store;
    this.inFlight = new InFlight(store);
    this.search = new PoisonSearch(this.inFlight);
  }

  /** How many real pauses there have been since the last success. */
  get pauses(): number {
    return this.#pause?.count ?? 0;
  }

  /** Whether the last request led to a real pause. */
  get isPaused(): boolean {
    return this.#pause !== undefined && this.#pause.kind !== 'moment';
  }

  /** Whether a new event would end the pause. */
  get isUndecided(): boolean {
    return this.#pause?.kind === 'undecided';
  }

  get health(): Health {
    const { dropped } = this.#store;
    const waiting = this.#store.waiting + this.inFlight.entries.length;
    return { waiting, dropped, isFailing: this.pauses > 0 || this.#silence !== undefined, lastError: this.#lastError };
  }

  /** Puts an entry into the store. */
  add(entry: Entry, size: number, event: LogEvent): void {
    const isKept = this.#store.add(entry, size, event);
    if (isKept) this.inFlight.noteAdded(entry);
    else this.#dropped.add(entry);
    this.search.noteLatest(entry, isKept);
  }

  /** Throws while the collector counts as down. */
  checkUp(): void {
    if (this.#silence) throw new Error(`${this.#name} is down: ${this.#silence}`);
    const pause = this.#pause;
    if (pause?.kind === 'down' && pause.left(false) > 0)
      throw new Error(`${this.#name} is down: ${messageOf(pause.error)}`);
  }

  /**
   * The milliseconds until the next request, or undefined if nothing waits. During a real pause, what a Failover can
   * take goes there.
   */
  timeToWait(transport: Transport, isHurried: boolean): number | undefined {
    const { inFlight } = this;
    const gathering = this.#gatherUntil - elapsed();
    if (gathering > 0 && !isHurried && inFlight.entries.length === 0 && inFlight.hasMore) {
      this.#busySince = Infinity;
      return gathering;
    }
    while (inFlight.fill(transport.maxBatch)) {
      const pause = this.#pause;
      if (!pause || (pause.kind === 'undecided' && this.search.hasProbe)) return 0;
      const left = pause.left(isHurried);
      const gone = left > 0 && pause.kind !== 'moment' ? inFlight.entries.filter(diverted) : [];
      if (gone.length === 0) return left;
      this.search.passOver();
      inFlight.remove(gone);
    }
    this.#busySince = Infinity;
    return undefined;
  }

  /** The next request's events, or undefined if none is waiting. */
  next(transport: Transport): readonly Entry[] | undefined {
    if (!this.inFlight.fill(transport.maxBatch)) return undefined;
    this.requests++;
    this.#sentAt = elapsed();
    this.#busySince = Math.min(this.#busySince, this.#sentAt);
    if (this.#store.isDurable && !this.inFlight.hasMore) this.#gatherUntil = this.#sentAt + GATHER;
    const waiting = this.search.next();
    return transport.choose?.(waiting, this.#sentAt - this.#busySince > BEHIND) ?? waiting;
  }

  /** The collector answered, and took all of the batch that its receipt does not speak of. */
  answered(batch: readonly Entry[], { refusals, discarded = 0, reason }: Receipt = {}): void {
    this.#store.dropped += discarded;
    if (discarded > 0) {
      const cause = `rejected events without saying which${reason ? `: ${reason}` : '.'}`;
      this.#lastError = troubleOf(`it ${cause}`);
      status.error(`${this.#name} ${cause}`);
    }
    const taken = refusals ? batch.filter((entry) => !refusals.has(entry)) : batch;
    if (taken.length > 0) {
      if (this.pauses > 0) status.info(`${this.#name} is back.`);
      this.#pause = undefined;
      if (this.#dropped.delete(taken[0]!)) this.#store.dropped--;
      this.search.delivered(taken);
      this.inFlight.remove(taken);
    }
    if (!refusals) return;
    const refused = batch.flatMap((entry): [Entry, Refusal][] => {
      const refusal = refusals.get(entry);
      return refusal && refusal.blame !== 'none' ? [[entry, refusal]] : [];
    });
    const named = refused.filter(([, { blame }]) => blame === 'event');
    const bad = new Map(taken.length > 0 ? named : this.search.proven(named));
    if (bad.size > 0) {
      this.#pause = undefined;
      this.search.passOver();
      this.#setAside([...bad.keys()], [...bad.values()][0]!);
    }
    const again = new Map(refused.filter(([entry]) => !bad.has(entry)));
    // If the collector says of any that it is busy, it is left alone.
    const causes = [...again.values()];
    if (again.size > 0) this.failed([...again.keys()], causes.find(({ blame }) => blame === 'collector') ?? causes[0]);
  }

  failed(batch: readonly Entry[], error: unknown): void {
    if (!isRefusal(error) || error.blame === 'collector') {
      this.search.forget();
      return this.#rest('down', error);
    }
    const finding = this.search.refused(batch, error.blame);
    if (finding === 'bad') {
      this.#pause = undefined;
      this.#setAside(batch, error);
    } else if (finding === 'undecided') {
      // With a Failover taking each in turn, no two events ever wait together.
      this.#rest(this.pauses > 0 && batch[0]!.divert ? 'down' : 'undecided', error);
    } else if (finding === 'outage' || elapsed() - this.#sentAt > PATIENCE) {
      this.#rest('down', error);
    } else {
      this.#pause = Pause.moment(this.#pause, error, finding === 'repeat' ? this.search.failures : 0);
    }
  }

  /** Waits for a send, while the collector counts as down if it is silent for too long. */
  async watch<T>(send: Promise<T>, patience: number | undefined): Promise<T> {
    if (patience === undefined) return send;
    // Looks are counted, since one long timer would also fire after the application's own busy spell.
    let looks = 0;
    const look = (): void => {
      if (++looks === LOOKS) this.#report((this.#silence = `it has taken nothing for ${patience} ms`));
    };
    const timer = realTimers.setInterval(look, patience / LOOKS).unref();
    try {
      return await send;
    } finally {
      realTimers.clearInterval(timer);
      this.#silence = undefined;
    }
  }

  /** Keeps, diverts or counts all that waits. */
  giveUp(): void {
    this.search.forget();
    this.inFlight.giveUp();
  }

  #rest(kind: 'down' | 'undecided', error: unknown): void {
    this.#pause = Pause.after(this.#pause, kind, error, this.maxDelay);
    this.#busySince = Infinity;
    this.#report(messageOf(error).trim());
  }

  #report(cause: string): void {
    this.#lastError = troubleOf(cause);
    const outlook = isExiting() ? '' : ', and will try again';
    status.error(`Cannot send to ${this.#name}${outlook}: ${cause}`, `send ${this.#name}`);
  }

  /** A probe that is not in hand has its own turn still to come. */
  #setAside(refused: readonly Entry[], refusal: Refusal): void {
    const inHand = new Set(this.inFlight.entries);
    const bad = refused.filter((entry) => inHand.has(entry));
    this.#store.dropped += bad.filter((entry) => !diverted(entry)).length;
    this.#lastError = troubleOf(refusal);
    status.error(`Not sending again what ${this.#name} refused: ${refusal.message}`);
    this.inFlight.remove(bad);
  }
}
