import type { ServerResponse } from 'node:http';
import { messageOf } from '@millrace/core/spi';
import type { FleetStatus, LevelChange, LoggerList, ProcessStatus, Rolled } from './documents.js';
import { ROOT, unquoted } from './names.js';

/** All that a request can ask, of this process or of several. `by` says who asks, for the log. */
export interface Subject {
  loggers(): LoggerList | Promise<LoggerList>;
  /** Gives the pids in which it was set, unless that is this process alone. */
  setLevel(logger: string, change: LevelChange, by: string): void | Promise<readonly number[]>;
  status(): ProcessStatus | Promise<FleetStatus>;
  /** Rolls the appenders of these names, or all. */
  rollover(names: readonly string[] | undefined, by: string): Promise<Rolled[]>;
  /** Calls `begin` once the query is known to be good, and writes to what that returns until it closes. */
  tail(query: URLSearchParams, begin: () => ServerResponse): void | Promise<void>;
}

/** A request that is not served, with its HTTP status. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The status to answer an error with. It goes by shape, since the subject may be another copy's. */
export function statusOf(error: unknown): number {
  const { status } = Object(error) as Partial<HttpError>;
  return typeof status === 'number' && status >= 400 && status < 600 ? status : 500;
}

/** Blames the request for whatever `read` throws. */
export function asInput<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new HttpError(400, messageOf(error));
  }
}

const MAX_NAME = 256;

/** The name of a logger as Millrace has it, where the root's is empty. */
export function loggerNamed(name: string): string {
  if (name.length > MAX_NAME) throw new HttpError(400, `A logger's name may have ${MAX_NAME} characters at most.`);
  const exact = unquoted(name);
  if (exact !== undefined) return exact;
  if (/\p{Cc}|^\s|\s$/u.test(name))
    throw new HttpError(400, "A logger's name has no control characters, and no spaces at its ends.");
  return name.toUpperCase() === ROOT ? '' : name;
}

const MAX_WAIT = 10_000;

/** For how many milliseconds a request of the page follows a tail. Undefined for a tail that has no end. */
export function waitOf(query: URLSearchParams): number | undefined {
  return query.has('wait') ? Math.min(Math.max(Number(query.get('wait')) || 0, 0), MAX_WAIT) : undefined;
}
