import { status } from '../../../status/status.js';
import { Destination, openDestinations } from '../../../output/destination.js';
import { foldedName, isSameName } from '../system/names.js';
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
  /** @internal Its appender was unused, and no longer is. */
  reconsider?(): void;
}

/** A LogFile with what our own keepers may ask beyond the `spi`. */
export interface OwnedFile extends LogFile {
  readonly isBehind: boolean;
  readonly stats: Record<'uid' | 'gid' | 'mode', number> | undefined;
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

/** By its folded name, how an open file is spelt. */
const spellings = new Map<string, string>();

/** Decides, for all the appenders of this thread that write one file, how it is opened and who rolls it. */
export class FileOwner extends Destination<FileUser> {
  readonly file: LogFile;
  #keeper: OwnedKeeper | undefined;
  /** The last keeper's end. */
  #stopped: Promise<void> | undefined;
  #hasBeenUsed = false;
  #isDisputeUnsaid = false;

  constructor(key: string, settings: FileSettings) {
    super();
    this.file = new LogFile(key, settings, true);
    spellings.set(foldedName(key), key);
    this.file.supervise = (review, hasLine) => {
      if (hasLine) this.#reportDispute();
      const allowance = this.file.isStartup ? this.#startUp(review) : review();
      return this.#isDisputeUnsaid ? { bytes: -1 } : allowance;
    };
  }

  exit(): void {
    this.file.exit();
  }

  reconsider(): void {
    this.adapt();
  }

  /** Where users disagree, nothing is emptied or deleted. Otherwise the newest has its way, as a reload needs. */
  protected override adapt(): void {
    this.#hasBeenUsed ||= this.users.some(isUsed);
    const [{ file }, heard] = [this, this.#heard()];
    const disputed = this.#disputed();
    const { settings } = heard.at(-1) ?? file;
    const bufferSize = Math.min(settings.bufferSize, ...heard.map((user) => user.settings.bufferSize));
    file.settings = { ...settings, bufferSize, append: settings.append || disputed.length > 0 };
    const keeping = this.#keeping();
    if (keeping) file.keeper = this.#keeper = keeping.keep!(file, this.#keeper, disputes(keeping, disputed));
    else this.#stopKeeper();
    if (!file.isStartup) noteOpened(this.#names());
    // In a reload the old and the new appender overlap, but no line is logged meanwhile.
    this.#isDisputeUnsaid = disputed.length > 0 && this.#hasBeenUsed;
    if (this.#isDisputeUnsaid) void Promise.resolve().then(() => this.#reportDispute());
  }

  override leave(user: FileUser): void | Promise<void> {
    void super.leave(user);
    if (!this.#keeping()) this.#stopKeeper();
    const stopped = this.#stopped;
    this.#stopped = undefined;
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
    spellings.delete(foldedName(this.file.key));
  }

  /** The users that have a say. An appender that no logger uses has one only over a file that nothing else has written. */
  #heard(): FileUser[] {
    return this.#hasBeenUsed ? this.users.filter(isUsed) : this.users;
  }

  #stopKeeper(): void {
    const keeper = this.#keeper;
    if (!keeper) return;
    this.file.keeper = this.#keeper = undefined;
    this.#stopped = keeper.stop();
  }

  #keeping(): FileUser | undefined {
    return this.#heard().find(({ keep }) => keep);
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
      const acts = !file.settings.append || this.#heard().some(({ actsOnStartup }) => actsOnStartup);
      return acts ? startUp(this.#names(), open) : review();
    } finally {
      if (!file.isStartup) noteOpened(this.#names());
    }
  }

  #disputed(): string[] {
    if (this.#heard().length < 2) return [];
    const [first, ...others] = this.#heard().map(({ settings: { append, filePermissions }, terms }) => ({
      ...terms,
      append,
      filePermissions,
    })) as Record<string, unknown>[];
    const names = Object.keys(Object.assign({}, first, ...others) as object);
    return names.filter((name) => others.some((terms) => !isSameTerm(terms[name], first![name])));
  }

  #reportDispute(): void {
    const disputed = this.#isDisputeUnsaid ? this.#disputed() : [];
    this.#isDisputeUnsaid = false;
    if (disputed.length === 0) return;
    const names = this.#heard()
      .map(({ name }) => `"${name}"`)
      .join(' and ');
    const keeping = this.#keeping();
    const rolling =
      keeping && disputes(keeping, disputed) ? ` It rolls as "${keeping.name}" says, and no archive is deleted.` : '';
    status.warn(
      `The appenders ${names} write one file, ${this.file.key}, and differ in ${disputed.join(', ')}.${rolling} Give them the same settings, or a file each.`,
    );
  }
}

function isUsed({ settings }: FileUser): boolean {
  return settings.isUnused?.() !== true;
}

/** Text among the terms is a path. */
function isSameTerm(a: unknown, b: unknown): boolean {
  return typeof a === 'string' && typeof b === 'string' ? isSameName(a, b) : isDeepStrictEqual(a, b);
}

function disputes({ terms = {} }: FileUser, disputed: readonly string[]): boolean {
  return disputed.some((name) => name in terms);
}

/** Adds a user to the one LogFile for its path, which is not opened yet if it is new. */
export function joinFile(user: FileUser): FileLease {
  const real = realPath(user.path);
  const spelt = spellings.get(foldedName(real));
  const key = spelt !== undefined && isSameName(spelt, real) ? spelt : real;
  const owner = Destination.join(key, user, () => new FileOwner(key, user.settings));
  return {
    file: owner.file,
    release: () => owner.leave(user),
    hasMoved: () => !isSameName(realPath(user.path, real), real) || user.hasMoved?.() === true,
    reconsider: () => owner.reconsider(),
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
