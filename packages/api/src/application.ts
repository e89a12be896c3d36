// Finds the application's Millrace without importing it. Every release keeps what its copies share in one Map on the
// global object, whose names and types are in core's `copies/contract.ts`.
import type { Level, LevelLike } from './contract/level.js';
import type { Logger } from './contract/logger.js';
import type { Appender } from './contract/parts.js';

export interface Context {
  getLogger(name: string): Logger;
  tap(appender: Appender, options: { logger: string; level: LevelLike | undefined }): () => Promise<void>;
}

/** A stream that `setLogWriter` was given. It may be that of another copy of this package. */
export interface Writer {
  readonly logger: string;
  readonly intLevel: number;
  write(line: string): void;
  /** From now on the context sends it the events. */
  join(context: Context): void;
}

const KEY = Symbol.for('millrace.shared.1');
const store = ((globalThis as { [KEY]?: Map<string, unknown> })[KEY] ??= new Map<string, unknown>());

if (!store.has('log writers')) store.set('log writers', { alone: new Set(), changes: 0 });

/** The writers that have no context to join yet, and how often they have changed. */
export const writers = store.get('log writers') as { readonly alone: Set<Writer>; changes: number };

/** Grows whenever Millrace loads or a writer changes. Reading it is all that a silent call costs. */
export function version(): number {
  return store.size + writers.changes;
}

/** The application's context, if it has loaded Millrace. The writers that were alone join it. */
export function findContext(): Context | undefined {
  const context = store.get('context') as Context | undefined;
  if (!context) return undefined;
  for (const writer of writers.alone) {
    writers.alone.delete(writer);
    writer.join(context);
  }
  return context;
}

/** The application's logger. A page that only logs has loggers, but no context. */
export function findLogger(name: string): Logger | undefined {
  return findContext()?.getLogger(name) ?? (store.get('page loggers') as Context['getLogger'] | undefined)?.(name);
}

/** The application's level of this name, which may be a custom one. */
export function findLevel(name: string): Level | undefined {
  return (store.get('levels') as Map<string, Level> | undefined)?.get(name);
}
