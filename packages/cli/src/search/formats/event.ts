import { Level, type LogEvent } from '@millrace/core';
import { CallEvent, errorOfStack } from '@millrace/core/internal';
import { NO_FIELDS } from '@millrace/core/spi';
import type { Entry } from './format.js';

/** An event for a layout to write. Nothing is logged. */
export function eventOf({ time = 0, level = '', logger = '', message = '', fields, error }: Entry): LogEvent {
  // A name from a file must not become one of the thread's levels.
  const known = Level.getLevel(level) ?? ({ name: level, intLevel: Level.ALL.intLevel } as Level);
  const event = CallEvent.of(known, logger, fields ?? NO_FIELDS, undefined, '', []);
  event.time = time;
  return event.with({ message, ...(error !== undefined && { error: errorOf(error) }) });
}

/** An error that shows as just this text, whatever its first line looks like. */
function errorOf(text: string): Error {
  return Object.assign(errorOfStack(text), { name: '', message: '' });
}
