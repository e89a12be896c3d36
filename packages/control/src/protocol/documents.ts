// The JSON that the routes answer with. Times are ISO 8601 text.

export interface LoggerLevels {
  readonly configuredLevel: string | null;
  readonly effectiveLevel: string;
  /** Only from `millrace ui`: its processes disagree, and these are the levels of the first. */
  readonly differs?: boolean;
  /** With `differs`, the pids that have each effective level, unless they only inherit the difference. */
  readonly pidsByLevel?: Readonly<Record<string, readonly number[]>>;
}

/** As Spring Boot Actuator's. The root is `ROOT`. */
export interface LoggerList {
  readonly levels: readonly string[];
  readonly loggers: Readonly<Record<string, LoggerLevels>>;
  readonly groups: object;
}

export interface LevelChange {
  readonly configuredLevel?: string | null | undefined;
  /** Milliseconds, or text such as `10m`. */
  readonly duration?: number | string | undefined;
  /** Takes back what was set from outside. */
  readonly reset?: boolean | undefined;
}

/** A level that was set from outside. */
export interface Override {
  readonly logger: string;
  readonly level: string | null;
  /** Milliseconds until it ends, if it does. */
  readonly remaining?: number | undefined;
}

export interface AppenderStatus {
  readonly name: string;
  readonly type: string;
  /** The file that it rolls, if it does. */
  readonly rolls?: string | undefined;
  /** A roll that was asked for is under way. */
  readonly isRolling?: true | undefined;
  readonly waiting: number;
  readonly dropped: number;
  readonly isFailing: boolean;
  readonly lastError: { readonly time: string; readonly message: string } | null;
}

export interface ProcessStatus {
  readonly pid: number;
  /** 0 for the main thread. */
  readonly threadId: number;
  readonly script: string | null;
  /** In seconds. */
  readonly uptime: number;
  /** Null before the first event, and after a shutdown. */
  readonly configuration: { readonly name: string | null; readonly file: string | null; readonly level: string } | null;
  readonly appenders: readonly AppenderStatus[];
  readonly overrides: readonly Override[];
  readonly tails: number;
  /** Since the process started: the events by level, and those that were dropped by the name of the appender. */
  readonly totals?: Readonly<Record<'events' | 'dropped', Readonly<Record<string, number>>>>;
  readonly messages: readonly { readonly time: string; readonly level: string; readonly message: string }[];
}

/** What `millrace ui` says of its processes. */
export interface FleetStatus {
  readonly processes: readonly ProcessStatus[];
  readonly failures: readonly { readonly pid: number; readonly message: string }[];
  /** The latest that have ended since it started, however briefly they lived. Of some, only a thread has. */
  readonly departures: readonly { readonly pid: number; readonly time: string; readonly isThread: boolean }[];
}

export interface Rolled {
  readonly appender: string;
  readonly file: string;
  /** There was nothing to roll. */
  readonly isEmpty?: true | undefined;
  readonly error?: string | undefined;
}

export interface TailLine {
  readonly time: string;
  readonly level: string;
  readonly logger: string;
  readonly message: string;
  readonly pid: number;
  readonly marker?: string | undefined;
  /** The event's fields and context together. */
  readonly fields?: Readonly<Record<string, unknown>> | undefined;
  /** The stack, with causes. */
  readonly error?: string | undefined;
  /** The default console's text, if a `style` was asked for. */
  readonly text?: string | undefined;
  /** In a notice to a slow reader: how many events it did not get, in all and by level. */
  readonly missed?: number | undefined;
  readonly missedByLevel?: Readonly<Record<string, number>> | undefined;
  /** It is no event, but says that some may be missing here. A notice with `missed` says so too. */
  readonly isGap?: true | undefined;
}

/**
 * A line for the page, which reads a tail in many short requests. One without a message only moves the cursor, and has
 * the process's present time.
 */
export interface FollowedLine extends Partial<TailLine> {
  readonly time: string;
  /** Where to go on from: a name of the thread, a number of its events, and a mark of the recording, with dots between. */
  readonly cursor?: string | undefined;
  /** Unless it is the main one. */
  readonly thread?: number | undefined;
  readonly intLevel?: number | undefined;
  /** Microseconds on a clock that the processes of a machine share, for the order within a millisecond. */
  readonly tick?: number | undefined;
  /** From `millrace ui`: why a process cannot be followed. */
  readonly trouble?: string | undefined;
}
