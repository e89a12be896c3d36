import { clock, fs, ignoring, isAlive, isInUse, lstatIfAny, namesIn, ownId, path } from '@millrace/core/internal';
import { errorCode, factsOf, sleepSync } from '@millrace/core/spi';
import { isSticky, keepingOwner, makeFolder, using } from './ownership.js';

/** Ends the name of everything that is ours and not a log. Delete passes over such names. */
export const OURS: string = '.millrace';

/**
 * One name in a state folder, `kind.number.fileId.writer`:
 * - `hold`: the writer has the file open, and its period began at `number`.
 * - `lock`: the writer is renaming or deleting archives.
 * - `job`: the file was rolled, and is to be compressed; by the writer, if one is named.
 * - `done`: its compressed copy is complete, and is to take its place.
 * - `act`: the file is a complete archive, and its actions are to be run; by the writer, if one is named.
 * - `kept`: an action failed on the archive, so retention spares it until the next roll.
 */
export interface Entry {
  readonly kind: 'hold' | 'lock' | 'job' | 'done' | 'act' | 'kept';
  readonly number: number;
  readonly fileId: string;
  readonly writer: string;
}

/** How often a writer touches its entries, for those that cannot see its process. */
export const BEAT_PERIOD: number = 10_000;

const NAME = /^(hold|lock|job|done|act|kept)\.(-?\d+)\.([^.]*)\.([^.]*)$/;
const NOBODY = '-';
const ATTEMPTS = 10;
const CLOCK_LAG = 50;

/**
 * The folder through which the writers of one file know of each other. It exists only while it has entries, and is
 * open to whoever may write the folder that it is in.
 */
export class StateFolder {
  readonly path: string;
  /** The folder that it is in. */
  readonly home: string;
  /** By path, what is still to be done to the entries that another program had open. */
  readonly #owed = new Map<string, () => unknown>();

  constructor(folder: string) {
    this.path = folder;
    this.home = path.dirname(folder);
  }

