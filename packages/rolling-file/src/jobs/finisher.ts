import fs from 'node:fs';
import path from 'node:path';
import { elapsed, messageOf, status } from '@millrace/core/spi';
import type { Entry, StateFolder } from '../coordination/state-folder.js';
import { ownId } from '../coordination/writers.js';
import { locate, parkedPath, partialPath, readJob, withLock, type Job } from './job.js';
import { writeArchive } from './write-archive.js';

const RETRY_DELAY = 10_000;

/** With a long backlog, retention runs this often rather than only at its end. */
const RETENTION_PERIOD = 5000;

/** Works through the jobs of a state folder in the background, one at a time, whichever writer left them. */
export class Finisher {
  readonly #folder: StateFolder;
  readonly #retain: () => Promise<void>;
  /** By file id, when a job last failed. */
  readonly #failures = new Map<string, number>();
  #running: Promise<void> | undefined;
  #isWanted = false;

  /** `retain` applies retention. */
  constructor(folder: StateFolder, retain: () => Promise<void>) {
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

  async #work(): Promise<void> {
    // Never on the log call's own stack, nor under its lock.
    await Promise.resolve();
    while (this.#isWanted) {
      this.#isWanted = false;
      try {
        const until = elapsed() + RETENTION_PERIOD;
        let finished = 0;
        for (let entry; elapsed() < until && (entry = this.#claim()); finished++) await this.#finish(entry);
        this.#isWanted ||= elapsed() >= until;
        if (finished > 0) await this.#retain();
      } catch (error) {
        status.error(
          `Cannot finish a roll in ${path.dirname(this.#folder.path)}: ${messageOf(error)}`,
          this.#folder.path,
        );
      }
    }
    this.#running = undefined;
  }

  /** The oldest job whose file nobody has open, and that no living writer is doing. */
  #claim(): Entry | undefined {
    const entries = this.#folder.entries();
    const held = new Set(this.#folder.holds(entries).map(({ fileId }) => fileId));
    if (entries.some(({ kind }) => kind === 'done')) withLock(this.#folder, () => {});
    for (const entry of entries) {
      const failedAt = this.#failures.get(entry.fileId) ?? -Infinity;
      if (
        entry.kind !== 'job' ||
        held.has(entry.fileId) ||
        elapsed() - failedAt < RETRY_DELAY ||
        this.#folder.isOwned(entry)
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
    if (job) fs.rmSync(partialPath(job, entry), { force: true });
    return void this.#folder.remove(entry);
  }
}

interface Work {
  readonly job: Job;
  readonly source: string;
  /** The name inside a zip. */
  readonly name: string;
  readonly fd: number;
}
