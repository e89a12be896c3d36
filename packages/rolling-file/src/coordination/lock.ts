import { fs, ignoring, isWindows, lstatIfAny, ownId, path, random, unlink } from '@millrace/core/internal';
import { elapsed, sleepSync } from '@millrace/core/spi';
import type { Entry, StateFolder } from './state-folder.js';

/** How long a living writer may keep the lock before it is taken to be paused, in milliseconds. */
const PATIENCE = 500;
const GIVE_UP = 5000;

/** Windows resolves `..` without looking at the disk, so a lock there cannot be fenced, nor taken from the living. */
const CAN_FENCE = !isWindows;

/** Freeing a file of this size takes long enough to be worth a descriptor. */
const LARGE = 4 * 1024 * 1024;

let locksTaken = 0;

/** When each lock that is in the way was first seen, so that one which cannot be taken away is waited for only once. */
const rivalsSeen = new WeakMap<StateFolder, Map<string, number>>();

/**
 * The right to rename and delete the archives of one file. It is held only within one synchronous step.
 *
 * A writer that keeps it too long has it taken away. That is safe because every change goes through a path that
 * enters the lock's own folder and climbs out again: once that folder is gone, the kernel refuses the change.
 */
export class Lock {
  readonly #folder: StateFolder;
  readonly #entry: Entry;
  readonly #fence: string;
  /** What the state folder held when the lock was taken. */
  readonly entries: readonly Entry[];

  private constructor(folder: StateFolder, entry: Entry, entries: readonly Entry[]) {
    this.#folder = folder;
    this.#entry = entry;
    this.entries = entries;
    const depth = fs.realpathSync.native(folder.path).split(path.sep).length;
    this.#fence = CAN_FENCE ? folder.pathOf(entry) + '/..'.repeat(depth) : '';
  }

  /** Waits for the lock. Whoever makes a lock entry and then sees no other has it. */
  static take(folder: StateFolder): Lock {
    const started = elapsed();
    const firstSeen = rivalsSeen.get(folder) ?? new Map<string, number>();
    rivalsSeen.delete(folder);
    for (let isHopeless = false; !isHopeless && elapsed() - started < GIVE_UP;) {
      const own: Entry = { kind: 'lock', number: ++locksTaken, fileId: '-', writer: ownId() };
      folder.add(own, (file) => fs.mkdirSync(file));
      let lock: Lock | undefined;
      let rivals: Entry[];
      try {
        const entries = folder.entries();
        const others = entries.filter((entry) => entry.kind === 'lock' && folder.pathOf(entry) !== folder.pathOf(own));
        // A dead writer's lock that cannot be removed, as in a sticky folder, is in nobody's way. One of this thread's
        // is left from a release that failed.
        rivals = others.filter((rival) => (rival.writer !== ownId() && folder.isOwned(rival)) || folder.remove(rival));
        if (rivals.length === 0) return (lock = new Lock(folder, own, entries));
      } finally {
        if (!lock) folder.remove(own);
      }
      for (const rival of rivals) {
        const name = folder.pathOf(rival);
        if (!firstSeen.has(name)) firstSeen.set(name, elapsed());
        if (elapsed() - firstSeen.get(name)! <= PATIENCE) continue;
        if (CAN_FENCE) folder.remove(rival);
        else isHopeless = true;
      }
      sleepSync(0.1 + random());
    }
    if (!CAN_FENCE) rivalsSeen.set(folder, firstSeen);
    throw new Error(`other writers keep ${folder.path} locked`);
  }

  /** False once another writer has taken it away. */
  get isHeld(): boolean {
    return fs.existsSync(this.#folder.pathOf(this.#entry));
  }

  rename(from: string, to: string): void {
    this.#fenced(() => fs.renameSync(from, this.#fence + to));
  }

  remove(file: string): void {
    // With a descriptor open, the file is freed at the close, off this thread.
    let fd: number | undefined;
    const stats = lstatIfAny(file);
    if (stats?.isFile() && stats.size > LARGE)
      ignoring(['EACCES', 'EMFILE', 'ENFILE'], () => (fd = fs.openSync(file, 'r')));
    try {
      this.#fenced(() => unlink(this.#fence + file));
    } finally {
      if (fd !== undefined) fs.close(fd, () => {});
    }
  }

  release(): void {
    this.#folder.remove(this.#entry);
  }

  #fenced(change: () => void): void {
    try {
      change();
    } catch (error) {
      if (error instanceof Error) error.message = error.message.replace(this.#fence, '');
      throw error;
    }
  }
}
