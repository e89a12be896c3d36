import {
  factsOf,
  messageOf,
  status,
  type Allowance,
  type FileFacts,
  type FileKeeper,
  type LogFile,
} from '@millrace/core/spi';
import { Finisher } from './jobs/finisher.js';
import { withLock } from './jobs/job.js';
import type { Lock } from './coordination/lock.js';
import { StateFolder } from './coordination/state-folder.js';
import { ownId } from './coordination/writers.js';
import type { Period } from './policies/policy.js';
import { retain } from './retention/retain.js';
import type { Plan } from './strategies/plan.js';
import { rolloverFor, type Rollover } from './strategies/rollover.js';
import { Ticker } from './ticker.js';

/** A writer looks at the size this often for each file, and so overshoots by this fraction when others write too. */
const LOOKS_PER_FILE = 16;

/** Keeps the right file open for one log: rolls it when it is due, and follows when another writer has. */
export class Roller implements FileKeeper {
  readonly #file: LogFile;
  readonly #folder: StateFolder;
  readonly #finisher: Finisher;
  readonly #ticker = new Ticker(() => this.#tick());
  readonly #started = Date.now();
  #plan: Plan;
  #rollover: Rollover;
  /** When the open file's period began. */
  #since = this.#started;
  #periods: readonly Period[] = [];
  #isFailing = false;

  constructor(file: LogFile, plan: Plan) {
    this.#file = file;
    this.#plan = plan;
    this.#folder = StateFolder.beside(plan.key);
    this.#rollover = rolloverFor(plan, file, this.#folder);
    this.#finisher = new Finisher(this.#folder, () => retain(this.#plan.strategy.actions, this.#folder));
    // A file that a plain File appender opened has no hold yet.
    file.close();
    void this.#finisher.run();
  }

  /** Takes the settings of a new configuration. The file stays open, and its period goes on. */
  adopt(plan: Plan): void {
    this.#plan = plan;
    this.#rollover = rolloverFor(plan, this.#file, this.#folder);
    this.#beginPeriod(this.#since);
  }

