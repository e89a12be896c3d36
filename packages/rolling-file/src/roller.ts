import {
  clock,
  fs,
  inTime,
  ownId,
  troubleOf,
  withPresentTimeout,
  type OwnedFile,
  type OwnedKeeper,
  type Trouble,
} from '@millrace/core/internal';
import { factsOf, isExiting, messageOf, onExit, status, type Allowance, type FileFacts } from '@millrace/core/spi';
import { Hold } from './coordination/hold.js';
import type { Lock } from './coordination/lock.js';
import { isWork, StateFolder, type Entry } from './coordination/state-folder.js';
import { createLive } from './coordination/successor.js';
import { Actor, releaseKept } from './jobs/actor.js';
import { Finisher } from './jobs/finisher.js';
import { withLock } from './jobs/commit.js';
import { Shape } from './naming/shape.js';
import { patrol } from './patrol.js';
import { LivePeriod } from './policies/live-period.js';
import { retain } from './retention/retain.js';
import type { Steps } from './steps.js';
import type { Plan } from './strategies/plan.js';
import { rolloverFor, type Rollover } from './strategies/rollover.js';

/** A writer looks at the size this often for each file, and so overshoots by this fraction when others write too. */
const LOOKS_PER_FILE = 16;

/** A roll that no policy's size or time calls for, and what came of it. With neither, there was nothing to roll. */
interface Request {
  rolledId?: string | undefined;
  failure?: { readonly error: unknown };
}

/** Keeps the right file open for one log: rolls it when it is due, and follows when another writer has. */
export class Roller implements OwnedKeeper {
  readonly #file: OwnedFile;
  readonly #folder: StateFolder;
  readonly #hold: Hold;
  readonly #finisher: Finisher;
  readonly #actor: Actor;
  readonly #period = new LivePeriod(() => this.#visit());
  readonly #stopVisits = patrol(() => this.#visit());
  #plan: Plan;
  #rollover: Rollover;
  /** Deleting begins only with the next review, so not just because one of two appenders that disagree stops first. */
  #actions: Plan['actions'];
  /** Set from a roll that fails until one works. The file then goes on growing. */
  #stuck: Trouble | undefined;
  #request: Request | undefined;

