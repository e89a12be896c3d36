import { sharedState } from '../../copies/shared.js';
import { Level } from '../../event/level.js';
import type { Named } from '../../event/logger-name.js';
import { Channel, type Handler } from '../../logger/channel.js';
import { early } from '../../logger/early.js';
import { anyName, ChannelLogger, type Logger } from '../../logger/logger.js';
import { webConsole } from '../console-appender.js';
import { NO_FIELDS } from '../../value/fields.js';

/** What the default configuration comes to. */
const TO_CONSOLE: Handler = {
  level: Level.INFO,
  threshold: Level.INFO.intLevel,
  isEnabled: ({ level }) => level.intLevel <= Level.INFO.intLevel,
  dispatch: webConsole('DefaultConsole').append,
};

export function getLogger(given: string | Named = ''): Logger {
  const name = anyName(given);
  if (early.getLogger) return early.getLogger(name);
  if (!early.loggers.has(name)) {
    const channel = new Channel(name, early, () => TO_CONSOLE);
    early.loggers.set(name, [channel, new ChannelLogger(channel, NO_FIELDS)]);
  }
  return early.loggers.get(name)![1];
}

sharedState('page loggers', () => getLogger);
