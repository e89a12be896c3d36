import type { Level, LevelLike } from './level.js';
import type { Marker } from './marker.js';

/** The forms of a log call. A message may also be an Error, any other value, or a function that returns one. */
export interface LogMethod<Lead extends unknown[] = []> {
  /** Each `{}` in the message takes an argument. The rest are appended, but a last Error is the event's error. */
  (...call: [...Lead, message: unknown, ...args: unknown[]]): void;
  /** Fields come before the message. */
  (...call: [...Lead, fields: object, message: unknown, ...args: unknown[]]): void;
  /** A marker comes before everything else. */
  (...call: [...Lead, marker: Marker, fields: object, message: unknown, ...args: unknown[]]): void;
}

/** A named source of events. Its log methods never throw, and can be passed on unbound. */
export interface Logger {
  /** The dotted name; `''` for the root. */
  readonly name: string;
  readonly trace: LogMethod;
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
  readonly fatal: LogMethod;
  /** Logs at any level, a custom one too. */
  readonly log: LogMethod<[level: LevelLike]>;
  /** Whether an event at this level would get past the level and the configuration-wide filter. */
  isEnabled(level: LevelLike, marker?: Marker): boolean;
  /** The level that the configuration gives this logger. */
  getLevel(): Level;
  /** A logger of the same name that adds `fields` to each event. */
  child(fields: object): Logger;
}
