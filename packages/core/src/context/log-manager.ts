import { contextOf } from '../event/logger-name.js';
import type { Logger } from '../logger/logger.js';
import { wrongArgument } from '../plugins/arguments.js';
import { factories } from './factories.js';
import { application as context, LoggerContext, runningContexts } from './logger-context.js';

factories.isTooLate = () => context.isRunning;
// An earlier release may have made the context.
factories.onGiven = () => context.offerToWorkers?.();

/** The application's context, which has not necessarily started. As in Log4j, asking for it ends a shutdown. */
export function defaultContext(): LoggerContext {
  context.revive();
  return context;
}

/** The logger of this dotted name, or of a class's name; `''` is the root. It follows whatever configuration comes, now or later. */
export function getLogger(name: string | { readonly name: string } = ''): Logger {
  return defaultContext().getLogger(name);
}

/** The context that a logger comes from. For a name, it is the application's. */
export function contextFor(logger: Logger | string | undefined): LoggerContext {
  const own = contextOf(logger) as LoggerContext | undefined;
  return own && own !== context ? own : defaultContext();
}

/** For an option that takes a logger or its name. */
export function toLogger(logger: Logger | string): Logger {
  if (typeof logger === 'string') return getLogger(logger);
  return Object(logger) === logger ? logger : wrongArgument('It takes a logger or its name', logger);
}

/** The application's logging, shared by every copy of Millrace in the thread. */
export const LogManager = {
  getLogger,

  getRootLogger(): Logger {
    return getLogger('');
  },

  /** The application's context, configured. The argument is Log4j's, and means nothing here. */
  getContext(_currentContext?: boolean): LoggerContext {
    return LoggerContext.getContext();
  },

  /** Hands over every line that is held back, in private contexts too. Logging goes on. */
  async flush(): Promise<void> {
    await Promise.all([flushPrivateContexts(), context.flush()]);
  },

  /** Flushes and closes everything, and waits for compression. Private contexts are flushed, and go on. Safe to call twice. */
  shutdown(): Promise<void> {
    return Promise.all([flushPrivateContexts(), context.stop()]).then(() => {});
  },
};

function flushPrivateContexts(): Promise<unknown> {
  return Promise.all([...runningContexts].filter((each) => each !== context).map((each) => each.flush()));
}
