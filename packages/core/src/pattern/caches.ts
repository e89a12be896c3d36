import type { Level } from '../event/level.js';
import type { LogEvent } from '../event/log-event.js';
import { phraseOf, type Phrase } from '../text/bytes.js';
import type { Part, Render } from './part.js';

const MAX_LOGGERS = 1000;

interface Entry {
  readonly level: Level;
  readonly loggerName: string;
  readonly phrase: Phrase;
  /** The same logger at another level. */
  readonly next: Entry | undefined;
}

/** The same part, whose text is kept for as long as what it reads stays the same. */
export function cached(part: Part): Part {
  switch (part.reads) {
    case 'nothing':
      return once(part.render);
    case 'time':
      return byTime(part.render);
    case 'source':
      return bySource(part.render);
    case 'event':
      return part;
  }
}

// Each kind has a `write` of its own: V8 learns by the place in the source, and could not inline a shared one.

function once(render: Render): Part {
  let phrase: Phrase | undefined;
  const get = (event: LogEvent): Phrase => (phrase ??= phraseOf(render(event)));
  return { reads: 'nothing', render: (event) => get(event).text, write: (event, out) => out.phrase(get(event)) };
}

function byTime(render: Render): Part {
  const last = { time: NaN, phrase: phraseOf('') };
  const get = (event: LogEvent): Phrase => {
    if (event.time !== last.time) {
      last.phrase = phraseOf(render(event));
      last.time = event.time;
    }
    return last.phrase;
  };
  return { reads: 'time', render: (event) => get(event).text, write: (event, out) => out.phrase(get(event)) };
}

function bySource(render: Render): Part {
  const byLogger = new Map<string, Entry>();
  let last: Entry | undefined;

  function entryFor(event: LogEvent): Entry {
    const { level, loggerName } = event;
    const first = byLogger.get(loggerName);
    for (let entry = first; entry !== undefined; entry = entry.next) if (entry.level === level) return entry;
    if (byLogger.size >= MAX_LOGGERS) byLogger.clear();
    const added = { level, loggerName, phrase: phraseOf(render(event)), next: first };
    byLogger.set(loggerName, added);
    return added;
  }

  const get = (event: LogEvent): Phrase =>
    (last?.level === event.level && last.loggerName === event.loggerName ? last : (last = entryFor(event))).phrase;
  return { reads: 'source', render: (event) => get(event).text, write: (event, out) => out.phrase(get(event)) };
}
