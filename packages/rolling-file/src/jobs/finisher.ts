import fs from 'node:fs';
import path from 'node:path';
import { elapsed, messageOf, status } from '@millrace/core/spi';
import type { Entry, StateFolder } from '../coordination/state-folder.js';
import { ownId } from '../coordination/writers.js';
import { passOn, withLock } from './commit.js';
import { locate, parkedPath, partialPath, readJob, type Job } from './job.js';
import { writeArchive } from './write-archive.js';

const RETRY_DELAY = 10_000;

/** With a long backlog, retention runs this often rather than only at its end. */
const RETENTION_PERIOD = 5000;

/** While rolls or writes fail, retention pauses for at least this long, and for ten times as long as it takes. */
const RETENTION_PAUSE = 1000;

/** Applies retention. `hasFailed` tells the jobs that could not be done, whose files it need not spare. */
type Retain = (hasFailed: (job: Entry) => boolean) => Promise<void>;

/** Works through the jobs of a state folder in the background, one at a time, whichever writer left them. */
export class Finisher {
  readonly #folder: StateFolder;
  readonly #retain: Retain;
  /** By file id, when a job last failed. */
  readonly #failures = new Map<string, number>();
  #running: Promise<void> | undefined;
  #isWanted = false;
  #isRetentionDue = false;
  #retentionPausesUntil = 0;

  constructor(folder: StateFolder, retain: Retain) {
    this.#folder = folder;
    this.#retain = retain;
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
  retainSoon(): void {
    this.#isRetentionDue = true;
    void this.run();
  }

  /** As `retainSoon`, for a failure that may be repeated many times a second. */
  retainAfterFailure(): void {
    if (elapsed() < this.#retentionPausesUntil) return;
    this.#retentionPausesUntil = Infinity;
    this.retainSoon();
  }

  async #work(): Promise<void> {
    // Never on the log call's own stack, nor under its lock.
    await Promise.resolve();
    while (this.#isWanted) {
      this.#isWanted = false;
      try {
        const until = elapsed() + RETENTION_PERIOD;
        for (let entry; elapsed() < until && (entry = this.#claim()); this.#isRetentionDue = true)
          await this.#finish(entry);
        this.#isWanted ||= elapsed() >= until;
      } catch (error) {
        status.error(
          `Cannot finish a roll in ${path.dirname(this.#folder.path)}: ${messageOf(error)}`,
          this.#folder.path,
        );
      }
      if (!this.#isRetentionDue) continue;
      this.#isRetentionDue = false;
      const began = elapsed();
      await this.#retain(({ kind, fileId, writer }) => kind === 'job' && !writer && this.#failures.has(fileId));
      this.#retentionPausesUntil = elapsed() + Math.max(RETENTION_PAUSE, 10 * (elapsed() - began));
    }
    this.#running = undefined;
  }

  /** The oldest job whose file nobody has open, and that no living writer is doing. */
  #claim(): Entry | undefined {
    let entries = this.#folder.entries();
    if (entries.some(({ kind }) => kind === 'done')) entries = withLock(this.#folder, () => this.#folder.entries());
    const held = new Set(this.#folder.holds(entries).map(({ fileId }) => fileId));
    for (const entry of entries) {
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

  async #finish(entry: Entry): Promise<void> {
    let work: Work | undefined;
    try {
      work = withLock(this.#folder, () => this.#open(entry));
      if (!work) return;
      await writeArchive(work, work.job, partialPath(work.job, entry));
      if (this.#folder.change(entry, { kind: 'done' })) withLock(this.#folder, () => {});
      this.#failures.delete(entry.fileId);
    } catch (error) {
      this.#failures.set(entry.fileId, elapsed());
      this.#folder.change(entry, { writer: '' });
      status.error(
        `Cannot archive ${work?.source ?? 'a rolled file'}, which is kept: ${messageOf(error)}`,
        this.#folder.path,
      );
    } finally {
      const fd = work?.fd;
      if (fd !== undefined) await new Promise((closed) => fs.close(fd, closed));
    }
  }

  /** Opens the job's file, or disposes of the job if there is nothing to copy. */
  #open(entry: Entry): Work | undefined {
    // The job of a roll that never happened may name a file that has been opened since.
    if (this.#folder.holds().some(({ fileId }) => fileId === entry.fileId))
      return void this.#folder.change(entry, { writer: '' });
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
