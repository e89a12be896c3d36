import type { Appender, Filter, Layout } from '../../../event/contract.js';
import type { LogEvent } from '../../../event/log-event.js';
import { clock } from '#host';
import { DEFAULT_BUFFER_SIZE } from '../output/buffered-output.js';
import { lineWriter, type Write } from '../../../output/line-writer.js';
import { REVIEW_PERIOD, type FileSettings } from '../output/log-file.js';
import type { FileLease } from '../output/open-files.js';
import { PatternLayout } from '../../../pattern/pattern-layout.js';
import { noEffect, type Values } from '../../../plugins/attributes.js';
import { markBuiltIn } from '../../../runtime/built-in.js';
import { afterConfiguring } from '../../../runtime/configuring.js';
import { hasStack } from '../../../runtime/stack.js';
import { isUnused } from '../../../appenders/use.js';
import { guardParts } from '../../../appenders/guard.js';
import { appenderAttributes, type AppenderParts } from '../../../appenders/options.js';
import { provideHealth } from '../../../appenders/running.js';

/** The attributes of every appender that writes a file. */
export const fileAttributes = {
  ...appenderAttributes,
  append: { type: 'boolean', default: true, description: 'If false, empty the file once, at start-up.' },
  createOnDemand: {
    type: 'boolean',
    default: false,
    description: 'Open the file at the first event, not at start-up.',
  },
  immediateFlush: { type: 'boolean', default: true, description: 'Write each line before the log call returns.' },
  bufferedIO: { type: 'boolean', default: true, description: 'If false, never batch lines, even behind Async.' },
  bufferSize: {
    type: 'size',
    default: DEFAULT_BUFFER_SIZE,
    description: 'How many bytes are batched before a write.',
  },
  filePermissions: { type: 'permissions', description: 'The mode of the file and its archives, such as rw-r-----.' },
  fileOwner: noEffect(
    'string',
    'A file gets the owner of the one that was rolled, or the user of the process.',
    'warn',
  ),
  fileGroup: noEffect(
    'string',
    'A file gets the group of the one that was rolled, of a setgid folder, or of the process.',
    'warn',
  ),
  locking: noEffect('boolean', 'Processes on one machine can share a file without locks.', 'warn'),
  advertise: noEffect('boolean', 'Files are not advertised.', 'warn'),
  advertiseUri: noEffect('string', 'Files are not advertised.'),
} as const;

/** What File and RollingFile share: everything but how they get hold of their file. */
export abstract class LogFileAppender implements Appender {
  static {
    markBuiltIn(this.prototype);
  }

  readonly name: string;
  readonly filter: Filter | undefined;
  readonly ignoreExceptions: boolean;
  readonly #layout: Layout;
  readonly #write: Write;
  readonly #values: Values<typeof fileAttributes>;
  readonly #batches: boolean;
  #lease: FileLease | undefined;
  /** From its start until its first event, if nothing referred to it then. */
  #isUnused = false;
  /** When the path was last followed. */
  #followedAt = -Infinity;
  /** Files that the path used to lead to, and that are still being compressed. */
  #leaving: Promise<unknown> | undefined;

  constructor(values: Values<typeof fileAttributes>, parts: AppenderParts) {
    this.name = values.name;
    this.filter = parts.filter;
    this.#layout = parts.layout ?? PatternLayout.createDefaultLayout();
    guardParts(this, this.#layout.format);
    this.#write = lineWriter(this.#layout);
    this.ignoreExceptions = values.ignoreExceptions;
    this.#values = values;
    this.#batches = !values.immediateFlush;
    provideHealth(this, () => this.#lease?.file.health);
  }

  /** Gets hold of the file, without opening it. */
  protected abstract lease(settings: FileSettings): FileLease;

  start(): void {
    if (this.#lease) return;
    this.#isUnused = isUnused(this);
    const lease = (this.#lease = this.#newLease());
    if (this.#values.createOnDemand) return;
    // Opening may empty or roll the file, so first all who will use it have their say.
    afterConfiguring(() => lease === this.#lease && lease.file.review(clock(), false));
  }

  append(event: LogEvent): void {
    if (!this.#lease) throw new Error('It is not running. Add it to a configuration, or call start().');
    if (Math.abs(event.time - this.#followedAt) >= REVIEW_PERIOD) this.#lookAround(event.time);
    const { file } = this.#lease;
    // Any roll comes first, since a layout may write the first line of a file differently.
    const output = file.outputAt(event.time);
    const mayWait = this.#batches || event.batched;
    file.count(
      this.ignoreExceptions
        ? output.write(this.#write, event, mayWait)
        : output.writeOrThrow(this.#write, event, mayWait),
    );
  }

  flush(): void {
    if (this.#lease?.file.isBehind) this.#follow(clock());
    this.#lease?.file.settle();
  }

  stop(): void | Promise<void> {
    if (this.#lease?.file.isBehind) this.#follow(clock());
    const lease = this.#lease;
    this.#lease = undefined;
    const released = lease?.release();
    return this.#leaving ? this.#leaving.then(() => released) : released;
  }

  #newLease(): FileLease {
    const { append, bufferedIO, bufferSize, filePermissions } = this.#values;
    return this.lease({
      layout: this.#layout,
      append,
      bufferSize: bufferedIO ? bufferSize : 0,
      filePermissions,
      isUnused: () => this.#isUnused,
    });
  }

  #lookAround(now: number): void {
    if (!hasStack()) return;
    if (this.#isUnused) {
      this.#isUnused = false;
      this.#lease!.reconsider?.();
    }
    this.#follow(now);
  }

  /** Moves to another file if a link on the way has been pointed elsewhere. */
  #follow(now: number): void {
    const earlier = this.#lease!;
    this.#followedAt = now;
    if (!earlier.hasMoved?.()) return;
    const { file } = (this.#lease = this.#newLease());
    file.takeOver(earlier.file);
    file.settle();
    this.#leaving = Promise.all([this.#leaving, earlier.release()]).then(() => {});
  }
}
