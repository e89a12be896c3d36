import type { Level } from '../event/level.js';
import { asCallerOf, type LogMethodRef } from '../event/location.js';
import { extendFields } from '../value/field-view.js';
import type { Fields } from '../value/fields.js';
import type { Channel } from './channel.js';
import { ChannelLogger, type Logger } from './logger.js';

/** What a bridge needs of a logger. Its child is cheaper than a logger's, which makes a function for each level. */
export interface Outlet {
  isEnabled(level: Level): boolean;
  getLevel(): Level;
  child(fields: object): Outlet;
  /** Logs a call that is said to come from wherever `method` was called. */
  log(level: Level, method: LogMethodRef, ...call: [unknown, ...unknown[]]): void;
}

export function outletOf(logger: Logger): Outlet {
  const parts = ChannelLogger.partsOf(logger);
  if (parts) return new ChannelOutlet(logger, ...parts);
  // It is another copy's, or the application's own.
  return {
    isEnabled: (level) => logger.isEnabled(level),
    getLevel: () => logger.getLevel(),
    child: (fields) => outletOf(logger.child(fields)),
    log: (level, method, ...call) => asCallerOf(method, () => logger.log(level, ...call)),
  };
}

class ChannelOutlet implements Outlet {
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

  child(fields: object): Outlet {
    return new ChannelOutlet(this.logger, this.channel, extendFields(this.bound, fields));
  }

  log(level: Level, method: LogMethodRef, ...call: [unknown, ...unknown[]]): void {
    this.channel.emit(level, this.bound, method, ...call);
  }
}
