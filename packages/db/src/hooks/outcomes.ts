import { isThenable } from '@millrace/core/internal';
import { Caller } from '../statements/caller.js';
import type { StatementLog } from '../statements/statement-log.js';
import type { Outcome } from '../statements/statement.js';
import { standIn, type Method } from './wrap.js';

type Tell = (outcome: Outcome) => void;

/** Gives the number of rows in a result. */
export type Count = (result: never) => number | undefined;

export const uncounted: Count = () => undefined;

/** The number of rows in a driver's result, whichever way it is given. */
export function rowsOf(result: unknown): number | undefined {
  const { rowCount, affectedRows, changes } = Object(result) as Record<string, unknown>;
  const count = rowCount ?? affectedRows ?? changes ?? (Array.isArray(result) ? result.length : undefined);
  return typeof count === 'number' || typeof count === 'bigint' ? Number(count) : undefined;
}

/** A callback that first tells of the outcome, and then runs in the ThreadContext of whoever gave it. */
export function reporting(callback: unknown, tell: Tell, count: Count = rowsOf): Method {
  const caller = Caller.now();
  return standIn(callback as Method, (args, call) => {
    tell({ error: args[0], rows: args[0] ? undefined : count(args[1] as never) });
    return caller.resume(call);
  });
}

/** Runs a method, and tells only if it throws. */
export function tried(call: () => unknown, tell: Tell): unknown {
  try {
    return call();
  } catch (error) {
    tell({ error });
    throw error;
  }
}

/** Runs a method that returns its result or a promise of it, and tells of the outcome. A rejection stays unhandled if it was. */
export function watched(call: () => unknown, tell: Tell, count: Count = rowsOf): unknown {
  const succeed = (result: unknown): unknown => {
    tell({ rows: count(result as never) });
    return result;
  };
  const fail = (error: unknown): never => {
    tell({ error });
    throw error;
  };
  const result = tried(call, tell);
  return isThenable(result) ? result.then(succeed, fail) : succeed(result);
}

/** For a way to get a connection, by callback or promise: logs its failure. */
export function connecting(log: StatementLog, args: unknown[], call: () => unknown): unknown {
  const caller = Caller.now();
  const tell: Tell = ({ error }) => void (error && log.connectionError(error, caller));
  if (typeof args[0] !== 'function') return watched(call, tell, uncounted);
  args[0] = reporting(args[0], tell, uncounted);
  return call();
}
