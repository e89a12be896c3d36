import type { LogEvent } from '@millrace/core';
import { configure, recorder, xml } from './logging.js';

/** Starts logging, and gives the events with their text as a layout that shows everything writes it. */
export function watchEvents(): { events: LogEvent[]; lines: string[] } {
  const kept = recorder('Kept', '%X %m%n');
  configure(xml('<Null name="A"/>')).context.getConfiguration().getRootLogger().addAppender(kept);
  return kept;
}