  /** The folder for a log file, or for a pattern that is written to directly. */
  static beside(file: string): StateFolder {
    const varies = file.search(/%|\$\{/);
    const folder = path.dirname(varies < 0 ? file : `${file.slice(0, varies)}x`);
    const name = path.relative(folder, file);
    return new StateFolder(path.join(folder, `.${varies < 0 ? name : name.replace(/[^\p{L}\d.-]/gu, '_')}${OURS}`));
  }

  /** The entries, by rising number. */
  entries(): Entry[] {
    for (const [file, change] of [...this.#owed]) this.#nowOrLater(file, change);
    return namesIn(this.path)
      .flatMap((name) => {
        const [, kind, number, fileId = '', writer = ''] = NAME.exec(name) ?? [];
        return kind
          ? { kind: kind as Entry['kind'], number: Number(number), fileId, writer: writer === NOBODY ? '' : writer }
          : [];
      })
      .sort((a, b) => a.number - b.number);
  }

  pathOf({ kind, number, fileId, writer }: Entry): string {
    return `${this.path}${path.sep}${kind}.${number}.${fileId}.${writer || NOBODY}`;
  }

  /** Whether the entry belongs to a writer that still exists. */
  isOwned(entry: Entry): boolean {
    return entry.writer !== '' && isAlive(entry.writer, this.pathOf(entry));
  }

  /** Makes an entry with `create`, whole or not at all, and the folder if need be. */
  add(entry: Entry, create: (file: string) => void): void {
    this.#owed.delete(this.pathOf(entry));
    for (let attempt = 0; ; attempt++) {
      try {
        return create(this.pathOf(entry));
      } catch (error) {
        const code = errorCode(error);
        if (attempt === ATTEMPTS || (code !== 'ENOENT' && code !== 'EACCES' && !isInUse(error))) {
          ignoring(['EACCES', 'EROFS', 'ENOTDIR'], () => this.remove(entry));
          throw error;
        }
        if (code === 'EACCES') this.#clearWay(error, attempt);
        // Another writer may remove it at any time.
        ignoring(['ENOENT'], () => {
          makeFolder(this.home, keepingOwner);
          makeFolder(this.path, (_, home) => home);
        });
      }
    }
  }

  /**
   * Has `fill` prepare a file and `publish` give it its name, so that nobody finds it half made or closed to them.
   * Until then it is named as a hold, which anyone clears away if this writer dies.
   */
  draft(fill: (fd: number, file: string) => void, publish: (file: string) => void): void {
    const draft: Entry = { kind: 'hold', number: 0, fileId: '-', writer: ownId() };
    this.add(draft, (file) => using(fs.openSync(file, 'wx', 0o600), (fd) => fill(fd, file)));
    try {
      publish(this.pathOf(draft));
    } finally {
      this.remove(draft);
    }
  }

  /** Renames an entry. Of several writers that try, one succeeds, and the others get undefined. */
  change(entry: Entry, changes: Partial<Entry>): Entry | undefined {
    const changed = { ...entry, ...changes };
    return ignoring(['ENOENT'], () => fs.renameSync(this.pathOf(entry), this.pathOf(changed))) ? changed : undefined;
  }

  /** Shows those who cannot see its writer that it lives. False if it is gone, or another user's. */
  touch(entry: Entry): boolean {
    // The file system's clock lags a little, and an archive must not seem older than its job.
    const now = new Date(clock() - CLOCK_LAG);
    return ignoring(['ENOENT', 'EPERM', 'EACCES'], () => fs.utimesSync(this.pathOf(entry), now, now));
  }

  /** For an entry that has just been claimed. An old one would look like that of a dead writer. */
  touchIfOld(entry: Entry): void {
    if (clock() - (factsOf(this.pathOf(entry))?.modified ?? 0) > BEAT_PERIOD) this.touch(entry);
  }

  /** False if the entry stays, as another user's does in a sticky folder. */
  remove(entry: Entry): boolean {
    const remove = entry.kind === 'lock' ? fs.rmdirSync : fs.unlinkSync;
    const file = this.pathOf(entry);
    let isGone = false;
    ignoring(['EPERM'], () => (isGone = this.#nowOrLater(file, () => ignoring(['ENOENT'], () => remove(file)))));
    return isGone;
  }

  /** Leaves work that this writer had claimed to whoever wants it. */
  giveBack(entry: Entry): void {
    this.#nowOrLater(this.pathOf(entry), () => this.change(entry, { writer: '' }));
  }

  #nowOrLater(file: string, change: () => unknown): boolean {
    this.#owed.delete(file);
    try {
      change();
      return true;
    } catch (error) {
      if (!isInUse(error)) throw error;
      this.#owed.set(file, change);
      return false;
    }
  }

  /** The holds of writers that exist. Those of the dead are cleared away. */
  holds(entries: readonly Entry[] = this.entries()): Entry[] {
    return entries.filter((entry) => {
      if (entry.kind !== 'hold') return false;
      if (this.isOwned(entry)) return true;
      ignoring(['EACCES', 'EROFS'], () => this.remove(entry));
      return false;
    });
  }

  /** Whether an entry may be acted on. In a folder such as /tmp anyone can make one, but not touch our files. */
  isTrusted(entry: Entry): boolean {
    if (!isSticky(this.home)) return true;
    return Number(lstatIfAny(this.pathOf(entry))?.uid) === process.geteuid!();
  }

  /** Lets retention have the archives on which an action failed. */
  release(entries: readonly Entry[]): void {
    for (const entry of entries) if (entry.kind === 'kept') this.remove(entry);
  }

  removeIfEmpty(): void {
    ignoring(['ENOENT', 'ENOTEMPTY', 'EEXIST', 'ENOTDIR', 'EACCES', 'EPERM', 'EROFS', 'EBUSY'], () =>
      fs.rmdirSync(this.path),
    );
  }

  /**
   * The folder is closed to this user: another has only just made it, or died doing so, or the first release made it.
   * Its entries cannot be removed, so unless a writer lives there it is moved aside, and its jobs are copied.
   */
  #clearWay(refusal: unknown, attempt: number): void {
    fs.accessSync(this.home, fs.constants.W_OK);
    if (attempt < ATTEMPTS / 2) return sleepSync(1);
    this.removeIfEmpty();
    if (!fs.existsSync(this.path) || ignoring(['EACCES'], () => fs.accessSync(this.path, fs.constants.W_OK))) return;
    // Writers that do this at once choose the same name, so none moves the new folder.
    const aside = new StateFolder(`${this.path}.${factsOf(this.path)?.id}${OURS}`);
    const entries = this.entries();
    if (entries.some((entry) => this.isOwned(entry))) throw refusal;
    if (!ignoring(['ENOENT', 'ENOTEMPTY', 'EEXIST'], () => fs.renameSync(this.path, aside.path))) return;
    for (const job of entries.filter(isJob)) this.add(job, (file) => fs.copyFileSync(aside.pathOf(job), file));
  }
}

/** Whether an entry is work that is left to do for a rolled file. */
export function isJob({ kind }: Entry): boolean {
  return kind === 'job' || kind === 'done';
}

/** As `isJob`, and actions too. */
export function isWork(entry: Entry): boolean {
  return isJob(entry) || entry.kind === 'act';
}
