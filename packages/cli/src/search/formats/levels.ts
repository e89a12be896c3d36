// The spellings of a level in JSON, by the `field` of its resolver: a name, pino's number, or a syslog severity.
import { Level } from '@millrace/core';
import { escapeRegex } from '@millrace/core/spi';
import type { IsWanted } from './format.js';

const BY_SEVERITY = ['FATAL', 'FATAL', 'FATAL', 'ERROR', 'WARN', 'INFO', 'INFO', 'DEBUG'];
const KEYWORDS = new Map(Object.entries({ EMERGENCY: 0, EMERG: 0, ALERT: 1, CRITICAL: 2, WARNING: 4, NOTICE: 5 }));
const USUAL_NUMBERS = [3, 4, 6, 7, 10, 20, 30, 40, 50];

/** Undefined if the value is no level. */
export function levelOf(field: unknown, value: unknown): string | undefined {
  if (typeof value === 'string' && field !== 'pino')
    return Level.getLevel(value)?.name ?? BY_SEVERITY[KEYWORDS.get(value.toUpperCase()) ?? -1] ?? value;
  if (typeof value !== 'number' || field === 'name') return undefined;
  if (field !== 'pino') return BY_SEVERITY[value];
  const level = Level.values().find(({ intLevel }) => Math.round(70 - intLevel / 10) <= value);
  return level === Level.ALL ? 'TRACE' : level?.name;
}

/** As `Format.signsOf`, for the member `key`. An empty sign is in every record. */
export function levelSigns(field: unknown, key: string | undefined, isWanted: IsWanted): string[] {
  const words = [...Level.values().map(({ name }) => name), ...KEYWORDS.keys()];
  const signs = words.filter((word) => word !== 'OFF' && isWanted(levelOf(field, word))).map(escapeRegex);
  // OFF is no event's level, and as a mere word it is too common.
  signs.push('"\\s*OFF\\s*"');
  if (field === 'name') return signs;
  const unwanted = USUAL_NUMBERS.filter((number) => !isWanted(levelOf(field, number))).join('|');
  return [...signs, key === undefined ? '' : `${escapeRegex(JSON.stringify(key))}\\s*:(?!(?:${unwanted})[,}])`];
}
