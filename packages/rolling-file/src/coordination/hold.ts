import { fs, ignoring, ownId } from '@millrace/core/internal';
import { elapsed } from '@millrace/core/spi';
import { BEAT_PERIOD, type Entry, type StateFolder } from './state-folder.js';

/** This writer's word to the others that it has a file open, which keeps that file from being compressed or deleted. */
export class Hold {
  readonly #folder: StateFolder;
  #entry: Entry | undefined;
  #beatAt = 0;

  constructor(folder: StateFolder) {
    this.#folder = folder;
  }

  /** The id of the file that is held. */
  get fileId(): string | undefined {
    return this.#entry?.fileId;
  }

  get isBeatDue(): boolean {
    return elapsed() - this.#beatAt > BEAT_PERIOD;
  }

  /** Holds a file, in place of the one before. */
  take(fileId: string, since: number): void {
    const entry: Entry = { kind: 'hold', number: Math.floor(since), fileId, writer: ownId() };
    const earlier = this.#entry;
    if (earlier?.fileId === fileId && earlier.number === entry.number) return;
    try {
      this.#folder.add(entry, (file) => ignoring(['EEXIST'], () => fs.closeSync(fs.openSync(file, 'wx'))));
      this.#beatAt = elapsed();
    } catch (error) {
      // A rename needs neither room nor a descriptor.
      if (!earlier || !this.#folder.change(earlier, entry)) throw error;
    }
    this.#entry = entry;
    if (earlier) this.#folder.remove(earlier);
  }

  letGo(): void {
    if (this.#entry) this.#folder.remove(this.#entry);
    this.#entry = undefined;
  }

  /** Touches this writer's entries if that is due, and notices if its hold is gone. */
  beat(entries: readonly Entry[]): void {
    const own = entries.filter(({ writer }) => writer === ownId());
    if (!own.some(({ kind }) => kind === 'hold')) this.#entry = undefined;
    if (!this.isBeatDue) return;
    this.#beatAt = elapsed();
    for (const entry of own) {
      // After `setuid` it is another user's, and is made anew under another name.
      if (!this.#folder.touch(entry) && entry.kind === 'hold') this.take(entry.fileId, entry.number + 1);
    }
  }
}
