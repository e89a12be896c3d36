import type { LogEvent } from '../event/log-event.js';
import { show } from '../event/message.js';
import { currentScope } from '../event/thread-context.js';
import { clock, commandLine, environment, EOL, paths, SYSTEM_FACTS, threadId } from '#host';
import { fieldValue } from '../value/fields.js';
import { workingFolder } from '../runtime/configuring.js';
import { DateFormat } from '../time/date-format.js';
import { springProperty } from './spring.js';

/** What a lookup may draw on. */
export interface LookupSubject {
  readonly event?: LogEvent | undefined;
  /** The time for `${date:…}`, when it is neither the event's nor now. */
  readonly time?: number | undefined;
}

type Source = (key: string, subject: LookupSubject, file: string | undefined) => unknown;

const JAVA_PROPERTIES = new Map<string, () => string>([
  ...Object.entries(SYSTEM_FACTS),
  ['user.dir', workingFolder],
  ['user.timezone', () => Intl.DateTimeFormat().resolvedOptions().timeZone],
  ['file.encoding', () => 'UTF-8'],
  ['line.separator', () => EOL],
]);

const EVENT_KEYS = new Map<string, (event: LogEvent) => unknown>([
  ['Level', (event) => event.level.name],
  ['Logger', (event) => event.loggerName],
  ['Marker', (event) => event.marker?.name],
  ['Message', (event) => event.message],
  ['Exception', (event) => event.error?.name],
  ['ThreadId', () => threadId + 1],
  ['ThreadName', (event) => event.threadName],
  ['Timestamp', (event) => event.time],
]);

/** What stands in for a Java system property: the variable `a.b`, then `A_B`, then Node's own equivalent. */
export function systemProperty(name: string): string | undefined {
  return (
    environment(name) ??
    (/[.-]/.test(name) ? environment(name.replace(/[.-]/g, '_').toUpperCase()) : undefined) ??
    JAVA_PROPERTIES.get(name)?.()
  );
}

/** An argument by its index, or the one after the argument `key`. */
function mainArgument(key: string): string | undefined {
  const args = commandLine();
  if (/^\d+$/.test(key)) return args[Number(key)];
  const name = key.replace(/^\\/, '');
  if (args.includes(name)) return args[args.indexOf(name) + 1];
  return args.find((arg) => arg.startsWith(`${name}=`))?.slice(name.length + 1);
}

const dateFormats = new Map<string, DateFormat>();

function date(pattern: string, { event, time }: LookupSubject): string {
  if (dateFormats.size > 100) dateFormats.clear();
  if (!dateFormats.has(pattern)) dateFormats.set(pattern, new DateFormat(pattern || undefined));
  return dateFormats.get(pattern)!.format(time ?? event?.time ?? clock());
}

const SOURCES = new Map<string, Source>([
  ['env', environment],
  ['sys', systemProperty],
  ['spring', springProperty],
  ['main', mainArgument],
  ['date', date],
  ['lower', (key) => key.toLowerCase()],
  ['upper', (key) => key.toUpperCase()],
  ['ctx', (key, { event }) => (event ? event.get(key) : fieldValue(currentScope().values, key))],
  ['map', (key, { event }) => event && fieldValue(event.fields, key)],
  ['marker', (_, { event }) => event?.marker?.name],
  ['event', (key, { event }) => event && EVENT_KEYS.get(key)?.(event)],
  [
    'log4j',
    (key, _, file) =>
      key === 'configLocation' ? file : key === 'configParentLocation' && file ? paths.folderOf(file) : undefined,
  ],
]);

/** The lookups whose values come from an event, and so from the application's users. */
export const EVENT_LOOKUPS: ReadonlySet<string> = new Set(['ctx', 'map', 'marker', 'event']);

/** Finds the lookups of plugins. Plugins use lookups, so they fill this in rather than be imported. */
export const pluginLookups: {
  find(prefix: string, lookups: object): ((key: string, event: LogEvent | undefined) => unknown) | undefined;
} = { find: () => undefined };

export function isLookupPrefix(prefix: string): boolean {
  return SOURCES.has(prefix);
}

/** The value of `${prefix:key}`, if it has one. */
export function lookUp(
  prefix: string,
  key: string,
  subject: LookupSubject,
  file: string | undefined,
): string | undefined {
  return textOf(SOURCES.get(prefix)?.(key, subject, file));
}

export function textOf(value: unknown): string | undefined {
  return value === undefined || value === null ? undefined : show(value);
}
