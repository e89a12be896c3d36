import fs from 'node:fs';
import path from 'node:path';
import type { Layout } from '../event/contract.js';
import { messageOf } from '../event/fields.js';
import { status } from '../status/status.js';
import { encoderFor } from '../text/charset.js';
import { BufferedOutput } from './buffered-output.js';

/** The longest that a file is written to without a look at the disk, in milliseconds. */
const REVIEW_PERIOD = 100;
const REVIEW_BYTES = 1024 * 1024;

/** How a file is opened and written. */
export interface FileSettings {
  readonly layout: Layout;
  readonly append: boolean;
  readonly bufferSize: number;
  readonly filePermissions: number | undefined;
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
  /** The file was closed because the thread is exiting. */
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
  // Inode numbers can pass 2^53.
  const stats =
    typeof file === 'number'
      ? fs.fstatSync(file, { bigint: true })
      : fs.statSync(file, { bigint: true, throwIfNoEntry: false });
  return stats && { id: `${stats.dev}_${stats.ino}`, size: Number(stats.size), modified: Number(stats.mtimeMs) };
}

/** One log file, shared by all the appenders of this thread that write to it. */
export class LogFile {
  /** Takes over from the default, which only reopens a file that was moved. */
  keeper: FileKeeper | undefined;
  /** Whether this is the application starting, not a reload: only then is a file truncated, or rolled on start-up. */
  isStartup: boolean;
  /** What it was asked for by: its path, or the pattern of its paths. */
  readonly key: string;
  /** Where the open file was opened. */
  path: string;
  /** The open file's id. */
  id: string | undefined;
  /** The bytes of the header, if the open file was begun by this thread. */
  headerSize: number = 0;
  readonly #output: BufferedOutput;
  #settings: FileSettings;
  #fd: number | undefined;
  #failure: unknown = new Error('it is not open');
  #reviewedAt = 0;
  #until = 0;
  #bytes = 0;

  constructor(file: string, settings: FileSettings, isStartup: boolean) {
    this.key = this.path = file;
    this.isStartup = isStartup;
    this.#settings = settings;
    this.#output = new BufferedOutput(file, () => {
      if (this.#fd === undefined) throw this.#failure;
      return this.#fd;
    });
    this.settings = settings;
  }

  get settings(): FileSettings {
    return this.#settings;
  }

  set settings(settings: FileSettings) {
    this.flush();
    this.#settings = settings;
    this.#output.bufferSize = settings.bufferSize;
    this.#bytes = -1;
  }

  /** The output for a line that is logged at `time`. */
  outputAt(time: number): BufferedOutput {
    if (time >= this.#until || time < this.#reviewedAt || this.#bytes < 0) this.review(time, true);
    return this.#output;
  }

  /** Counts bytes towards the next review. */
  count(bytes: number): void {
    this.#bytes -= bytes;
  }

  review(now: number, hasLine: boolean): void {
    let allowance: Partial<Allowance> = {};
    try {
      if (this.keeper) allowance = this.keeper.review(now, hasLine);
      else if (!this.factsIfInPlace()) this.#reopen();
    } catch (error) {
      this.#failure = error;
      status.error(`Cannot open ${this.path}: ${messageOf(error)}`, `write ${this.path}`);
    }
    this.#reviewedAt = now;
    this.#until = Math.min(allowance.until ?? Infinity, now + REVIEW_PERIOD);
    this.#bytes = Math.min(allowance.bytes ?? Infinity, REVIEW_BYTES);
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
    fs.mkdirSync(path.dirname(file), { recursive: true });
    // With O_APPEND each write lands whole at the end, whoever else writes to the file or truncates it.
    const fd = fs.openSync(file, 'a', filePermissions);
    this.close();
    this.#fd = fd;
    this.path = file;
    const facts = factsOf(fd)!;
    this.id = facts.id;
    try {
      if (filePermissions !== undefined) fs.fchmodSync(fd, filePermissions);
    } catch (error) {
      status.warn(`Cannot set the permissions of ${file}: ${messageOf(error)}`);
    }
    return facts;
  }

  /** Readies the file that was just opened: empties it if this is start-up and `mayTruncate`, and writes the header. */
  begin(mayTruncate: boolean): void {
    const { append, layout } = this.#settings;
    const stats = fs.fstatSync(this.#fd!);
    const truncates = mayTruncate && this.isStartup && !append && stats.isFile();
    // By path, since Windows refuses to truncate through a descriptor that appends.
    if (truncates) fs.truncateSync(this.path);
    this.isStartup = false;
    const header = (truncates || stats.size === 0) && layout.header;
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
    if (this.#output.isBehind) this.review(Date.now(), false);
    this.flush();
  }

  /** Writes the last lines and the footer, reports any loss, and closes. */
  finish(): void {
    try {
      this.settle();
      this.writeFooter();
      this.#output.finish();
      this.close();
    } catch (error) {
      status.error(`Cannot finish ${this.path}: ${messageOf(error)}`);
    }
  }

  /** Closes the file until the next line. */
  close(): void {
    const fd = this.#fd;
    if (fd === undefined) return;
    // Lines that wait for a deleted file are better off in the next one.
    if (fs.fstatSync(fd).nlink > 0) this.flush();
    this.#fd = this.id = undefined;
    this.#bytes = -1;
    fs.closeSync(fd);
  }

  #reopen(): void {
    this.open(this.path);
    this.begin(true);
  }
}