  constructor(file: OwnedFile, plan: Plan) {
    this.#file = file;
    this.#plan = plan;
    this.#actions = plan.actions;
    this.#folder = StateFolder.beside(file.key);
    this.#hold = new Hold(this.#folder);
    this.#rollover = rolloverFor(plan, file, this.#folder);
    this.#finisher = new Finisher(this.#folder, {
      act: () => this.#actor.run(),
      retain: (hasFailed) => this.#retain(hasFailed),
      sweep: () => this.#rollover.sweep?.(),
    });
    this.#actor = new Actor(
      this.#folder,
      () => this.#plan.customActions,
      () => this.#finisher.retainSoon(),
    );
    // A file that a plain File appender opened has no period yet.
    file.close();
    try {
      this.#finisher.inherit();
    } catch {
      // The first review meets the same trouble, and reports it.
    }
    void this.#finisher.run();
  }

  /** Takes the settings of a new configuration. The file stays open, and its period goes on. */
  adopt(plan: Plan): this {
    if (plan === this.#plan) return this;
    this.#plan = plan;
    if (this.#actions.length > 0) this.#actions = plan.actions;
    this.#rollover = rolloverFor(plan, this.#file, this.#folder, this.#rollover.live);
    this.#period.begin(this.#period.since, plan);
    return this;
  }

  /** Why the file is not being rolled or archived at present. It is part of the file's health. */
  get trouble(): Trouble | undefined {
    return this.#stuck ?? this.#finisher.trouble;
  }

  review(now: number, hasLine: boolean): Partial<Allowance> {
    const { id } = this.#file;
    this.#actions = this.#plan.actions;
    if (this.#period.isAhead(now)) this.#beginPeriod(this.#period.since);
    if (this.#hold.isBeatDue) this.#guarded(() => this.#hold.beat(this.#folder.entries()));
    if (id !== undefined && id !== this.#hold.fileId) this.#guarded(() => this.#hold.take(id, this.#period.since));
    try {
      let facts = this.#liveFacts();
      if (!facts || this.#file.isStartup || this.#isDue(facts, now, hasLine)) facts = this.#change(now, hasLine);
      const { maxSize } = this.#plan.policy;
      const isStuck = this.#stuck !== undefined;
      const room = isStuck ? Infinity : maxSize - this.#sizeOf(facts);
      return {
        bytes: Math.floor(Math.min(room, maxSize / LOOKS_PER_FILE)),
        until: this.#period.endAfter(isStuck ? now : -Infinity),
      };
    } finally {
      // The disk may be full of what retention would remove.
      if (this.#file.isBehind) this.#finisher.retainAfterFailure();
    }
  }

  /** Rolls the file unless it is empty. A failure is reported. */
  roll(now: number): Request {
    const request: Request = (this.#request = {});
    this.#file.review(now, false);
    this.#request = undefined;
    return request;
  }

  /** As `roll`. Resolves when the archive is complete, with false if there was nothing to roll, and rejects on a failure. */
  async rollAndArchive(): Promise<boolean> {
    const { rolledId, failure } = this.roll(clock());
    if (rolledId) await this.#finisher.archived(rolledId);
    else if (failure)
      throw new Error(`Cannot roll ${this.#file.path}: ${messageOf(failure.error)}`, { cause: failure.error });
    return rolledId !== undefined;
  }

  exited(): void {
    this.#guarded(() => {
      this.#hold.letGo();
      if (isExiting()) this.#finisher.finishNow();
      const entries = this.#folder.entries();
      if (!entries.some(({ kind }) => kind === 'hold')) this.#folder.release(entries);
      this.#folder.removeIfEmpty();
    });
  }

  /** Gives up the file, and waits for the compression and retention that this writer can do, and a while for actions. */
  async stop(): Promise<void> {
    this.#stopVisits();
    this.#period.stop();
    this.#leave();
    if (isExiting()) return this.exited();
    const cancel = onExit(() => this.exited());
    const acted = withPresentTimeout(() => inTime([this.#actor.running ?? []].flat()));
    await this.#finisher.runAll();
    await acted();
    this.#actor.giveUp();
    await this.#finisher.run();
    cancel();
    this.exited();
  }

  *#retain(hasFailed: (job: Entry) => boolean): Steps {
    if (this.#actions.length === 0) return;
    const shape = new Shape(this.#plan.pattern, this.#plan.root);
    yield* retain(this.#actions, { folder: this.#folder, shape, hasFailed });
  }

  #leave(): void {
    this.#guarded(() => this.#file.close());
    this.#guarded(() => {
      this.#hold.letGo();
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
    if (this.#request) return true;
    return (hasLine && this.#sizeOf(facts) > this.#plan.policy.maxSize) || this.#period.hasEnded(now, hasLine);
  }

  /** Opens, follows or rolls. If a roll fails, lines go on to the live file. */
  #change(now: number, hasLine: boolean): FileFacts {
    try {
      const facts = withLock(this.#folder, (lock) => this.#changeUnder(lock, now, hasLine));
      this.#stuck = undefined;
      return facts;
    } catch (error) {
      if (this.#request) this.#request.failure = { error };
      const wasStuck = this.#stuck !== undefined;
      const message = `Cannot roll ${this.#file.path}, so it goes on growing until a roll works: ${messageOf(error)}`;
      this.#stuck = troubleOf(message);
      this.#finisher.retainAfterFailure();
      const facts = this.#liveFacts() ?? this.#open(now);
      if (!wasStuck) status.error(message);
      // The last run is not thrown away when it should have been archived.
      return this.#file.isStartup ? this.#begin(facts, !this.#rollsAtStartup(facts)) : facts;
    } finally {
      void this.#finisher.run();
    }
  }

  #changeUnder(lock: Lock, now: number, hasLine: boolean): FileFacts {
    let facts = this.#liveFacts() ?? this.#open(now);
    const others = sinceOf(facts.id, this.#othersHolds());
    // Another writer may have found the file empty at the end of a period, and begun the next.
    if (others !== undefined && others > this.#period.since && others <= clock()) this.#beginPeriod(others);
    const atStartup = this.#rollsAtStartup(facts);
    if (this.#file.isStartup && !atStartup) facts = this.#begin(facts, true);
    if (!atStartup && !this.#isDue(facts, now, hasLine)) return facts;

    const since = atStartup ? now : this.#period.sinceAt(now);
    const isEmpty = facts.size <= Buffer.byteLength(this.#file.settings.layout.header ?? '');
    if (isEmpty && this.#rollover.livePath(since) === this.#file.path) {
      this.#beginPeriod(since);
      void this.#finisher.retainSoon();
      return atStartup ? this.#begin(facts, true) : facts;
    }
    try {
      this.#rollover.retire(this.#period.isTimed ? this.#period.label : atStartup ? this.#period.since : now, lock);
    } catch (error) {
      if (lock.isHeld) throw error;
      // This writer was paused, and the others have gone on without it.
      this.#file.isStartup = false;
      return this.#liveFacts() ?? this.#open(now);
    }
    this.#guarded(() => releaseKept(this.#folder, lock));
    if (this.#request) this.#request.rolledId = facts.id;
    if (!atStartup) this.#file.writeFooter();
    this.#file.isStartup = false;
    return this.#open(now, since);
  }

  #rollsAtStartup({ size }: FileFacts): boolean {
    return this.#file.isStartup && size >= this.#plan.policy.startupSize;
  }

  /**
   * Opens the live file and holds it. `begun` is the start of its period, if this writer has just rolled.
   * At start-up, `#begin` is left to the caller, who may first roll what is there.
   */
  #open(now: number, begun?: number): FileFacts {
    const time = begun ?? this.#period.sinceAt(now);
    for (let attempt = 0; ; attempt++) {
      const live = this.#rollover.livePath(time);
      if (!fs.existsSync(live)) {
        createLive(live, this.#file, this.#folder, this.#plan.fileName === undefined);
        // A new name that no roll has led to means that a period has ended while nothing was running.
        if (begun === undefined && this.#rollover.sweep) this.#finisher.sweepSoon();
      }
      const facts = this.#file.open(live);
      const isDated = facts.size > 0 && this.#plan.fileName !== undefined;
      let others: Entry[] | undefined;
      this.#guarded(() => (others = this.#othersHolds()));
      // The run began with the first of its writers, even if that one has yet to follow a roll.
      if (others?.length !== 0) this.#file.isStartup = false;
      this.#beginPeriod(sinceOf(facts.id, others) ?? begun ?? (isDated ? Math.min(facts.modified, now) : now));
      // Had the file been rolled before the hold was there, someone might be compressing it.
      if (attempt < 10 && factsOf(live)?.id !== facts.id) continue;
      return this.#file.isStartup ? facts : this.#begin(facts, false);
    }
  }

  #begin(facts: FileFacts, mayTruncate: boolean): FileFacts {
    this.#file.begin(mayTruncate);
    return this.#file.factsIfInPlace() ?? facts;
  }

  #othersHolds(): Entry[] {
    return this.#folder.holds().filter(({ writer }) => writer !== ownId());
  }

  #beginPeriod(since: number): void {
    this.#period.begin(since, this.#plan);
    const { id } = this.#file;
    if (id !== undefined) this.#guarded(() => this.#hold.take(id, this.#period.since));
  }

  /** While idle: rolls by cron, lets go of a file that was rolled, and picks up what a dead writer left. */
  #visit(): void {
    this.#guarded(() => {
      const entries = this.#folder.entries();
      if (entries.some(isWork)) void this.#finisher.run();
      this.#hold.beat(entries);
    });
    this.#guarded(() => {
      if (this.#file.id === undefined) return;
      // An idle writer does not bring back a file, or a folder, that someone has removed.
      if (factsOf(this.#file.path)) this.#file.review(clock(), false);
      else this.#leave();
    });
  }

  /** Trouble with the state folder must not stop the logging. */
  #guarded(action: () => unknown): void {
    try {
      action();
    } catch (error) {
      status.warn(
        `Cannot use ${this.#folder.path}, so other writers cannot see this one: ${messageOf(error)}`,
        `state ${this.#folder.path}`,
      );
    }
  }
}

/** When the period of a file began according to those who hold it, if any do. */
function sinceOf(id: string, holds: readonly Entry[] = []): number | undefined {
  return holds.findLast(({ fileId }) => fileId === id)?.number;
}
