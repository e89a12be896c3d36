import type { LogEvent } from './log-event.js';

/** Takes events somewhere. A plain object will do. */
export interface Appender {
  readonly name: string;
  /** If present, the events that it denies are kept from `append`. */
  readonly filter?: Filter | undefined;
  /** True for an appender that keeps what it cannot deliver rather than throwing, and so never fails over. */
  readonly ignoreExceptions?: boolean | undefined;
  /** What it throws is reported, and never reaches the code that logged. */
  append(event: LogEvent): void;
  /** Called before the first event. Open files and connections here, not in the constructor. */
  start?(): void;
  /** Hands over whatever is held back. Also called before `stop`, and on `exit`, where only its synchronous part runs. */
  flush?(): void | Promise<void>;
  /** Called after the last event. */
  stop?(): void | Promise<void>;
}

/** Turns an event into text, line ending included. */
export interface Layout {
  format(event: LogEvent): string;
  /** Written at the start of each file or stream. */
  readonly header?: string | undefined;
  /** Written at the end of each file or stream. */
  readonly footer?: string | undefined;
  /** How the text becomes bytes: UTF-8 unless given. */
  readonly charset?: string | undefined;
  /** The media type, for appenders that declare one: plain text unless given. */
  readonly contentType?: string | undefined;
}

/** ACCEPT and DENY decide; NEUTRAL leaves it to the next filter, or to the level. */
export type FilterResult = 'ACCEPT' | 'NEUTRAL' | 'DENY';

/** Decides whether an event goes on. */
export interface Filter {
  filter(event: LogEvent): FilterResult;
}
