import type { Logger } from '@millrace/core';
import { contextFor } from '@millrace/core/internal';
import { toLogger } from '@millrace/core/spi';
import { onUncaught } from '#platform/index';
import { once } from './once.js';

/** Logs uncaught errors and unhandled rejections at FATAL. The process goes on to end as it would have. Returns what stops that. */
export function logUncaughtErrors(logger: Logger | string = 'process'): () => void {
  const log = toLogger(logger);
  return once(contextFor(log), `uncaught ${log.name}`, () =>
    onUncaught((error, isRejection) => log.fatal(isRejection ? 'Unhandled rejection' : 'Uncaught exception', error)),
  );
}
