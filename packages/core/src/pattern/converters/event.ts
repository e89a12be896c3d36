import { CallEvent } from '../../event/call-event.js';
import { EOL } from '#host';
import { messageOf } from '../../value/fields.js';
import { Level } from '../../event/level.js';
import type { SourceLocation } from '../../event/location.js';
import { DateFormat } from '../../time/date-format.js';
import { knownZoneId } from '../../time/zone.js';
import { abbreviator } from '../abbreviate.js';
import { constant, ofEvent, ofSource, ofTime, pairsOf, type Converter, type Converters, type Part } from '../part.js';

const date: Converter = ([pattern, zone, locale], scope) => {
  const zoneId = knownZoneId(zone, scope.report);
  let format: DateFormat | undefined;
  let mistake: string | undefined;
  // A bad locale need not cost the format.
  for (const [text, language] of [[pattern || undefined, locale], [pattern || undefined], []]) {
    try {
      format ??= new DateFormat(text, zoneId, language);
    } catch (error) {
      mistake ??= messageOf(error);
    }
  }
  if (mistake) scope.report(mistake);
  if (format!.note) scope.note('info', format!.note);
  return ofTime((event) => format!.format(event.time));
};

const level: Converter = ([option], scope) => {
  const labels = new Map<Level, string>();
  let length = Infinity;
  let lowerCase = false;
  for (const [key, value] of pairsOf(option)) {
    const named = Level.getLevel(key);
    if (key.toLowerCase() === 'length' && /^\d+$/.test(value)) length = Number(value);
    else if (key.toLowerCase() === 'lowercase') lowerCase = value.toLowerCase() === 'true';
    else if (named) labels.set(named, value);
    else scope.report(`"${key}=${value}" is not a level's label, a length or lowerCase.`);
  }
  return ofSource(
    ({ level }) => labels.get(level) ?? (lowerCase ? level.name.toLowerCase() : level.name).slice(0, length),
  );
};

function ofLocation(show: (location: SourceLocation) => string, otherwise: string = ''): Part {
  return ofEvent(({ location }) => (location ? show(location) : otherwise));
}

/** Converters for what a log call said, and where. */
export const eventConverters: Converters = {
  'd date': date,
  'p level': level,
  'c logger': ([precision]) => {
    const shorten = abbreviator(precision);
    return ofSource((event) => shorten(event.loggerName));
  },
  'm msg message': (options, scope) => {
    if (options.some((option) => /^\s*ansi\s*$/i.test(option)))
      scope.note('info', '{ansi} has no effect: a message is never read for markup.');
    return { ...ofEvent((event) => event.message), write: CallEvent.writeMessage };
  },
  marker: () => ofEvent((event) => event.marker?.toString() ?? ''),
  markerSimpleName: () => ofEvent((event) => event.marker?.name ?? ''),
  n: () => ({ ...constant(EOL), isVariable: false }),
  'C class': ([precision]) => {
    const shorten = abbreviator(precision);
    return ofLocation((at) => shorten(at.className), '?');
  },
  'M method': () => ofLocation((at) => at.methodName),
  'F file': () => ofLocation((at) => at.fileName),
  'L line': () => ofLocation((at) => String(at.lineNumber)),
  'l location': () => ofLocation((at) => `${at.className}.${at.methodName}(${at.fileName}:${at.lineNumber})`),
};
