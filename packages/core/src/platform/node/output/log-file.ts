import type { Layout } from '../../../event/contract.js';
import { clock } from '#host';
import { messageOf } from '../../../value/fields.js';
import { fs, path } from '../host/built-ins.js';
import { errorCode } from '../host/descriptor.js';
import { idOf, ownershipOf, stat, statIfAny, type Ownership } from '../host/stats.js';
import { setMode } from '../system/access.js';
import { windowsDevice } from '../system/names.js';
import { hasStack } from '../../../runtime/stack.js';
import { troubleOf, type Health, type Trouble } from '../../../status/health.js';
import { status } from '../../../status/status.js';
import { encoderFor } from '../../../text/charset.js';
import { BufferedOutput } from './buffered-output.js';
import { hasExited } from '../../../output/destination.js';
import { isSpecial, ownDescriptor } from './real-path.js';
import { standardOutput } from './standard-output.js';

// With O_APPEND each write lands whole at the end, whoever else writes to the file or truncates it. With O_NONBLOCK
// a FIFO that has no reader is refused, not waited for.
const { O_WRONLY, O_APPEND, O_CREAT, O_NONBLOCK, O_NOCTTY } = fs.constants;
const FLAGS = O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK | O_NOCTTY;

/** The longest that a file is written to without a look at the disk, in milliseconds. */
export const REVIEW_PERIOD: number = 100;
const REVIEW_BYTES = 1024 * 1024;

/** An event's time stands for the present only if it is near it. Another logger's may be any, and must not roll or delete. */
function presentNear(time: number): number {
  const now = clock();
  return Math.abs(now - time) < 1000 ? time : now;
}

/** How a file is opened and written. */
export interface FileSettings {
  readonly layout: Layout;
  readonly append: boolean;
  readonly bufferSize: number;
  readonly filePermissions: number | undefined;
  /** @internal Whether their appender is only listed in a configuration, and gets no events. */
  readonly isUnused?: () => boolean;
}

/** How long a file may be written to before its next review. */
export interface Allowance {
  readonly until: number;
  readonly bytes: number;
}

/** Decides which file is open. It runs between writes, so that a write itself has nothing to decide. */
export interface FileKeeper {
  /** Sees that the right file is open at `now`. `hasLine` says that a line is about to be written. */
  review(now: number, hasLine: boolean): Partial<Allowance>;
  /** The thread is exiting. Another review may yet follow, and then another call of this. */
  exited(): void;
}

/** What the disk says about an open file. */
export interface FileFacts {
  /** Tells this file from any other that exists, whatever it is renamed to. */
  readonly id: string;
  readonly size: number;
  readonly modified: number;
}

/** The facts of a path or a descriptor; undefined if the path leads nowhere. */
export function factsOf(file: string | number): FileFacts | undefined {
  const stats = typeof file === 'number' ? stat(file) : statIfAny(file);
  return stats && { id: idOf(stats), size: Number(stats.size), modified: Number(stats.mtimeMs) };
}

/** One log file, shared by all the appenders of this thread that write to it. */
export class LogFile {
  /** Takes over from the default, which only reopens a file that was moved. It is not asked about a special file. */
  keeper: FileKeeper | undefined;
  /** Whether this is the application starting, not a reload: only then is a file truncated, or rolled on start-up. */
  isStartup: boolean;
  /** @internal A file that was written at or after this time is this run's, and so past its start-up. */
  earlierThan: number = Infinity;
  /** @internal Lets the owner act around each review. */
  supervise: (review: () => Partial<Allowance>, hasLine: boolean) => Partial<Allowance> = (review) => review();
  /** Its real path, or the pattern of its paths. */
  readonly key: string;
  /** Where the open file was opened. */
  path: string;
  /** The open file's id. */
  id: string | undefined;
  /** The bytes of the header, if the open file was begun by this thread. */
  headerSize: number = 0;
  readonly #output: BufferedOutput;
  #settings: FileSettings;
  /** The process's own descriptor that the path names, which is used as it is and never closed. */
  readonly #borrowed: number | undefined;
  #fd: number | undefined;
  #isSpecial = false;
  #isReviewing = false;
  #hasEnded = false;
  #failure: unknown = new Error('it is not open');
  /** Why the last review failed. */
  #unopened: Trouble | undefined;
  #reviewedAt = 0;
  #until = 0;
  #bytes = 0;

