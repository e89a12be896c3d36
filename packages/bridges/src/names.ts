import type { Logger, LoggerContext } from '@millrace/core';
import { status } from '@millrace/core/spi';

const MAX_NAMES = 1000;
const MAX_LENGTH = 200;

/** By context, the loggers that events have brought about. */
const known = new WeakMap<LoggerContext, Set<string>>();

/**
 * The logger for a name that came with an event, and so may be an id. Loggers are never freed, so past a bound the event
 * goes to the nearest logger that is configured, or else to `fallback`, and keeps the name as a field.
 */
export function loggerNamed(context: LoggerContext, name: string, fallback: string): Logger {
  if (!known.has(context)) known.set(context, new Set());
  const names = known.get(context)!;
  if (names.size < MAX_NAMES && name.length <= MAX_LENGTH) names.add(name);
  // The first release's context has no `hasLogger`.
  if (names.has(name) || context.hasLogger?.(name)) return context.getLogger(name);
  const nearest = context.getConfiguration().getLoggerConfig(name).name;
  if (nearest === name) return context.getLogger(name);
  status.warn(
    `Events may name ${MAX_NAMES} loggers, of up to ${MAX_LENGTH} characters. Any other name is kept in the field "name".`,
  );
  return context.getLogger(nearest === '' || fallback.startsWith(`${nearest}.`) ? fallback : nearest).child({ name });
}
