import type { Level } from '../event/level.js';
import type { LogEvent } from '../event/log-event.js';
import { phraseOf, type Phrase } from '../text/bytes.js';
import type { Render } from './part.js';

const MAX_LOGGERS = 1000;

interface Entry {
  readonly level: Level;
  readonly loggerName: string;
  time: number;
  phrase: Phrase | undefined;
  /** The same logger at another level. */
  readonly next: Entry | undefined;
}

/** Remembers, for each logger and level, the last text of a `render` that reads only those and the time. */
export function cachedByHead(render: Render): (event: LogEvent) => Phrase {
  const byLogger = new Map<string, Entry>();
  let last: Entry | undefined;

  function entryFor({ loggerName, level }: LogEvent): Entry {
    const first = byLogger.get(loggerName);
    for (let entry = first; entry !== undefined; entry = entry.next) if (entry.level === level) return entry;
    if (byLogger.size >= MAX_LOGGERS) byLogger.clear();
    const added = { level, loggerName, time: NaN, phrase: undefined, next: first };
    byLogger.set(loggerName, added);
    return added;
  }

  return (event) => {
    let entry = last;
    if (entry === undefined || entry.level !== event.level || entry.loggerName !== event.loggerName)
      last = entry = entryFor(event);
    if (entry.time !== event.time) {
      entry.phrase = phraseOf(render(event));
      entry.time = event.time;
    }
    return entry.phrase!;
  };
}
