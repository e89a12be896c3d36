import { fs, inTime, ownId, path, stat, threadId, troubleOf, type Trouble } from '@millrace/core/internal';
import { elapsed, isExiting, messageOf, realTimers, shutdownTimeout, status } from '@millrace/core/spi';
import { isJob, type Entry, type StateFolder } from '../coordination/state-folder.js';
import { runLater, runNow, step, type Steps } from '../steps.js';
import { conclude, passOn, withLock } from './commit.js';
import { locate, parkedPath, partialPath, readJob, type Job } from './job.js';
import { writeArchive, writeArchiveNow } from './write-archive.js';

const RETRY_DELAY = 10_000;

/** With a long backlog, retention runs this often rather than only at its end. */
const RETENTION_PERIOD = 5000;

/** While rolls or writes fail, retention pauses for at least this long, and for ten times as long as it takes. */
const RETENTION_PAUSE = 1000;

/** How often to look whether a job that is waited for is done. */
const LOOK_PERIOD = 5;

/** A file of this size holds up an exit for about a fifth of a second. */
const SMALL = 16 * 1024 * 1024;

/** For how many milliseconds a worker puts off its first line. */
const WORKER_PATIENCE = 500;

/** Until when all the files of this thread may hold up its exit. */
let exitDeadline: number | undefined;

/** What follows the jobs. */
interface Sequel {
  /** Starts the actions on archives that wait for some. True if there are any, which then see to retention. */
  act(): boolean;
  /** Applies retention. `hasFailed` tells the jobs that could not be done, whose files it need not spare. */
  retain(hasFailed: (job: Entry) => boolean): Steps;
  /** Makes jobs for the files that earlier runs have left without one. */
  sweep(): Steps | undefined;
}

/** Works through the jobs of a state folder in the background, one at a time, whichever writer left them. */
export class Finisher {
  readonly #folder: StateFolder;
  readonly #sequel: Sequel;
  /** By file id, when a job last failed. */
  readonly #failures = new Map<string, number>();
  #lastFailure: { readonly error: unknown; readonly fileId?: string } | undefined;
  /** What was last said of each of those failures. */
  readonly #troubles = new Map<string, Trouble>();
  #running: Promise<void> | undefined;
  #isWanted = false;
  #isRetentionDue = false;
  #isSweepDue = false;
  /** What is under way in the background, and must be done again if the process exits first. */
  #doing: 'sweep' | 'retention' | undefined;
  /** The files that were waiting when this writer started. */
  readonly #inherited = new Set<string>();
  #retentionPausesUntil = 0;

  constructor(folder: StateFolder, sequel: Sequel) {
    this.#folder = folder;
    this.#sequel = sequel;
  }

