import { ownId, path } from '@millrace/core/internal';
import { factsOf, messageOf, onExit, realTimers, status } from '@millrace/core/spi';
import type { Lock } from '../coordination/lock.js';
import type { Entry, StateFolder } from '../coordination/state-folder.js';
import { afterRoll, trim } from '../naming/numbering.js';
import { withLock } from './commit.js';
import { locateArchive, readJob, type Job } from './job.js';

/** Does something with each archive, such as uploading it. A plain object will do. */
export interface RolloverAction {
  /** Gets the absolute path of an archive that is complete. Retention waits for a promise, and a failure is reported. */
  execute(archive: string): unknown;
}

/** After this many milliseconds, an action is said to be holding up retention. */
const SLOW = 10 * 60_000;

/** Runs the actions on each archive that waits for them, one archive at a time, whichever writer left it. */
export class Actor {
  readonly #folder: StateFolder;
  readonly #actions: () => readonly RolloverAction[];
  readonly #retain: () => Promise<void>;
  #running: Promise<void> | undefined;
  #archive: string | undefined;
  #hasGivenUp = false;

  constructor(folder: StateFolder, actions: () => readonly RolloverAction[], retain: () => Promise<void>) {
    this.#folder = folder;
    this.#actions = actions;
    this.#retain = retain;
  }

  /** What resolves when it has nothing more to do, if it is at work. It never rejects. */
  get running(): Promise<void> | undefined {
    return this.#running;
  }

  /** Sets to work if an archive is waiting. True if it is at work, in which case retention will follow. */
  run(): boolean {
    if (!this.#running && this.#waiting().length > 0) this.#running = this.#work();
    return this.#running !== undefined;
  }

  /** Begins no more. Their entries stay, for the next start. */
  giveUp(): void {
    if (this.#archive && !this.#hasGivenUp)
      status.warn(
        `Gave up waiting for the actions on ${this.#archive} and any later archive. The next start does those that have not ended.`,
      );
    this.#hasGivenUp = true;
  }

  #waiting(): Entry[] {
    const folder = this.#folder;
    const entries = this.#hasGivenUp ? [] : folder.entries();
    // An appender that has left may still be at work on the same file.
    if (entries.some(({ kind, writer }) => kind === 'act' && writer === ownId())) return [];
    const waiting = entries.filter(
      (entry) => entry.kind === 'act' && !folder.isOwned(entry) && folder.isTrusted(entry),
    );
    if (waiting.length === 0 || this.#actions().length > 0) return waiting;
    // Another writer may have the actions that this one lacks.
    return folder.holds(entries).some(({ writer }) => writer !== ownId()) ? [] : waiting;
  }

  async #work(): Promise<void> {
    // Never on the log call's own stack.
    await Promise.resolve();
    const cancel = onExit(() => this.giveUp());
    try {
      for (let next; (next = this.#waiting()[0]);) {
        const entry = this.#folder.change(next, { writer: ownId() });
        if (entry) await this.#act(entry);
        // Actions that never wait must not keep the application from its turn.
        await new Promise((resolve) => realTimers.setImmediate(resolve, undefined));
      }
    } catch (error) {
      status.error(`Cannot run actions in ${path.dirname(this.#folder.path)}: ${messageOf(error)}`, this.#folder.path);
    }
    cancel();
    this.#running = undefined;
  }

  async #act(entry: Entry): Promise<void> {
    try {
      this.#folder.touchIfOld(entry);
      const archive = withLock(this.#folder, () => {
        const job = readJob(this.#folder, entry);
        return job && locateArchive(entry, job);
      });
      if (!archive) status.warn(`An archive in ${this.#folder.home} was gone before its actions could run.`);
      const hasFailed = archive !== undefined && !(await this.#execute(archive));
      withLock(this.#folder, (lock) => this.#end(entry, lock, hasFailed));
      await this.#retain();
    } catch (error) {
      this.#folder.giveBack(entry);
      throw error;
    }
  }

  /** False if one failed. The others run even so. */
  async #execute(archive: string): Promise<boolean> {
    const actions = this.#actions();
    if (actions.length === 0) status.warn(`${archive} was waiting for actions, but its appender has none any more.`);
    const warn = (): void =>
      status.warn(`The actions on ${archive} have not ended, and retention is waiting for them.`);
    const timer = realTimers.setTimeout(warn, SLOW).unref();
    let isGood = true;
    this.#archive = archive;
    for (const action of actions) {
      try {
        await action.execute(archive);
      } catch (error) {
        isGood = false;
        status.error(`An action failed on ${archive}, which is kept: ${messageOf(error)}`);
      }
    }
    this.#archive = undefined;
    realTimers.clearTimeout(timer);
    return isGood;
  }

  #end(entry: Entry, lock: Lock, hasFailed: boolean): void {
    const folder = this.#folder;
    const job = readJob(folder, entry);
    if (hasFailed) folder.change(entry, { kind: 'kept', writer: '' });
    else folder.remove(entry);
    if (job) applyLimit(folder, job, lock);
  }
}

/** At a roll: the archives on which an action failed count as any other from now on. */
export function releaseKept(folder: StateFolder, lock: Lock): void {
  const kept = lock.entries.filter((entry) => entry.kind === 'kept' && folder.isTrusted(entry));
  const jobs = kept.flatMap((entry) => readJob(folder, entry) ?? []);
  folder.release(kept);
  // They may be of periods that no later action comes to.
  for (const job of new Map(jobs.map((each) => [each.series.pieces.join(), each])).values())
    applyLimit(folder, job, lock);
}

/** Applies the strategy's own limit to a job's series, unless that would rename an archive under an action. */
function applyLimit(folder: StateFolder, { series, numbering, live }: Job, lock: Lock): void {
  const entries = folder.entries();
  if (entries.some((entry) => entry.kind === 'act' && folder.isOwned(entry))) return;
  const needed = new Set<string | undefined>(entries.map(({ fileId }) => fileId));
  afterRoll(series, lock, () => trim(series, numbering, lock, live, (file) => needed.has(factsOf(file)?.id)));
}