  review(now: number, hasLine: boolean): Partial<Allowance> {
    let facts = this.#liveFacts();
    if (!facts || this.#isDue(facts, now, hasLine)) facts = this.#change(now, hasLine);
    const { maxSize } = this.#plan.policy;
    const room = this.#isFailing ? Infinity : maxSize - this.#sizeOf(facts);
    const ends = this.#periods.map(({ end }) => end).filter((end) => !this.#isFailing || end > now);
    return { bytes: Math.floor(Math.min(room, maxSize / LOOKS_PER_FILE)), until: Math.min(...ends) };
  }

  exited(): void {
    this.#leave();
  }

  /** Gives up the file, and waits for the compression and retention that this writer can do. */
  async stop(): Promise<void> {
    this.#ticker.stop();
    this.#leave();
    await this.#finisher.runAll();
    this.#guarded(() => this.#folder.removeIfEmpty());
  }

  #leave(): void {
    this.#guarded(() => {
      this.#file.close();
      this.#folder.letGo();
      this.#folder.removeIfEmpty();
    });
  }

  #liveFacts(): FileFacts | undefined {
    return this.#rollover.isRetired() ? undefined : this.#file.factsIfInPlace();
  }

  /** As in Log4j, the header that a writer began the file with does not count. */
  #sizeOf({ size }: FileFacts): number {
    return size - this.#file.headerSize;
  }

  #isDue(facts: FileFacts, now: number, hasLine: boolean): boolean {
    return (hasLine && this.#sizeOf(facts) > this.#plan.policy.maxSize) || this.#hasEnded(now, hasLine);
  }

  #hasEnded(now: number, hasLine: boolean): boolean {
    return this.#periods.some(({ end, rollsWhenIdle }) => now >= end && (hasLine || rollsWhenIdle));
  }

  /** Opens, follows or rolls. If a roll fails, lines go on to the live file. */
  #change(now: number, hasLine: boolean): FileFacts {
    try {
      const facts = withLock(this.#folder, (lock) => this.#changeUnder(lock, now, hasLine));
      this.#isFailing = false;
      return facts;
    } catch (error) {
      const facts = this.#liveFacts() ?? this.#open(now);
      if (!this.#isFailing)
        status.error(`Cannot roll ${this.#file.path}, so it goes on growing until a roll works: ${messageOf(error)}`);
      this.#isFailing = true;
      return facts;
    } finally {
      void this.#finisher.run();
    }
  }

  #changeUnder(lock: Lock, now: number, hasLine: boolean): FileFacts {
    const { isStartup } = this.#file;
    const facts = this.#liveFacts() ?? this.#open(now);
    const others = this.#othersSince(facts.id);
    // Another writer may have found the file empty at the end of a period, and begun the next.
    if (others !== undefined && others > this.#since) this.#beginPeriod(others);
    const atStartup = isStartup && others === undefined && facts.size >= this.#plan.policy.startupSize;
    if (!atStartup && !this.#isDue(facts, now, hasLine)) return facts;

    const since = atStartup || this.#periods.length === 0 || this.#hasEnded(now, true) ? now : this.#since;
    const isEmpty = facts.size <= Buffer.byteLength(this.#file.settings.layout.header ?? '');
    if (isEmpty && this.#rollover.livePath(since) === this.#file.path) {
      this.#beginPeriod(since);
      this.#folder.hold(facts.id, since);
      return facts;
    }
    const labels = this.#periods.map((period) => period.label());
    try {
      this.#rollover.retire(labels.length > 0 ? Math.max(...labels) : atStartup ? this.#since : now, lock);
    } catch (error) {
      if (lock.isHeld) throw error;
      // This writer was paused, and the others have gone on without it.
      return this.#liveFacts() ?? this.#open(now);
    }
    if (!atStartup) this.#file.writeFooter();
    return this.#open(now, since);
  }

  /** Opens the live file and holds it. `begun` is the start of its period, if this writer has just rolled. */
  #open(now: number, begun?: number): FileFacts {
    const time = begun ?? (this.#periods.length === 0 || this.#hasEnded(now, true) ? now : this.#since);
    for (let attempt = 0; ; attempt++) {
      const { id, size, modified } = this.#file.open(this.#rollover.livePath(time));
      let others: number | undefined;
      const isDated = size > 0 && this.#plan.fileName !== undefined;
      this.#guarded(() => (others = this.#othersSince(id)));
      const since = others ?? begun ?? (isDated ? Math.min(modified, now) : now);
      this.#guarded(() => this.#folder.hold(id, since));
      // Had the file been rolled before the hold was there, someone might be compressing it.
      if (attempt < 10 && factsOf(this.#file.path)?.id !== id) continue;
      this.#beginPeriod(since);
      this.#file.begin(others === undefined);
      return this.#file.factsIfInPlace() ?? { id, size, modified };
    }
  }

  /** When the period of a file began according to the other writers that hold it, if any do. */
  #othersSince(id: string): number | undefined {
    return this.#folder.holds().findLast(({ fileId, writer }) => fileId === id && writer !== ownId())?.number;
  }

  #beginPeriod(since: number): void {
    this.#since = since;
    this.#periods = this.#plan.policy.periods({ since, started: this.#started }, this.#plan.pattern);
    this.#ticker.alsoAt(Math.min(...this.#periods.filter(({ rollsWhenIdle }) => rollsWhenIdle).map(({ end }) => end)));
  }

  /** While idle: rolls by cron, lets go of a file that was rolled, and picks up what a dead writer left. */
  #tick(): void {
    this.#guarded(() => {
      const entries = this.#folder.entries();
      const { id } = this.#file;
      if (id !== undefined && !this.#folder.beat(entries) && this.#liveFacts()) this.#folder.hold(id, this.#since);
      // An idle writer does not bring back a file, or a folder, that someone has removed.
      if (id !== undefined && !factsOf(this.#file.path)) this.#leave();
      else if (id !== undefined) this.#file.review(Date.now(), false);
      if (entries.some(({ kind }) => kind === 'job' || kind === 'done')) void this.#finisher.run();
    });
  }

  /** Trouble with the state folder must not stop the logging. */
  #guarded(action: () => unknown): void {
    try {
      action();
    } catch (error) {
      status.warn(
        `Cannot use ${this.#folder.path}, so other writers cannot see this one: ${messageOf(error)}`,
        this.#folder.path,
      );
    }
  }
}