  /** Why a rolled file that is still waiting could not be archived. */
  get trouble(): Trouble | undefined {
    const waiting = this.#troubles.size > 0 ? this.#folder.entries().filter(isJob) : [];
    for (const id of this.#troubles.keys()) if (!waiting.some(({ fileId }) => fileId === id)) this.#troubles.delete(id);
    return [...this.#troubles.values()].at(-1);
  }

  /** Notes the jobs that earlier runs have left. A worker does them at once, since it may be ended without an exit. */
  inherit(): void {
    for (const { fileId } of this.#folder.entries().filter(isJob)) this.#inherited.add(fileId);
    if (threadId !== 0 && this.#inherited.size > 0) runNow(this.#round(elapsed() + WORKER_PATIENCE, () => false));
  }

  /** Sees to the jobs that can be done now. Resolves when they are, and never rejects. */
  run(): Promise<void> {
    this.#isWanted = true;
    return (this.#running ??= this.#work());
  }

  /** As `run`, and gives failed jobs another try. */
  runAll(): Promise<void> {
    this.#failures.clear();
    return this.run();
  }

  /** As `run`, and applies retention even if there is no job. */
  retainSoon(): Promise<void> {
    this.#isRetentionDue = true;
    return this.run();
  }

  /** As `retainSoon`, and first looks for files that have no job. */
  sweepSoon(): void {
    this.#isSweepDue = true;
    void this.retainSoon();
  }

  /**
   * The thread is exiting, so what it can do is done synchronously. A large file of this run's is left for the next
   * start, since a service must end promptly. If that start has no time for it either, its exit does it.
   */
  finishNow(): void {
    exitDeadline ??= elapsed() + shutdownTimeout();
    this.#isSweepDue ||= this.#doing === 'sweep';
    this.#isRetentionDue ||= this.#doing === 'retention';
    this.#doing = undefined;
    for (const entry of this.#folder.entries())
      if (entry.kind === 'job' && entry.writer === ownId()) this.#folder.giveBack(entry);
    runNow(this.#round(exitDeadline, () => false));
  }

  /** As `retainSoon`, for a failure that may be repeated many times a second. */
  retainAfterFailure(): void {
    if (elapsed() < this.#retentionPausesUntil) return;
    this.#retentionPausesUntil = Infinity;
    void this.retainSoon();
  }

  /** Resolves when a file that has just been rolled is a complete archive, whichever writer makes it so. */
  async archived(fileId: string): Promise<void> {
    const deadline = elapsed() + shutdownTimeout();
    const earlier = this.#lastFailure;
    const isIt = (entry: Entry): boolean => entry.fileId === fileId;
    while (this.#folder.entries().filter(isJob).some(isIt)) {
      const failure = this.#lastFailure;
      if (this.#failures.has(fileId) || (failure !== earlier && !failure!.fileId))
        throw new Error(`The file was rolled, but cannot be archived: ${messageOf(failure?.error)}`, {
          cause: failure?.error,
        });
      if (elapsed() > deadline && this.#folder.holds().some(isIt))
        throw new Error('The file was rolled, but another writer still has it open. It is archived when that lets go.');
      if (elapsed() > deadline && this.#folder.entries().some((entry) => entry.kind === 'done' && isIt(entry)))
        throw new Error('The file was rolled, but another program has it open. It is archived when that lets go.');
      void this.run();
      await new Promise((wake) => realTimers.setTimeout(wake, LOOK_PERIOD));
    }
    // Retention too, unless later rolls keep it busy.
    await inTime([this.run()]);
  }

  async #work(): Promise<void> {
    // Never on the log call's own stack, nor under its lock.
    await Promise.resolve();
    while (this.#isWanted) {
      this.#isWanted = false;
      const until = elapsed() + RETENTION_PERIOD;
      await runLater(this.#round(until, () => this.#sequel.act()));
    }
    this.#running = undefined;
  }

  /** Does jobs `until` then, and retention after them, unless `act` says that actions will see to that. */
  *#round(until: number, act: () => boolean): Steps {
    try {
      if (this.#isSweepDue) {
        [this.#isSweepDue, this.#doing] = [false, 'sweep'];
        yield* this.#sequel.sweep() ?? [];
      }
      const left = new Set<string>();
      for (let entry; elapsed() < until && (entry = this.#claim(left));) {
        if (!(yield* this.#finish(entry, until))) left.add(entry.fileId);
        if (!act()) this.#isRetentionDue = true;
      }
      act();
      this.#isWanted ||= elapsed() >= until;
    } catch (error) {
      this.#lastFailure = { error };
      status.error(
        `Cannot finish a roll in ${path.dirname(this.#folder.path)}: ${messageOf(error)}`,
        this.#folder.path,
      );
    }
    if (this.#isRetentionDue) {
      [this.#isRetentionDue, this.#doing] = [false, 'retention'];
      const began = elapsed();
      yield* this.#sequel.retain(({ kind, fileId, writer }) => kind === 'job' && !writer && this.#failures.has(fileId));
      this.#retentionPausesUntil = elapsed() + Math.max(RETENTION_PAUSE, 10 * (elapsed() - began));
    }
    this.#doing = undefined;
  }

  /** The oldest job whose file nobody has open, and that no living writer is doing. Those that are `left` are passed by. */
  #claim(left: ReadonlySet<string>): Entry | undefined {
    let entries = this.#folder.entries();
    if (entries.some(({ kind }) => kind === 'done')) entries = withLock(this.#folder, () => this.#folder.entries());
    const held = new Set(this.#folder.holds(entries).map(({ fileId }) => fileId));
    for (const entry of entries) {
      if (left.has(entry.fileId)) {
        // The files that wait beside the live one must become archives in their order.
        if (fs.existsSync(parkedPath(this.#folder, entry))) return undefined;
        continue;
      }
      const failedAt = this.#failures.get(entry.fileId) ?? -Infinity;
      if (
        entry.kind !== 'job' ||
        held.has(entry.fileId) ||
        elapsed() - failedAt < RETRY_DELAY ||
        this.#folder.isOwned(entry) ||
        !this.#folder.isTrusted(entry)
      )
        continue;
      const claimed = this.#folder.change(entry, { writer: ownId() });
      if (claimed) return claimed;
    }
    return undefined;
  }

  /** False if it was to be done synchronously, and is left for later since it cannot be by the `deadline`. */
  *#finish(entry: Entry, deadline: number): Steps<boolean> {
    let work: Work | undefined;
    try {
      const opened = (work = withLock(this.#folder, () => this.#open(entry)));
      if (opened) {
        const { job, fd } = opened;
        this.#folder.touchIfOld(entry);
        const partial = partialPath(job, entry);
        const isWorthIt = (): boolean => this.#inherited.has(entry.fileId) || stat(fd).size <= SMALL;
        const isWritten = yield* step(
          () => isWorthIt() && writeArchiveNow(opened, job, partial, deadline),
          () => writeArchive(opened, job, partial).then(() => true),
        );
        if (!isWritten) {
          if (isExiting() && this.#inherited.delete(entry.fileId))
            status.warn(
              `${opened.source} is too large to be compressed during an exit. Await LogManager.shutdown() first.`,
            );
          this.#folder.giveBack(entry);
          return false;
        }
        if (this.#folder.change(entry, { kind: 'done' })) withLock(this.#folder, () => {});
        this.#failures.delete(entry.fileId);
        this.#troubles.delete(entry.fileId);
      }
      this.#inherited.delete(entry.fileId);
    } catch (error) {
      this.#failures.set(entry.fileId, elapsed());
      this.#lastFailure = { error, fileId: entry.fileId };
      this.#folder.giveBack(entry);
      const message = `Cannot archive ${work?.source ?? 'a rolled file'}, which is kept: ${messageOf(error)}`;
      this.#troubles.set(entry.fileId, troubleOf(message));
      status.error(message, this.#folder.path);
    } finally {
      const fd = work?.fd;
      if (fd !== undefined)
        yield* step<unknown>(
          () => fs.closeSync(fd),
          () => new Promise((closed) => fs.close(fd, closed)),
        );
    }
    return true;
  }

  /** Opens the job's file, or disposes of the job if there is nothing to copy. */
  #open(entry: Entry): Work | undefined {
    // The job of a roll that never happened may name a file that has been opened since.
    if (this.#folder.holds().some(({ fileId }) => fileId === entry.fileId)) return void this.#folder.giveBack(entry);
    const job = readJob(this.#folder, entry);
    const source = job && locate(this.#folder, entry, job);
    const isParked = source === parkedPath(this.#folder, entry);
    if (source && (job.series.suffix || isParked)) {
      return {
        job,
        source,
        name: path.basename(isParked ? (job.live ?? source) : source),
        fd: fs.openSync(source, 'r'),
      };
    }
    if (source) return void conclude(this.#folder, entry, job, entry.fileId);
    return void (job ? passOn(this.#folder, entry, job) : this.#folder.remove(entry));
  }
}

interface Work {
  readonly job: Job;
  readonly source: string;
  /** The name inside a zip. */
  readonly name: string;
  readonly fd: number;
}
