import type { Appender } from '../event/contract.js';
import { webConsole } from './console-appender.js';

/** A file as it was read. */
export interface FileText {
  readonly location: string;
  readonly text: string;
}

/** What loggers and configurations ask of files and a process. Without those there is nothing to find or to load. */
export interface Platform {
  readonly hasFiles: boolean;
  exists(file: string): boolean;
  /** The text of a configuration file. Throws with the reason. */
  read(file: string, warn: (message: string, line: number) => void): string;
  /** The first of these names that the application has a file of. */
  find(names: readonly string[]): string | undefined;
  /** Calls `changed` when one of the files has changed and come to rest. Returns what stops that. */
  watch(files: readonly FileText[], others: readonly string[], seconds: number, changed: () => void): () => void;
  /** A module of the application's, by its name or its path. */
  require(name: string): unknown;
  /** Loads the application's plugin packages one by one, `likely` first, until `isDone`. */
  loadPlugins(isDone: () => boolean, likely?: string): void;
  /** Loads those that are not Millrace's, whose plugins must not lose to built-in ones of the same names. */
  loadOwnPlugins(): void;
  /** Logging starts again after a shutdown, which for its files is a new start-up. */
  beginNewRun(): void;
  /** No file was found and no factory had anything to say. */
  noteDefault(): void;
  /** Where events go when nothing says where; with `pattern`, in that layout. */
  defaultConsole(name: string, pattern?: string): Appender;
}

function refuse(): never {
  throw new Error('a browser or an edge runtime has no files. Use fromObject or the builder there');
}

/** `node/platform.ts` fills this in. It builds on much of core, and so cannot be imported as `#host` is. */
export const platform: Platform = {
  hasFiles: false,
  exists: () => false,
  read: refuse,
  find: () => undefined,
  watch: () => () => {},
  require: refuse,
  loadPlugins: (isDone) => void isDone(),
  loadOwnPlugins() {},
  beginNewRun() {},
  noteDefault() {},
  defaultConsole: webConsole,
};
