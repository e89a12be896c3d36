// The latest events of this thread, so that a reader who comes back gets what was logged meanwhile. The page reads in many
// short requests: an endless one would take one of a browser's six connections for each tab, and outlast a sign-in.
//
// Recording costs something, so it goes on only under a _lease_, which lasts for a while after its last reader. There is
// one for each level that is asked for. The first begins with the process, so that its first lines can be shown.
import type { Appender, Level, LogEvent, LoggerContext } from '@millrace/core';
import { realTimers, snapshot } from '@millrace/core/spi';

const LEASE_TIME = 30_000;
const MAX_BYTES = 16 * 1024 * 1024;

/** So much is recorded at the start while nobody asks. */
const FIRST = { events: 1000, bytes: 1024 * 1024 };

export interface Recorded {
  readonly number: number;
  readonly event: LogEvent;
  /** Whether its logger lets it through. If not, it is there only for a lease of its level. */
  readonly isPassed: boolean;
  readonly tick: number;
  readonly size: number;
}

export interface Reader {
  readonly level: Level | undefined;
  take(recorded: Recorded): void;
  flush(): void;
  /** Logging has been shut down. */
  end(): void;
}

interface Lease {
  /** Another for each time that it begins. That of the start is 1. */
  readonly id: number;
  readonly timer: NodeJS.Timeout;
}

export class Journal {
  /** Tells this thread from any other, and from an earlier one with the same pid. */
  readonly name: string = Math.random().toString(36).slice(2, 10);
  /** The number of the latest event. */
  last: number = 0;
  readonly #context: LoggerContext;
  #entries: Recorded[] = [];
  #bytes = 0;
  readonly #leases = new Map<Level | undefined, Lease>();
  #leaseCount = 0;
  readonly #readers = new Set<Reader>();
  #hasHadReader = false;
  /** One tap for what the loggers let through, and after it one for the widest level. */
  readonly #taps = new Map<Level | undefined, { readonly appender: Appender; readonly detach: () => unknown }>();
  readonly #passed = new WeakSet<LogEvent>();

  constructor(context: LoggerContext) {
    this.#context = context;
    this.#lease(undefined);
  }

  /** Those that are still here of the events after this one. */
  after(number: number): Recorded[] {
    return this.#entries.slice(Math.max(number + 1 - (this.#entries[0]?.number ?? 0), 0));
  }

  /** Of the lease that is recording this level, if one is. */
  leaseOf(level: Level | undefined): number | undefined {
    return this.#leases.get(level)?.id;
  }

  /** Gives a reader each later event. Returns what stops that. */
  follow(reader: Reader): () => void {
    const renew = (): void => [undefined, reader.level].forEach((level) => this.#lease(level));
    this.#hasHadReader = true;
    this.#readers.add(reader);
    renew();
    return () => void (this.#readers.delete(reader) && renew());
  }

  #lease(level: Level | undefined): void {
    const lease = this.#leases.get(level);
    if (lease) return void lease.timer.refresh();
    const expire = (): void => (level ? this.#release(level) : this.#clear());
    this.#leases.set(level, { id: ++this.#leaseCount, timer: realTimers.setTimeout(expire, LEASE_TIME).unref() });
    this.#retap();
  }

  #release(level: Level | undefined): void {
    realTimers.clearTimeout(this.#leases.get(level)?.timer);
    this.#leases.delete(level);
    this.#retap();
  }

  #clear(): void {
    this.#leases.delete(undefined);
    for (const level of [...this.#leases.keys(), undefined]) this.#release(level);
    [this.#entries, this.#bytes] = [[], 0];
  }

  #retap(): void {
    const levels = [...this.#leases.keys()].flatMap((level) => level ?? []).sort((a, b) => b.intLevel - a.intLevel);
    const wanted = this.#leases.has(undefined) ? [undefined, ...levels.slice(0, 1)] : [];
    for (const [level, { detach }] of this.#taps) if (!wanted.includes(level) && this.#taps.delete(level)) detach();
    for (const level of wanted.filter((each) => !this.#taps.has(each))) {
      const appender = {
        name: 'tail',
        onlyWatches: true,
        append: (event: LogEvent): void => this.#record(event, level === undefined),
        flush: (): void => this.#readers.forEach((reader) => reader.flush()),
        stop: (): void => void (this.#taps.get(level)?.appender === appender && this.#shutDown()),
      };
      this.#taps.set(level, { appender, detach: this.#context.tap(appender, { level }) });
    }
  }

  #shutDown(): void {
    const readers = [...this.#readers];
    this.#readers.clear();
    for (const reader of readers) reader.end();
    this.#pause();
  }

  #record(given: LogEvent, isPassed: boolean): void {
    if (isPassed && this.#taps.size > 1) this.#passed.add(given);
    else if (!isPassed && this.#passed.has(given)) return;
    const { event, size } = snapshot(given);
    const recorded = { number: ++this.last, event, isPassed, tick: Number(process.hrtime.bigint() / 1000n), size };
    this.#entries.push(recorded);
    if ((this.#bytes += size) > MAX_BYTES) this.#trim();
    for (const reader of this.#readers) reader.take(recorded);
    if (!this.#hasHadReader && (this.last >= FIRST.events || this.#bytes >= FIRST.bytes)) this.#pause();
  }

  /** Records no more. What it has stays for the time of a lease. */
  #pause(): void {
    for (const level of [...this.#leases.keys()]) this.#release(level);
    realTimers.setTimeout(() => this.#leases.size === 0 && this.#clear(), LEASE_TIME).unref();
  }

  /** A quarter goes at a time, so that this is seldom needed. */
  #trim(): void {
    let gone = 0;
    while (this.#bytes > MAX_BYTES * 0.75) this.#bytes -= this.#entries[gone++]!.size;
    this.#entries.splice(0, gone);
  }
}
