import type { Fields, Level, Logger } from '@millrace/core';
import {
  asCallerOf,
  extendFields,
  type Channel,
  type ChannelLogger,
  type LogMethodRef,
  type Relayed,
} from '@millrace/core/internal';

/** The arguments of a log call. */
export type Call = [first: unknown, ...rest: unknown[]];

/** What a bridge needs of a logger. Its child is cheaper than a logger's, which makes a function for each level. */
export interface BridgeLogger {
  isEnabled(level: Level): boolean;
  getLevel(): Level;
  child(fields: object): BridgeLogger;
  /** Logs a call that is said to come from wherever `method` was called. */
  log(level: Level, method: LogMethodRef, ...call: Call): void;
  /** The same for the commonest call, whose text is no template. Its arguments need not be gathered and spread. */
  logText(level: Level, method: LogMethodRef, fields: object, text: string): void;
  /** Logs an event of another library. A logger that is not of this release takes only the level and the call. */
  relay(level: Level, relayed: Relayed, ...call: Call): void;
}

/** The channel and the bound fields of a logger of any copy of Millrace that can relay. */
export function partsOf(logger: Logger): [Channel, Fields] | undefined {
  const parts = (logger.constructor as Partial<typeof ChannelLogger> | undefined)?.partsOf?.(logger);
  return typeof parts?.[0].relay === 'function' ? parts : undefined;
}

export function bridgeLoggerOf(logger: Logger): BridgeLogger {
  const parts = partsOf(logger);
  if (parts) return new ChannelBridgeLogger(logger, ...parts);
  // It is an earlier release's, or the application's own.
  const relay: BridgeLogger['relay'] = (level, { method }, ...call) =>
    method ? asCallerOf(method, () => logger.log(level, ...call)) : logger.log(level, ...call);
  return {
    isEnabled: (level) => logger.isEnabled(level),
    getLevel: () => logger.getLevel(),
    child: (fields) => bridgeLoggerOf(logger.child(fields)),
    log: (level, method, ...call) => relay(level, { method }, ...call),
    logText: (level, method, fields, text) => relay(level, { method }, fields, '{}', text),
    relay,
  };
}

class ChannelBridgeLogger implements BridgeLogger {
  constructor(
    private readonly logger: Logger,
    private readonly channel: Channel,
    private readonly bound: Fields,
  ) {}

  isEnabled(level: Level): boolean {
    return this.channel.isEnabled(level, this.bound);
  }

  getLevel(): Level {
    return this.logger.getLevel();
  }

  child(fields: object): BridgeLogger {
    return new ChannelBridgeLogger(this.logger, this.channel, extendFields(this.bound, fields));
  }

  log(level: Level, method: LogMethodRef, ...call: Call): void {
    this.channel.emit(level, this.bound, method, ...call);
  }

  logText(level: Level, method: LogMethodRef, fields: object, text: string): void {
    this.channel.emit(level, this.bound, method, fields, '{}', text);
  }

  relay(level: Level, relayed: Relayed, first: unknown, ...rest: unknown[]): void {
    this.channel.relay(level, this.bound, relayed, first, rest);
  }
}
