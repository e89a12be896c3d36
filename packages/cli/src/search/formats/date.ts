import { parseDatePattern } from '@millrace/core/internal';
import { DateFormat, escapeRegex, zoneFor } from '@millrace/core/spi';
import { DAY, instantsOf, timeOf, type Clock } from './clock.js';

/** Reads the times that a date pattern writes. */
export interface DateReader {
  /** A regular expression for one, with no groups. */
  readonly source: string;
  /** As in `Format`. */
  readonly cycle: number | undefined;
  read(text: string, previous: number): number | undefined;
  /** The first time that is written so, and the first one after them all. Undefined if the text does not tell. */
  span(text: string): [start: number, end: number] | undefined;
}

type Piece = readonly [source: string, take?: (clock: Clock, text: string) => unknown];

const UNITS = ['year', 'month', 'day', 'hour', 'minute', 'second'] as const;
const OFFSET = /^(?:Z|UTC|GMT)?(?:([+-])(\d\d?):?(\d\d)?)?$/;

/** With several patterns, as a file's name may have, the text is their texts with NUL between. */
export function dateReader(patterns: readonly string[], zoneId?: string, locale?: string): DateReader {
  const zone = zoneFor(zoneId);
  const unit = new Map([
    ['UNIX', 1000],
    ['UNIX_MILLIS', 1],
  ]).get(patterns[0]!);
  if (unit)
    return {
      source: '\\d+',
      cycle: undefined,
      read: (text) => Number(text) * unit || undefined,
      span: () => undefined,
    };

  const pieces = patterns.flatMap((pattern, at): Piece[] => {
    const { tokens, isNew } = parseDatePattern(pattern);
    return [at > 0 ? '\0' : '', ...tokens].map((token) =>
      typeof token === 'string' ? [escapeRegex(token)] : pieceOf(token.letter, token.width, isNew, locale),
    );
  });
  const regex = new RegExp(`^${pieces.map(([source]) => `(${source})`).join('')}$`);
  const clockOf = (text: string): Clock | undefined => {
    const found = regex.exec(text);
    if (!found) return undefined;
    const clock: Clock = {};
    pieces.forEach(([, take], at) => take?.(clock, found[at + 1]!));
    return clock;
  };
  const letters = patterns.map((pattern) => new DateFormat(pattern).letters).join('');
  const has = (wanted: RegExp): boolean => wanted.test(letters);
  const partOfYear = has(/[MLD]/) ? 366 * DAY : has(/d/) ? 31 * DAY : DAY;
  return {
    source: pieces.map(([source]) => `(?:${source})`).join(''),
    cycle: has(/[yY]/) ? undefined : partOfYear,
    read(text, previous) {
      const clock = clockOf(text);
      return clock && timeOf(clock, zone, previous);
    },
    span(text) {
      const clock = clockOf(text);
      // A week may reach into another month or year than the one that is written beside it.
      if (!clock || has(/[YwW]/)) return undefined;
      const values = UNITS.map((name) => clock[name]);
      const known = values.slice(0, [...values, undefined].indexOf(undefined)) as number[];
      if (known.length === 0) return undefined;
      const instants = ([year, month = 0, day = 1, ...rest]: number[]): number[] =>
        instantsOf(Date.UTC(year!, month, day, ...rest), zone);
      return [instants(known)[0]!, instants(known.with(-1, known.at(-1)! + 1)).at(-1)!];
    },
  };
}

function pieceOf(letter: string, width: number, isNew: boolean, locale: string | undefined): Piece {
  const number = (key: keyof Clock, most: number, convert: (value: number) => number = (value) => value): Piece => [
    `\\d{${width},${Math.max(width, most)}}`,
    (clock, text) => Object.assign(clock, { [key]: convert(Number(text)) }),
  ];
  // The writer itself says what the words are in this language.
  const word = (key: keyof Clock, count: number, timeAt: (index: number) => number): Piece => {
    const format = new DateFormat(letter.repeat(width), 'UTC', locale);
    const words = Array.from({ length: count }, (_, index) => format.format(timeAt(index)));
    return [words.map(escapeRegex).join('|'), (clock, text) => Object.assign(clock, { [key]: words.indexOf(text) })];
  };
  const year = (key: keyof Clock): Piece => (width === 2 ? number(key, 2, (value) => 2000 + value) : number(key, 4));

  if (letter === (isNew ? 'S' : 'n'))
    return number('millis', width, (value) => Math.floor((value * 1000) / 10 ** width));
  if (letter === 'y' || (letter === 'u' && isNew)) return year('year');
  switch (letter) {
    case 'Y':
      return year('weekYear');
    case 'M':
    case 'L':
      return width > 2 ? word('month', 12, (month) => Date.UTC(2001, month)) : number('month', 2, (month) => month - 1);
    case 'd':
      return number('day', 2);
    case 'D':
      return [
        `\\d{${width},${Math.max(width, 3)}}`,
        (clock, text) => Object.assign(clock, { month: 0, day: Number(text) }),
      ];
    case 'H':
    case 'k':
      return number('hour', 2, (hour) => hour % 24);
    case 'h':
    case 'K':
      return number('hourOfHalf', 2, (hour) => hour % 12);
    case 'a':
      return word('half', 2, (half) => (half * DAY) / 2);
    case 'm':
      return number('minute', 2);
    case 's':
      return number('second', 2);
    case 'S':
      return number('millis', 3);
    case 'A':
      return number('millis', 8);
    case 'n':
    case 'N':
      return number('millis', letter === 'n' ? 9 : 14, (nanos) => Math.floor(nanos / 1e6));
    case 'X':
    case 'x':
    case 'Z':
    case 'O':
      return ['Z|GMT|(?:GMT)?[+-]\\d\\d?(?::?\\d\\d)?', takeZone];
    case 'z':
      return [width > 3 ? '[A-Za-z ]+ Time|GMT[+-][\\d:]{5}' : '[A-Za-z]+(?:[+-][\\d:]{5})?', takeZone];
    case 'p':
      return [' *'];
    default:
      return ['[^\\n]{1,40}?'];
  }
}

function takeZone(clock: Clock, text: string): void {
  const found = OFFSET.exec(text);
  if (!found) clock.zoneName = text;
  else clock.offset = Number(`${found[1] ?? ''}60000`) * (Number(found[2] ?? 0) * 60 + Number(found[3] ?? 0));
}
