import type { Level } from './level.js';
import type { Marker } from './marker.js';

/** Values by name, on an event or in its context. */
export type Fields = Readonly<Record<string, unknown>>;

/** Where a log call was made. */
export interface SourceLocation {
  /** The class, or for a plain function the file's name without its extension. */
  readonly className: string;
  readonly methodName: string;
  /** The file's name, without its folder. */
  readonly fileName: string;
  readonly lineNumber: number;
}

/** What one log call said. Its fields and arguments are the caller's own objects: read them before `append` returns. */
export interface LogEvent {
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly level: Level;
  readonly loggerName: string;
  readonly marker: Marker | undefined;
  /** The message with its arguments filled in. */
  readonly message: string;
  /** The message as it was given. */
  readonly template: string;
  readonly args: readonly unknown[];
  readonly error: Error | undefined;
  /** `boundFields` and `callFields` together. */
  readonly fields: Fields;
  /** The fields from `child`: the same object for each event of that logger. */
  readonly boundFields: Fields;
  /** The fields given to this call. */
  readonly callFields: Fields;
  /** The values of the ThreadContext. */
  readonly context: Fields;
  readonly contextStack: readonly string[];
  readonly threadName: string;
  /** Where the call was made. Captured when first read, which must be during the call. */
  readonly location: SourceLocation | undefined;
  /** Whether the event came through Async, so that its line may wait for others. */
  readonly batched: boolean;
  /** The field or context value under `key`. */
  get(key: string): unknown;
  /** A copy with some parts replaced. */
  with(changes: EventChanges): LogEvent;
}

type Replaceable =
  | 'level'
  | 'message'
  | 'template'
  | 'args'
  | 'error'
  | 'fields'
  | 'boundFields'
  | 'callFields'
  | 'context'
  | 'contextStack'
  | 'location'
  | 'batched';

/** The parts of an event that `with` can replace. New `args` or a new `template` make a new message. */
export type EventChanges = Partial<Pick<LogEvent, Replaceable>>;
