import fs from 'node:fs';
import path from 'node:path';
import { errorCode } from '@millrace/core/spi';
import { ignoring, namesIn } from './disk.js';
import { isAlive, ownId } from './writers.js';

/** Ends the name of everything that is ours and not a log. Delete passes over such names. */
export const OURS: string = '.millrace';

/**
 * One name in a state folder, `kind.number.fileId.writer`:
 * - `hold`: the writer has the file open, and its period began at `number`.
 * - `lock`: the writer is renaming or deleting archives.
 * - `job`: the file was rolled, and is to be compressed; by the writer, if one is named.
 * - `done`: its compressed copy is complete, and is to take its place.
 */
export interface Entry {
  readonly kind: 'hold' | 'lock' | 'job' | 'done';
  readonly number: number;
  readonly fileId: string;
  readonly writer: string;
}

const NAME = /^(hold|lock|job|done)\.(-?\d+)\.([^.]*)\.([^.]*)$/;
const NOBODY = '-';

/** The folder through which the writers of one file know of each other. It exists only while it has entries. */
export class StateFolder {
  #hold: Entry | undefined;

  constructor(readonly path: string) {}

  /** The folder for a log file, or for a pattern that is written to directly. */
  static beside(file: string): StateFolder {
    const varies = file.search(/%|\$\{/);
    const folder = path.dirname(varies < 0 ? file : `${file.slice(0, varies)}x`);
    const name = path.relative(folder, file);
    return new StateFolder(path.join(folder, `.${varies < 0 ? name : name.replace(/[^\p{L}\d.-]/gu, '_')}${OURS}`));
  }

  /** The entries, by rising number. */
  entries(): Entry[] {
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
    return path.join(this.path, `${kind}.${number}.${fileId}.${writer || NOBODY}`);
  }

  /** Whether the entry belongs to a writer that still exists. */
  isOwned(entry: Entry): boolean {
    return entry.writer !== '' && isAlive(entry.writer, this.pathOf(entry));
  }

  /** Makes an entry with `create`, and the folder if another writer has just removed it. */
  add(entry: Entry, create: (file: string) => void): void {
    for (let attempt = 0; ; attempt++) {
      try {
        return create(this.pathOf(entry));
      } catch (error) {
        if (errorCode(error) !== 'ENOENT' || attempt === 10) throw error;
        ignoring(['ENOENT'], () => fs.mkdirSync(this.path, { recursive: true }));
      }
    }
  }

  /** Renames an entry. Of several writers that try, one succeeds, and the others get undefined. */
  change(entry: Entry, changes: Partial<Entry>): Entry | undefined {
    const changed = { ...entry, ...changes };
    return ignoring(['ENOENT'], () => fs.renameSync(this.pathOf(entry), this.pathOf(changed))) ? changed : undefined;
  }

  remove(entry: Entry): void {
    ignoring(['ENOENT'], () =>
      entry.kind === 'lock' ? fs.rmdirSync(this.pathOf(entry)) : fs.unlinkSync(this.pathOf(entry)),
    );
  }

  /** The holds of writers that exist. Those of the dead are cleared away. */
  holds(entries: readonly Entry[] = this.entries()): Entry[] {
    return entries.filter((entry) => {
      if (entry.kind !== 'hold') return false;
      if (this.isOwned(entry)) return true;
      this.remove(entry);
      return false;
    });
  }

  /** Says that this writer has a file open, in place of the one that it had. */
  hold(fileId: string, since: number): void {
    const entry: Entry = { kind: 'hold', number: Math.floor(since), fileId, writer: ownId() };
    this.add(entry, (file) => fs.writeFileSync(file, ''));
    if (this.#hold && this.pathOf(this.#hold) !== this.pathOf(entry)) this.remove(this.#hold);
    this.#hold = entry;
  }

  letGo(): void {
    if (this.#hold) this.remove(this.#hold);
    this.#hold = undefined;
  }

  /** Touches this writer's entries, for writers that cannot see its process. Says whether its hold is still there. */
  beat(entries: readonly Entry[]): boolean {
    const own = entries.filter(({ writer }) => writer === ownId());
    for (const entry of own) ignoring(['ENOENT'], () => fs.utimesSync(this.pathOf(entry), new Date(), new Date()));
    return own.some(({ kind }) => kind === 'hold');
  }

  removeIfEmpty(): void {
    ignoring(['ENOENT', 'ENOTEMPTY', 'EEXIST'], () => fs.rmdirSync(this.path));
  }
}
