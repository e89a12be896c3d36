import { numberText } from '../text/strings.js';
import { formatOffset, zoneFor, type Zone } from './zone.js';

const DAY = 86_400_000;

const NAMED_FORMATS: Readonly<Record<string, string>> = {
  DEFAULT: 'yyyy-MM-dd HH:mm:ss,SSS',
  DEFAULT_MICROS: 'yyyy-MM-dd HH:mm:ss,nnnnnn',
  DEFAULT_NANOS: 'yyyy-MM-dd HH:mm:ss,nnnnnnnnn',
  DEFAULT_PERIOD: 'yyyy-MM-dd HH:mm:ss.SSS',
  ISO8601: "yyyy-MM-dd'T'HH:mm:ss,SSS",
  ISO8601_BASIC: "yyyyMMdd'T'HHmmss,SSS",
  ISO8601_BASIC_PERIOD: "yyyyMMdd'T'HHmmss.SSS",
  ISO8601_PERIOD: "yyyy-MM-dd'T'HH:mm:ss.SSS",
  ISO8601_PERIOD_MICROS: "yyyy-MM-dd'T'HH:mm:ss.nnnnnn",
  ISO8601_OFFSET_DATE_TIME_HH: "yyyy-MM-dd'T'HH:mm:ss,SSSx",
  ISO8601_OFFSET_DATE_TIME_HHMM: "yyyy-MM-dd'T'HH:mm:ss,SSSxx",
  ISO8601_OFFSET_DATE_TIME_HHCMM: "yyyy-MM-dd'T'HH:mm:ss,SSSxxx",
  ABSOLUTE: 'HH:mm:ss,SSS',
  ABSOLUTE_MICROS: 'HH:mm:ss,nnnnnn',
  ABSOLUTE_NANOS: 'HH:mm:ss,nnnnnnnnn',
  ABSOLUTE_PERIOD: 'HH:mm:ss.SSS',
  DATE: 'dd MMM yyyy HH:mm:ss,SSS',
  DATE_PERIOD: 'dd MMM yyyy HH:mm:ss.SSS',
  COMPACT: 'yyyyMMddHHmmssSSS',
  US_MONTH_DAY_YEAR2_TIME: 'dd/MM/yy HH:mm:ss.SSS',
  US_MONTH_DAY_YEAR4_TIME: 'dd/MM/yyyy HH:mm:ss.SSS',
};

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** `wall` holds the zone's wall clock in its UTC fields. */
type Field = (wall: Date, width: number, time: number, zone: Zone) => string;

const pad = (value: number, width: number): string => String(value).padStart(width, '0');
const numeric =
  (read: (wall: Date) => number): Field =>
  (wall, width) =>
    pad(read(wall), width);
const year = (value: number, width: number): string => (width === 2 ? pad(value % 100, 2) : pad(value, width));
const word = (text: string, width: number): string => (width > 3 ? text : text.slice(0, 3));
const dayOfYear = (wall: Date): number => Math.floor((wall.getTime() - Date.UTC(wall.getUTCFullYear(), 0)) / DAY) + 1;

/** Weeks start on Sunday and belong to the year of their Saturday, as in Java's US locale. */
const saturday = (wall: Date): Date => new Date(wall.getTime() + (6 - wall.getUTCDay()) * DAY);

function isoOffset(offset: number, width: number): string {
  return formatOffset(offset, width > 2 ? ':' : '').slice(0, width === 1 ? 3 : undefined);
}

const month: Field = (wall, width) =>
  width > 2 ? word(MONTHS[wall.getUTCMonth()]!, width) : pad(wall.getUTCMonth() + 1, width);

const FIELDS: Readonly<Record<string, Field>> = {
  G: () => 'AD',
  y: (wall, width) => year(wall.getUTCFullYear(), width),
  Y: (wall, width) => year(saturday(wall).getUTCFullYear(), width),
  M: month,
  L: month,
  w: numeric((wall) => Math.ceil(dayOfYear(saturday(wall)) / 7)),
  W: numeric((wall) => Math.ceil((wall.getUTCDate() + 6 - wall.getUTCDay()) / 7)),
  D: numeric(dayOfYear),
  d: numeric((wall) => wall.getUTCDate()),
  F: numeric((wall) => Math.ceil(wall.getUTCDate() / 7)),
  E: (wall, width) => word(WEEKDAYS[wall.getUTCDay()]!, width),
  u: numeric((wall) => wall.getUTCDay() || 7),
  a: (wall) => (wall.getUTCHours() < 12 ? 'AM' : 'PM'),
  H: numeric((wall) => wall.getUTCHours()),
  k: numeric((wall) => wall.getUTCHours() || 24),
  K: numeric((wall) => wall.getUTCHours() % 12),
  h: numeric((wall) => wall.getUTCHours() % 12 || 12),
  m: numeric((wall) => wall.getUTCMinutes()),
  s: numeric((wall) => wall.getUTCSeconds()),
  z: (_, width, time, zone) => zone.nameAt(time, width > 3 ? 'long' : 'short'),
  Z: (wall, width, time) => formatOffset(wall.getTime() - time, width > 1 ? ':' : ''),
  X: (wall, width, time) => (wall.getTime() === time ? 'Z' : isoOffset(wall.getTime() - time, width)),
  x: (wall, width, time) => isoOffset(wall.getTime() - time, width),
};

