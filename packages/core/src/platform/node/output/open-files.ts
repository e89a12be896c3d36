import type { Stats } from 'node:fs';
import { status } from '../../../status/status.js';
import { Destination, openDestinations } from '../../../output/destination.js';
import { LogFile, type Allowance, type FileKeeper, type FileSettings } from './log-file.js';
import { realPath } from './real-path.js';
import { noteOpened, startUp } from './start-up.js';

const { isDeepStrictEqual } = process.getBuiltinModule('node:util');

/** A share in a LogFile. */
export interface FileLease {
  readonly file: LogFile;
  /** Closes the file if nobody else uses it. */
  release(): void | Promise<void>;
  /** @internal Whether the path that it was asked for by now leads to another file. */
  hasMoved?(): boolean;
}

/** A LogFile with what our own keepers may ask beyond the `spi`. */
export interface OwnedFile extends LogFile {
  readonly isBehind: boolean;
  readonly stats: Stats | undefined;
}

/** A keeper that a user brings along. It lasts for as long as any such user is there. */
export interface OwnedKeeper extends FileKeeper {
  stop(): Promise<void>;
}

/** An appender, as its file knows it. */
export interface FileUser {
  readonly name: string;
  /** Absolute, and perhaps through links. */
  readonly path: string;
  readonly settings: FileSettings;
  /** Whether start-up means something to it, apart from `append`. */
  readonly actsOnStartup?: boolean;
  /** By attribute, what else all the users of a file should agree on. */
  readonly terms?: Readonly<Record<string, unknown>>;
  /** Whether another path that it depends on now leads elsewhere. */
  hasMoved?(): boolean;
  /** Makes the keeper, or has the `present` one work for this user. It must delete nothing while `isDisputed`. */
  keep?(file: OwnedFile, present: OwnedKeeper | undefined, isDisputed: boolean): OwnedKeeper;
}

/** The files that have been let go of since no keeper was last stopping, and how many are. */
const closing = { files: new Set<LogFile>(), count: 0 };

/** Decides, for all the appenders of this thread that write one file, how it is opened and who rolls it. */
export class FileOwner extends Destination<FileUser> {
  readonly file: LogFile;
  #keeper: OwnedKeeper | undefined;
  #isDisputeUnsaid = false;

  constructor(key: string, settings: FileSettings) {
    super();
    this.file = new LogFile(key, settings, true);
    this.file.supervise = (review, hasLine) => {
      if (hasLine) this.#reportDispute();
      const allowance = this.file.isStartup ? this.#startUp(review) : review();
      return this.#isDisputeUnsaid ? { bytes: -1 } : allowance;
    };
  }

  exit(): void {
    this.file.exit();
  }

  /** Where users disagree, nothing is emptied or deleted. Otherwise the newest has its way, as a reload needs. */
  protected override adapt(): void {
    const { file, users } = this;
    const disputed = this.#disputed();
    const { settings } = users.at(-1)!;
    const bufferSize = Math.min(...users.map((user) => user.settings.bufferSize));
    file.settings = { ...settings, bufferSize, append: settings.append || disputed.length > 0 };
    const keeping = this.#keeping();
    if (keeping) file.keeper = this.#keeper = keeping.keep!(file, this.#keeper, disputes(keeping, disputed));
    if (!file.isStartup) noteOpened(this.#names());
    // In a reload the old and the new appender overlap, but no line is logged meanwhile.
    this.#isDisputeUnsaid = disputed.length > 0;
    if (this.#isDisputeUnsaid) void Promise.resolve().then(() => this.#reportDispute());
  }

  override leave(user: FileUser): void | Promise<void> {
    void super.leave(user);
    const keeper = this.#keeping() ? undefined : this.#keeper;
    if (keeper) this.file.keeper = this.#keeper = undefined;
    const stopped = keeper?.stop();
    closing.files.add(this.file);
    closing.count++;
    void Promise.resolve(stopped).then(() => --closing.count === 0 && closing.files.clear());
    return stopped;
  }

  protected override drain(): void {
    this.file.flush();
  }

  protected override close(): void {
    this.file.finish();
  }

  #keeping(): FileUser | undefined {
    return this.users.find(({ keep }) => keep);
  }

  #names(): string[] {
    return [this.file.key, ...this.users.map(({ path }) => path)];
  }

  #startUp(review: () => Partial<Allowance>): Partial<Allowance> {
    const { file } = this;
    const open = (earlierThan: number): Partial<Allowance> => {
      file.earlierThan = earlierThan;
      return review();
    };
    try {
      const acts = !file.settings.append || this.users.some(({ actsOnStartup }) => actsOnStartup);
      return acts ? startUp(this.#names(), open) : review();
    } finally {
      if (!file.isStartup) noteOpened(this.#names());
    }
  }

  #disputed(): string[] {
    if (this.users.length < 2) return [];
    const [first, ...others] = this.users.map(({ settings: { append, filePermissions }, terms }) => ({
      ...terms,
      append,
      filePermissions,
    })) as Record<string, unknown>[];
    const names = Object.keys(Object.assign({}, first, ...others) as object);
    return names.filter((name) => others.some((terms) => !isDeepStrictEqual(terms[name], first![name])));
  }

  #reportDispute(): void {
    const disputed = this.#isDisputeUnsaid ? this.#disputed() : [];
    this.#isDisputeUnsaid = false;
    if (disputed.length === 0) return;
    const names = this.users.map(({ name }) => `"${name}"`).join(' and ');
    const keeping = this.#keeping();
    const rolling =
      keeping && disputes(keeping, disputed) ? ` It rolls as "${keeping.name}" says, and no archive is deleted.` : '';
    status.warn(
      `The appenders ${names} write one file, ${this.file.key}, and differ in ${disputed.join(', ')}.${rolling} Give them the same settings, or a file each.`,
    );
  }
}

function disputes({ terms = {} }: FileUser, disputed: readonly string[]): boolean {
  return disputed.some((name) => name in terms);
}

/** Adds a user to the one LogFile for its path, which is not opened yet if it is new. */
export function joinFile(user: FileUser): FileLease {
  const key = realPath(user.path);
  const owner = Destination.join(key, user, () => new FileOwner(key, user.settings));
  return {
    file: owner.file,
    release: () => owner.leave(user),
    hasMoved: () => realPath(user.path, key) !== key || user.hasMoved?.() === true,
  };
}

/**
 * The one LogFile for an absolute path, which takes the given settings and is not opened yet if it is new.
 * `actsOnStartup` says that start-up means something for it, and must not come round again with a reload.
 */
export function leaseFile(key: string, settings: FileSettings, actsOnStartup: boolean): FileLease {
  return joinFile({ name: key, path: key, settings, actsOnStartup });
}

/** The files that this thread is logging to. */
export function openFiles(): LogFile[] {
  // Another copy of Millrace has a FileOwner of its own.
  return openDestinations().flatMap((owner) => (owner as Partial<FileOwner>).file ?? []);
}

/** Those too that a shutdown or a reload has just closed, which the retention that ends it must not take for archives. */
export function liveFiles(): LogFile[] {
  return [...openFiles(), ...closing.files];
}
