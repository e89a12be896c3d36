import { fs } from '@millrace/core/internal';
import { messageOf } from '@millrace/core/spi';
import type { LevelChange, LoggerList, ProcessStatus, Rolled } from '../protocol/documents.js';
import { HttpError } from '../protocol/subject.js';
import { addressOf, clearIfStale, controlFolder, socketsIn, type Address } from '../socket/folder.js';
import { bodyOf, open, type Call } from './client.js';

/** What one process said, or why it did not. */
export type Answer<T> = Address &
  ({ readonly value: T; readonly error?: never } | { readonly value?: never; readonly error: HttpError });

/** The user's processes that listen, or those of them that have one of some pids. */
export class Fleet {
  readonly folder: string = controlFolder();
  readonly pids: readonly number[];
  /** How long a process has to begin its answer, in milliseconds. */
  readonly patience: number;

  constructor(pids: readonly number[] = [], patience: number = 5000) {
    this.pids = pids;
    this.patience = patience;
  }

  addresses(): Address[] {
    return socketsIn(this.folder).filter(({ pid }) => this.pids.length === 0 || this.pids.includes(pid));
  }

  /** Tells of each socket as it comes or goes, so also of one that is gone before anybody looks. Returns what stops that. */
  watch(hear: (address: Address) => void): () => void {
    try {
      const watcher = fs.watch(this.folder, (_, name) => {
        const address = addressOf(this.folder, name ?? '');
        if (address && (this.pids.length === 0 || this.pids.includes(address.pid))) hear(address);
      });
      watcher.on('error', () => {}).unref();
      return () => watcher.close();
    } catch {
      // Whoever watches also looks now and then.
      return () => {};
    }
  }

  /** Throws unless every pid that was asked for is among these, and there is at least one. */
  expect<T extends Address>(found: T[]): T[] {
    const missing = this.pids.filter((pid) => !found.some((address) => address.pid === pid));
    if (found.length > 0 && missing.length === 0) return found;
    const who = missing.length > 0 ? `No process ${missing.join(' or ')}` : 'No process';
    throw new HttpError(503, `${who} listens in ${this.folder}. Start it with MILLRACE_CONTROL=1, as this user.`);
  }

  statuses(): Promise<Answer<ProcessStatus>[]> {
    return this.#askAll({ path: '/status' });
  }

  async loggers(): Promise<Answer<LoggerList>[]> {
    return this.expect(await this.#askAll({ path: '/loggers' }));
  }

  async setLevel(logger: string, body: LevelChange): Promise<Answer<void>[]> {
    return this.expect(await this.#askAll({ path: `/loggers/${encodeURIComponent(logger || 'ROOT')}`, body }));
  }

  /** A file that several processes share is rolled by one of them. Each roll would push out another old archive. */
  async rollover(names: readonly string[] | undefined): Promise<Answer<Rolled[]>[]> {
    const taken = new Set<string>();
    const isFirst = (file: string): boolean => taken.size < taken.add(realPath(file)).size;
    const answers = this.expect(await this.statuses()).map(async (answer): Promise<Answer<Rolled[]>[]> => {
      if (answer.error) return [answer];
      const appenders = answer.value.appenders.flatMap(({ name, rolls }) =>
        rolls && (names?.includes(name) ?? true) && isFirst(rolls) ? name : [],
      );
      if (appenders.length === 0) return [];
      const call = { path: '/rollover', body: { appenders: [...new Set(appenders)] } };
      return attempt(answer, async () => (await bodyOf<{ rolled: Rolled[] }>(await open(answer, call))).rolled);
    });
    return (await Promise.all(answers)).flat();
  }

  async #askAll<T>(call: Call): Promise<Answer<T>[]> {
    const ask = (address: Address): Promise<Answer<T>[]> =>
      attempt(address, async () => bodyOf<T>(await open(address, { ...call, patience: this.patience })));
    return (await Promise.all(this.addresses().map(ask))).flat();
  }
}

/** One answer, or none if the process is gone. */
export async function attempt<T>({ pid, path }: Address, ask: () => Promise<T>): Promise<Answer<T>[]> {
  try {
    return [{ pid, path, value: await ask() }];
  } catch (error) {
    if (clearIfStale({ pid, path }, error)) return [];
    return [{ pid, path, error: error instanceof HttpError ? error : new HttpError(502, messageOf(error)) }];
  }
}

function realPath(file: string): string {
  try {
    return fs.realpathSync(file);
  } catch {
    return file; // a pattern, or a file in another container
  }
}
