import { Configuration } from '../configuration/configuration.js';
import type { LogEvent } from '../event/log-event.js';
import { isExiting, onExit } from '#host';
import { reportCount, status } from '../status/status.js';

/** As in Log4j, events after shutdown go nowhere. Unlike there, that is said, and they are counted. */
export function afterShutdown(): Configuration {
  let count = 0;
  const report = (): void => reportCount(`Dropped ${count} events in all that were logged after shutdown.`);

  function append({ loggerName }: LogEvent): void {
    status.warn(`Dropped an event that "${loggerName}" logged after shutdown.`, 'after shutdown');
    if (++count > 1 && isExiting()) report();
    else if (count === 2) onExit(report);
  }

  const configuration = new Configuration();
  configuration.getRootLogger().addAppender({ name: 'AfterShutdown', append });
  return configuration;
}
