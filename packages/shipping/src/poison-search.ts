// A collector that refuses a batch seldom says whether one event is at fault, a poison message, or whether it would refuse
// anything. To drop a good event in an outage loses a line, and to keep a bad one blocks all that are behind it.
//
// So a refused batch is halved until its first event fails alone. Later events are then sent ahead of it, as probes.
// The first is taken to be bad only if it fails both before and after a probe succeeds. That holds even if the collector
// names the event, since one that is set up wrongly names them all.
// While no probe succeeds it is an outage, and nothing is dropped. Only a probe ever arrives out of its order.
import { elapsed } from '@millrace/core/spi';
import type { InFlight } from './in-flight.js';
import type { Blame, Entry, Refusal } from './transport.js';

/**
 * How often in a row an event must fail alone for that to mean anything. Fewer will do as more turn out bad. A good event
 * that failed shows how unreliable the collector is, and then it takes several times as many failures as that one had.
 */
const TRIES = { first: 7, least: 2, afterFalseAlarm: 11, perFalseFailure: 5, most: 80 };

/** The milliseconds between two rounds of probes. They double. */
const FIRST_GAP = 200;
const LONGEST_GAP = 5000;

/** A collector that took an event this many milliseconds ago is hardly down, and bad events often come together. */
const LATELY = 1000;

/**
 * What follows from a refusal:
 * - `go on`: there is another request to try at once.
 * - `repeat`: the same event is tried again shortly.
 * - `bad`: the event is at fault, and is set aside.
 * - `undecided`: only another event can tell, and none is waiting.
 * - `outage`: other events fail too.
 */
export type Finding = 'go on' | 'repeat' | 'bad' | 'undecided' | 'outage';

/** Tells a bad event from an outage. */
export class PoisonSearch {
  readonly #inFlight: InFlight;
  /** The latest event, which can be a probe when all those within reach are bad, even if there was no room for it. */
  #latest: Entry | undefined;
  #isLatestKept = false;
  /** The most events for the next request. */
  #window = Infinity;
  #tries = TRIES.first;
  #successes = 0;
  #succeededAt = -Infinity;
  /** For each event that has failed alone, how many successes there had been by then. */
  #suspects = new WeakMap<Entry, number>();
  /** The same for each that was in a request that the collector called invalid, and whether it was alone there. */
  #invalid = new WeakMap<Entry, { readonly successes: number; readonly wasAlone: boolean }>();
  #first: { readonly entry: Entry; failures: number } | undefined;
  #round: { readonly probe: Entry; readonly others: Iterator<Entry, undefined> } | undefined;
  /** The rounds of probes that have all failed, since the first event was last delivered or set aside. */
  #failedRounds = { count: 0, nextAt: 0 };
  /** The first event was bad, so that those behind it may well be too. */
  #isInBadRun = false;
  /** What the collector said of the events that were proven bad since the last success, while more wait behind them. */
  #provenCause: string | undefined;

  constructor(inFlight: InFlight) {
    this.#inFlight = inFlight;
  }

  /** How often in a row the first event has failed alone. */
  get failures(): number {
    return this.#first?.failures ?? 0;
  }