  constructor(file: string, settings: FileSettings, isStartup: boolean) {
    this.key = this.path = file;
    this.isStartup = isStartup;
    this.#settings = settings;
    this.#borrowed = ownDescriptor(file);
    if (this.#borrowed === 1 || this.#borrowed === 2) {
      this.#output = standardOutput(this.#borrowed);
    } else {
      this.#output = new BufferedOutput(file, () => {
        if (this.#fd === undefined) throw this.#failure;
        return this.#fd;
      });
      this.#output.retry = () => this.settle();
    }
    this.settings = settings;
  }

  /** @internal Whether lines wait because they cannot be written. */
  get isBehind(): boolean {
    return this.#output.isBehind;
  }

  /** @internal */
  get health(): Health {
    const { health } = this.#output;
    // A file that cannot be opened is in trouble before its first line.
    const unopened = this.#fd === undefined ? this.#unopened : undefined;
    const lastError =
      unopened ?? (health.isFailing ? undefined : (this.keeper as { trouble?: Trouble } | undefined)?.trouble);
    return lastError ? { ...health, isFailing: true, lastError } : health;
  }

  /** @internal The owner and mode of the open file, wherever it is by now. */
  get stats(): Ownership | undefined {
    return this.#fd === undefined ? undefined : ownershipOf(stat(this.#fd));
  }

  get settings(): FileSettings {
    return this.#settings;
  }

  set settings(settings: FileSettings) {
    this.flush();
    this.#settings = settings;
    // stdout's batch is Console's too.
    if (this.#borrowed === undefined) this.#output.bufferSize = settings.bufferSize;
    this.#bytes = -1;
  }

  /** The output for a line that is logged at `time`. */
  outputAt(time: number): BufferedOutput {
    if (time >= this.#until || time < this.#reviewedAt || this.#bytes < 0) this.review(presentNear(time), true);
    return this.#output;
  }

  /** Counts bytes towards the next review. */
  count(bytes: number): void {
    if ((this.#bytes -= bytes) < 0 && hasExited()) this.exit();
  }

  review(now: number, hasLine: boolean): void {
    // A status message may be logged by an application that captures stderr. With a full stack, the next line asks again.
    if (this.#isReviewing || !hasStack()) return;
    this.#isReviewing = true;
    let allowance: Partial<Allowance> = {};
    try {
      allowance = this.supervise(() => this.#review(now, hasLine), hasLine);
      this.#unopened = undefined;
    } catch (error) {
      this.#unopened = troubleOf(error);
      this.#failure = error;
      const reason = errorCode(error) === 'ENXIO' ? 'nothing is reading it (ENXIO).' : messageOf(error);
      status.error(`Cannot open ${this.path}: ${reason}`, `write ${this.path}`);
    } finally {
      this.#isReviewing = false;
    }
    this.#reviewedAt = now;
    this.#until = Math.min(allowance.until ?? Infinity, now + REVIEW_PERIOD);
    this.#bytes = hasExited() ? -1 : Math.min(allowance.bytes ?? Infinity, REVIEW_BYTES);
  }

  /** The open file's facts, with everything flushed, unless it has been renamed or deleted. */
  factsIfInPlace(): FileFacts | undefined {
    const facts = this.#fd === undefined ? undefined : factsOf(this.path);
    if (!facts || facts.id !== this.id) return undefined;
    const before = this.#output.written;
    this.flush();
    return { ...facts, size: facts.size + this.#output.written - before };
  }

  /** Opens `file` in place of the open one, which stays open if that fails. `begin` must follow. */
  open(file: string): FileFacts {
    const { filePermissions } = this.#settings;
    const fd = this.#openDescriptor(file);
    this.close();
    this.#fd = fd;
    this.path = file;
    const facts = factsOf(fd)!;
    this.id = facts.id;
    this.#isSpecial = isSpecial(file);
    this.#output.isFile = fd !== this.#borrowed && stat(fd).isFile();
    if (this.#isSpecial || facts.modified >= Math.floor(this.earlierThan)) this.isStartup = false;
    try {
      // Only its owner may set them, even to what they are.
      if (filePermissions !== undefined && !this.#isSpecial && (this.stats!.mode & 0o777) !== filePermissions)
        setMode(fd, file, filePermissions);
    } catch (error) {
      status.warn(`Cannot set the permissions of ${file}: ${messageOf(error)}`);
    }
    return facts;
  }

  /** Readies the file that was just opened: empties it if this is start-up and `mayTruncate`, and writes the header. */
  begin(mayTruncate: boolean): void {
    const { append, layout } = this.#settings;
    const truncates = mayTruncate && this.isStartup && !append;
    this.isStartup = false;
    // By path, since Windows refuses to truncate through a descriptor that appends.
    if (truncates) fs.truncateSync(this.path);
    const header = (this.#isSpecial || stat(this.#fd!).size === 0n) && layout.header;
    const bytes = encoderFor(layout.charset)(header || '');
    this.headerSize = bytes.length;
    if (header) this.#output.writeAhead(bytes);
  }

  writeFooter(): void {
    const { layout } = this.#settings;
    const footer = this.#fd !== undefined && layout.footer;
    if (footer) this.#output.writeBytes(encoderFor(layout.charset)(footer));
  }

  flush(): void {
    this.#output.flush();
  }

  /** Hands over what is waiting, to a new file if need be. */
  settle(): void {
    if (this.#output.isBehind) this.review(clock(), false);
    this.flush();
  }

  /** Writes the last lines and the footer, reports any loss, and closes. */
  finish(): void {
    this.#end(() => this.close());
  }

  /** @internal As `finish`, but the file stays open for what later exit listeners log. */
  exit(): void {
    this.#end(() => this.keeper?.exited());
    this.#bytes = -1;
  }

  /** @internal Takes the lines that wait for a file that the same path used to lead to. */
  takeOver(earlier: LogFile): void {
    if (earlier.#output !== this.#output) this.#output.takeOver(earlier.#output);
  }

  /** Closes the file until the next line. */
  close(): void {
    const fd = this.#fd;
    if (fd === undefined) return;
    // Lines that wait for a deleted file are better off in the next one.
    if (this.#isSpecial || stat(fd).nlink > 0) this.flush();
    this.#fd = this.id = undefined;
    this.#bytes = -1;
    if (fd !== this.#borrowed) fs.closeSync(fd);
  }

  #review(now: number, hasLine: boolean): Partial<Allowance> {
    const isPlainAndOpen = this.#fd !== undefined && !this.#isSpecial;
    if (this.keeper && (isPlainAndOpen || !isSpecial(this.key))) return this.keeper.review(now, hasLine);
    if (windowsDevice(this.key) ? this.#fd !== undefined && !this.isBehind : this.factsIfInPlace()) return {};
    this.open(this.key);
    this.begin(true);
    if (this.keeper) status.info(`${this.key} is no regular file, so it is never rolled.`);
    return {};
  }

  #openDescriptor(file: string): number {
    // A socket cannot be opened again by its name.
    const fd = this.#borrowed;
    if (fd === 1 || fd === 2 || (fd !== undefined && stat(fd).isSocket())) return fd;
    if (windowsDevice(file)) return fs.openSync(file === '/dev/null' ? '\\\\.\\NUL' : file, O_WRONLY);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    return fs.openSync(file, FLAGS, this.#settings.filePermissions);
  }

  #end(last: () => void): void {
    try {
      this.settle();
      if (!this.#hasEnded) this.writeFooter();
    } catch (error) {
      status.error(`Cannot finish ${this.path}: ${messageOf(error)}`);
    }
    this.#hasEnded = true;
    this.#output.finish();
    try {
      last();
    } catch (error) {
      status.error(`Cannot close ${this.path}: ${messageOf(error)}`);
    }
  }
}
