import type { Fields, Level, Logger } from '@millrace/core';
import { asCallerOf, ChannelLogger, extendFields, type Channel, type LogMethodRef } from '@millrace/core/internal';

/** What a bridge needs of a logger. Its child is cheaper than a logger's, which makes a function for each level. */
export interface BridgeLogger {
  isEnabled(level: Level): boolean;
  getLevel(): Level;
  child(fields: object): BridgeLogger;
  /** Logs a call that is said to come from wherever `method` was called. */
  log(level: Level, method: LogMethodRef, ...call: [unknown, ...unknown[]]): void;
}

export function bridgeLoggerOf(logger: Logger): BridgeLogger {
  const parts = ChannelLogger.partsOf(logger);
  if (parts) return new ChannelBridgeLogger(logger, ...parts);
  // It is another copy's, or the application's own.
  return {
    isEnabled: (level) => logger.isEnabled(level),
    getLevel: () => logger.getLevel(),
    child: (fields) => bridgeLoggerOf(logger.child(fields)),
    log: (level, method, ...call) => asCallerOf(method, () => logger.log(level, ...call)),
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

  log(level: Level, method: LogMethodRef, ...call: [unknown, ...unknown[]]): void {
    this.channel.emit(level, this.bound, method, ...call);
  }
}