  /** Whether the collector has called each waiting event invalid, so that there is no use in waiting for them. */
  get isLeftWithInvalid(): boolean {
    const { entries, hasMore } = this.#inFlight;
    return !hasMore && entries.length > 0 && entries.every((entry) => this.#invalid.get(entry)?.wasAlone);
  }

  /** Whether any event is waiting but the one that has just failed alone. */
  get hasProbe(): boolean {
    const { entries, hasMore } = this.#inFlight;
    return hasMore || entries.some((entry) => entry !== this.#first?.entry);
  }

  noteLatest(entry: Entry, isKept: boolean): void {
    this.#latest = entry;
    this.#isLatestKept = isKept;
  }

  /** What the next request may hold. Something must be in flight. */
  next(): readonly Entry[] {
    const { entries } = this.#inFlight;
    if (this.#round) return [this.#round.probe];
    const count = this.#suspects.has(entries[0]!) ? 1 : this.#window;
    return count < entries.length ? entries.slice(0, count) : entries;
  }

  delivered(batch: readonly Entry[]): void {
    this.#successes++;
    this.#succeededAt = elapsed();
    this.#provenCause = undefined;
    // One that still waits behind a run of bad events may have to serve as a probe again.
    if (this.#round?.probe === this.#latest && !this.#isLatestKept) this.#latest = undefined;
    if (!this.#round) {
      this.#window *= 2;
      this.#isInBadRun = false;
      if (this.#suspects.has(batch[0]!)) {
        const tries = Math.max(this.#tries, TRIES.afterFalseAlarm, this.failures * TRIES.perFalseFailure);
        this.#tries = Math.min(tries, TRIES.most);
        this.forget();
      }
    }
    this.#startOver();
  }

  /** Of the events that the collector has named while taking none, those that are known to be bad. */
  proven(named: readonly [Entry, Refusal][]): [Entry, Refusal][] {
    const bad = named.filter(
      ([entry, { message }]) =>
        message === this.#provenCause || (this.#invalid.get(entry)?.successes ?? Infinity) < this.#successes,
    );
    if (bad.length === 0) return bad;
    const { entries, hasMore } = this.#inFlight;
    this.#provenCause = hasMore || entries.length > bad.length ? bad[0]![1].message : undefined;
    this.#window *= 2;
    this.#startOver();
    return bad;
  }

  refused(batch: readonly Entry[], blame: Exclude<Blame, 'collector'>): Finding {
    const isInvalid = blame !== 'unknown';
    for (const entry of isInvalid ? batch : []) {
      const { successes = this.#successes } = this.#invalid.get(entry) ?? {};
      this.#invalid.set(entry, { successes, wasAlone: batch.length === 1 });
    }
    if (batch.length > 1) {
      this.#window = Math.ceil(batch.length / 2);
      return 'go on';
    }
    const entry = batch[0]!;
    if (!this.#suspects.has(entry)) this.#suspects.set(entry, this.#successes);
    if (this.#round) return this.#nextProbe(this.#round.others) ? 'go on' : this.#roundFailed();

    if (this.#first?.entry !== entry) this.#first = { entry, failures: 0 };
    if (++this.#first.failures < this.#tries && !isInvalid) return 'repeat';
    const isLast = !this.hasProbe;
    // The last event can have no probe after it, so an invalid batch of which the rest was taken must do.
    const since = isLast && isInvalid ? this.#invalid.get(entry)!.successes : this.#suspects.get(entry)!;
    if (since < this.#successes) {
      this.#tries = Math.max(Math.floor(this.#tries * 0.75), TRIES.least);
      this.#isInBadRun = true;
      this.#startOver();
      return 'bad';
    }
    if (elapsed() < this.#failedRounds.nextAt) return 'outage';
    if (this.#nextProbe(this.#probes())) return 'go on';
    return isLast ? 'undecided' : 'outage';
  }

  /** Events have gone without being delivered, and the probe may be one of them. */
  passOver(): void {
    this.#round = undefined;
  }

  /** Lets the next failure lead to a round of probes, because someone is waiting. */
  hurry(): void {
    this.#failedRounds.nextAt = 0;
  }

  /** The collector has been at fault, so no earlier failure counts against an event. */
  forget(): void {
    this.#suspects = new WeakMap();
    this.#invalid = new WeakMap();
    this.#first = this.#round = this.#provenCause = undefined;
  }

  #startOver(): void {
    this.#first = this.#round = undefined;
    this.#failedRounds = { count: 0, nextAt: 0 };
  }

  #nextProbe(others: Iterator<Entry, undefined>): boolean {
    const probe = others.next().value;
    this.#round = probe && { probe, others };
    return probe !== undefined;
  }

  #roundFailed(): Finding {
    const { count } = this.#failedRounds;
    this.#failedRounds = { count: count + 1, nextAt: elapsed() + Math.min(FIRST_GAP * 2 ** count, LONGEST_GAP) };
    this.#isInBadRun = false;
    return 'outage';
  }

  /** A probe that succeeds arrives before its turn, and each costs a request. So they are few, and the nearest first. */
  *#probes(): Generator<Entry, undefined> {
    const isThorough = this.#isInBadRun;
    const { count } = this.#failedRounds;
    const most = isThorough || (count === 0 && elapsed() - this.#succeededAt < LATELY) ? Infinity : 4 ** count;
    for (let [place, called] = [1, 0]; called < most; called++, place += isThorough || place < 4 ? 1 : place) {
      const probe = this.#inFlight.at(place);
      if (probe) {
        yield probe;
        continue;
      }
      const { entries, hasMore } = this.#inFlight;
      if (!hasMore && entries.length > 5 && !isThorough) yield entries.at(-1)!;
      if (this.#latest && (hasMore || !this.#isLatestKept)) yield this.#latest;
      yield* this.#inFlight.samples().filter((sample) => sample !== this.#latest);
      return;
    }
  }
}
