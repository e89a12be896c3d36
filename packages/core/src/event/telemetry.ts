import { errorHead } from '../value/error-parts.js';
import { read } from '../value/fields.js';
import { plainData, type PlainData } from '../value/plain-data.js';
import { stackTrace } from '../value/stack-trace.js';
import { listed } from './listing.js';
import type { LogEvent } from './log-event.js';

/** A level of a value is three of Protocol Buffers, whose readers stop at a hundred. */
const MAX_DEPTH = 24;

/** An event in the terms of OpenTelemetry's log records. */
export interface Telemetry {
  readonly severityNumber: number;
  readonly attributes: Record<string, PlainData>;
}

/** `placed` has the keys of the values that the record holds elsewhere. */
export function telemetryOf(event: LogEvent, placed: readonly string[]): Telemetry {
  const { error, marker, level } = event;
  const data = listed(event, { withContext: true, writesError: true });
  const pairs = Object.keys(data).flatMap((key) => {
    const value = placed.includes(key) ? undefined : read(data, key);
    return value === undefined ? [] : [[key || '_', plainData(value, MAX_DEPTH)]];
  });
  const head = error && errorHead(error);
  return {
    // TRACE is 1, and each standard level above it four more.
    severityNumber: Math.min(Math.max(Math.round(25 - level.intLevel / 25), 1), 24),
    attributes: {
      ...(Object.fromEntries(pairs) as Telemetry['attributes']),
      ...(marker && { 'log4j.marker': marker.name }),
      ...(head && {
        'exception.type': head.name,
        'exception.message': head.message,
        'exception.stacktrace': stackTrace(error),
      }),
    },
  };
}

/** The `trace_flags` of an event: two hex digits as in W3C's trace context, or a number. */
export function traceFlagsOf(event: LogEvent): number | undefined {
  const flags = event.get('trace_flags');
  if (typeof flags === 'string' && /^[\da-f]{1,2}$/i.test(flags)) return parseInt(flags, 16);
  return typeof flags === 'number' && (flags & 0xff) === flags ? flags : undefined;
}