const FRACTIONS: Readonly<Record<string, (millis: number, width: number) => string>> = {
  S: pad,
  n: (millis, width) => pad(millis, 3).padEnd(width, '0').slice(0, width),
};

/** The text for one second, or what gives it for each millisecond of that second. */
type Piece = string | ((millis: number) => string);

/** Log4j treats a named format that is spelt out as the named one, whose offset is never `Z`. */
function expand(pattern: string): string {
  if (Object.hasOwn(NAMED_FORMATS, pattern)) return NAMED_FORMATS[pattern]!;
  const spelt = pattern.replace(/X+$/, (offset) => offset.toLowerCase());
  return Object.values(NAMED_FORMATS).includes(spelt) ? spelt : pattern;
}

/** The name of the month or the weekday in another language. */
function localWord(token: string, locale: string): Field | undefined {
  const unit = token.startsWith('E') ? 'weekday' : /^[ML]{3}/.test(token) ? 'month' : undefined;
  if (!unit) return undefined;
  const format = new Intl.DateTimeFormat(locale.replace('_', '-'), {
    [unit]: token.length > 3 ? 'long' : 'short',
    timeZone: 'UTC',
  });
  return (wall) => format.format(wall);
}

/** A date pattern of Java's, or one of Log4j's named ones such as `ISO8601`, compiled for one zone. */
export class DateFormat {
  readonly zone: Zone;
  /** The pattern letters in use, one for each field. */
  readonly letters: string = '';
  readonly #parts: ((wall: Date, time: number) => Piece)[] = [];
  #second = NaN;
  #pieces: Piece[] = [];

  /** Throws if the pattern or the zone is not valid. */
  constructor(pattern: string = 'DEFAULT', zoneId?: string, locale?: string) {
    const zone = (this.zone = zoneFor(zoneId));
    if (pattern === 'UNIX' || pattern === 'UNIX_MILLIS') {
      this.letters = pattern === 'UNIX' ? 's' : 'S';
      this.#parts.push((_, time) => (pattern === 'UNIX' ? `${time / 1000}` : (millis) => numberText(time + millis)));
      return;
    }
    for (const [token, letter, quoted] of expand(pattern).matchAll(/([a-zA-Z])\1*|''|'((?:[^']|'')*)'?|[^a-zA-Z']+/g)) {
      if (letter === undefined) {
        const text = (quoted ?? token).replaceAll("''", "'");
        this.#parts.push(() => text);
        continue;
      }
      const field = (locale && localWord(token, locale)) || FIELDS[letter];
      const fraction = FRACTIONS[letter];
      if (field) this.#parts.push((wall, time) => field(wall, token.length, time, zone));
      else if (fraction) this.#parts.push(() => (millis) => fraction(millis, token.length));
      else
        throw new RangeError(`"${letter}" has no meaning in the date pattern "${pattern}". Put text in single quotes.`);
      this.letters += letter;
    }
  }

  format(time: number): string {
    const second = Math.floor(time / 1000) * 1000;
    if (second !== this.#second) this.#beginSecond(second);
    let text = '';
    for (const piece of this.#pieces) text += typeof piece === 'string' ? piece : piece(Math.floor(time - second));
    return text;
  }

  #beginSecond(second: number): void {
    const wall = new Date(second + this.zone.offsetAt(second));
    const runs: Piece[][] = [[]];
    for (const part of this.#parts) {
      const piece = part(wall, second);
      if (typeof piece === 'string') runs.at(-1)!.push(piece);
      else runs.push([piece], []);
    }
    this.#pieces = runs.map((run) => (typeof run[0] === 'function' ? run[0] : run.join('')));
    this.#second = second;
  }
}
