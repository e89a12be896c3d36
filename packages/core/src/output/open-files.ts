import { onExit } from '../runtime/exit.js';
import { shared } from '../runtime/shared.js';
import { LogFile, type FileSettings } from './log-file.js';

interface Entry {
  readonly file: LogFile;
  readonly cancelExit: () => void;
  users: number;
}

const entries = shared('open files', () => new Map<string, Entry>());

/** Files whose start-up treatment, truncating or rolling, has been used up since the application configured. */
const started = shared('started files', () => new Set<string>());

/** A share in a LogFile. */
export interface FileLease {
  readonly file: LogFile;
  /** Closes the file if nobody else uses it. */
  release(): void | Promise<void>;
}

/**
 * The one LogFile for an absolute path, which takes the given settings and is not opened yet if it is new.
 * `actsOnStartup` says that start-up means something for it, and must not come round again with a reload.
 */
export function leaseFile(key: string, settings: FileSettings, actsOnStartup: boolean): FileLease {
  let entry = entries.get(key);
  if (entry) {
    entry.file.settings = settings;
  } else {
    const file = new LogFile(key, settings, !started.has(key));
    const cancelExit = onExit(() => {
      file.finish();
      file.keeper?.exited();
    });
    entries.set(key, (entry = { file, users: 0, cancelExit }));
  }
  if (actsOnStartup || !settings.append) started.add(key);
  entry.users++;
  return { file: entry.file, release: () => release(key, entry) };
}

/** The files that this thread is logging to. */
export function openFiles(): LogFile[] {
  return [...entries.values()].map(({ file }) => file);
}

/** Makes the next opening of each file count as start-up again. */
export function forgetStartedFiles(): void {
  started.clear();
}

function release(key: string, entry: Entry): void {
  if (--entry.users > 0) return entry.file.flush();
  entries.delete(key);
  entry.cancelExit();
  entry.file.finish();
}
