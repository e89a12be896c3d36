import { cut, messageOf, oneLine } from '@millrace/core/spi';
import type { Caller } from './caller.js';
import type { Finish, StatementLog } from './statement-log.js';
import type { Statement } from './statement.js';

const names = (list: string): ReadonlySet<string> => new Set(list.split(' '));

/** Their first argument is part of their name. */
const FAMILIES = names(
  'ACL CLIENT CLUSTER COMMAND CONFIG DEBUG FUNCTION HIMPORT LATENCY MEMORY MODULE OBJECT PUBSUB SCRIPT SENTINEL SLOWLOG XGROUP XINFO',
);
const FAMILIES_WITH_KEY = names('MEMORY OBJECT XGROUP XINFO');
const KEYLESS = names('AUTH ECHO FAILOVER HELLO KEYS MIGRATE PING REPLICAOF SCAN SLAVEOF WAIT WAITAOF');
/** A count of keys stands before their keys: first, or after one other argument. */
const COUNT_FIRST = names('LMPOP SINTERCARD ZDIFF ZINTER ZINTERCARD ZMPOP ZUNION');
const COUNT_SECOND = names('BLMPOP BZMPOP EVAL EVALSHA EVALSHA_RO EVAL_RO FCALL FCALL_RO');
const WITH_CREDENTIALS = names('ACL AUTH CONFIG HELLO MIGRATE SENTINEL');

interface Setting {
  readonly caller?: Caller | undefined;
  /** The commands whose failures this one reports, as EXEC does. */
  readonly batch?: unknown;
  /** The failures after which the client tries again by itself. That try is logged instead. */
  readonly retriedAfter?: RegExp | undefined;
}

/** Begins a command, which is given as its name and its arguments. */
export function beginCommand(
  log: StatementLog,
  command: readonly unknown[],
  { caller, batch, retriedAfter }: Setting = {},
): Finish {
  let isKnown = true;
  const finish = log.begin(
    redisStatement(command, () => isKnown, batch),
    caller,
  );
  return (outcome) => {
    const { error } = outcome;
    if (error && retriedAfter?.test(messageOf(error))) return;
    isKnown = !error || !messageOf(error).includes('unknown command');
    finish({ hasWaited: blocks(command), ...outcome });
  };
}

/** The reply to EXEC holds the errors of its commands. */
export function failureIn(reply: unknown): unknown {
  return Array.isArray(reply) ? reply.find((part) => part instanceof Error) : undefined;
}

/** Whether a command may wait on purpose. */
export function blocks([name, ...args]: readonly unknown[]): boolean {
  if (/^xread/i.test(String(name))) return args.some((arg) => /^block$/i.test(String(arg)));
  return /^(?:b[lrz]|wait)/i.test(String(name));
}

/** Where the first key stands among the arguments, or -1. */
function keyIndex(name: string, args: readonly unknown[]): number {
  if (FAMILIES.has(name)) return FAMILIES_WITH_KEY.has(name) ? 1 : -1;
  if (COUNT_FIRST.has(name) || name === 'BITOP') return 1;
  if (COUNT_SECOND.has(name)) return Number(args[1]) > 0 ? 2 : -1;
  if (name.startsWith('XREAD')) return args.findIndex((arg) => /^streams$/i.test(String(arg))) + 1 || -1;
  return KEYLESS.has(name) ? -1 : 0;
}

/**
 * A command as its name and first key, with one `?` for all else. Of one that the server does not know, not even the
 * first argument is taken for a key: it may be a misspelt AUTH.
 */
function redisStatement([first, ...args]: readonly unknown[], isKnown: () => boolean, batch: unknown): Statement {
  const [name = '', ...joined] = String(first).toUpperCase().split(/\s+/);
  return {
    values: args,
    isSecret: WITH_CREDENTIALS.has(name),
    literals: () => [String(first).split(/\s+/).slice(1), batch],
    text(_, limit): string {
      const isInFamily = FAMILIES.has(name) && args.length > 0;
      const key = joined.length === 0 && isKnown() ? args[keyIndex(name, args)] : undefined;
      const shown = [...(isInFamily ? [String(args[0]).toUpperCase()] : []), ...(key === undefined ? [] : [key])];
      const rest = shown.length < args.length + joined.length ? ['?'] : [];
      return oneLine(cut([name, ...shown, ...rest].join(' '), limit));
    },
  };
}
