import type { Logger } from '../logger/logger.js';
import { shared } from '../runtime/shared.js';
import { factories } from './factory.js';
import { LoggerContext } from './logger-context.js';

const context = shared('context', () => new LoggerContext('Default'));
factories.isTooLate = () => context.isRunning;

/** The application's context, which has not necessarily started. As in Log4j, asking for it ends a shutdown. */
export function defaultContext(): LoggerContext {
  context.revive();
  return context;
}

/** The logger of this dotted name, or of a class's name; `''` is the root. It follows whatever configuration comes, now or later. */
export function getLogger(name: string | { readonly name: string } = ''): Logger {
  return defaultContext().getLogger(name);
}

/** For an option that takes a logger or its name. */
export function toLogger(logger: Logger | string): Logger {
  return typeof logger === 'string' ? getLogger(logger) : logger;
}

/** The application's logging, shared by every copy of Millrace in the thread. */
export const LogManager = {
  getLogger,

  getRootLogger(): Logger {
    return getLogger('');
  },

  /** The application's context, configured. */
  getContext(): LoggerContext {
    defaultContext().getConfiguration();
    return context;
  },

  /** Hands over every line that is held back. Logging goes on. */
  flush(): Promise<void> {
    return context.flush();
  },

  /** Flushes and closes everything, and waits for compression. Safe to call twice. */
  shutdown(): Promise<void> {
    return context.stop();
  },
};
