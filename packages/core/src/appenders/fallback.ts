import type { Appender } from '../event/contract.js';
import type { LogEvent } from '../event/log-event.js';
import { sharedState } from '../copies/shared.js';

/**
 * For the primary appender of a Failover, where its events go instead. An appender that learns of a failure only
 * after `append` has returned, as a network one does, hands them back here.
 */
export const fallbacks: WeakMap<Appender, (event: LogEvent) => void> = sharedState('fallbacks', () => new WeakMap());
