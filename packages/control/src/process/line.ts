import type { Layout, LogEvent } from '@millrace/core';
import { contextData, cut, fieldValue, stackTrace } from '@millrace/core/spi';
import type { TailLine } from '../protocol/documents.js';
import { MAX_TEXT, shownFields } from './shown.js';

/** An event as a tail gives it: with its fields, or those that are `wanted`, and its error. */
export function lineOf(event: LogEvent, wanted?: (key: string) => boolean): TailLine {
  const { error } = event;
  const data = contextData(event);
  const keys = Object.keys(data).filter(
    (key) => (wanted?.(key) ?? true) && (!error || fieldValue(data, key) !== error),
  );
  return {
    ...headOf(event),
    marker: event.marker?.name,
    fields: keys.length > 0 ? shownFields(data, keys) : undefined,
    error: error && !wanted ? cut(stackTrace(error), MAX_TEXT) : undefined,
  };
}

/** The same, with a layout's text in the place of those. */
export function textLineOf(event: LogEvent, layout: Layout): TailLine {
  return { ...headOf(event), text: cut(layout.format(event), 2 * MAX_TEXT) };
}

/** A line of Millrace's own, among the events. */
export function noticeOf(message: string, time: number = Date.now()): TailLine {
  return { time: new Date(time).toISOString(), level: 'WARN', logger: 'millrace.control', message, pid: process.pid };
}

function headOf({ time, level, loggerName, message }: LogEvent): TailLine {
  return {
    time: new Date(time).toISOString(),
    level: level.name,
    logger: loggerName,
    message: cut(message, MAX_TEXT),
    pid: process.pid,
  };
}
