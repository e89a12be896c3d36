import { DateFormat, messageOf, zoneFor, type Zone } from '@millrace/core/spi';
import type { Cron, CronOptions } from 'croner';
import loadCroner from '../load-croner.cjs';
import { unitOf, unitStart } from './calendar.js';

const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const WEEKDAYS = 'SUN MON TUE WED THU FRI SAT'.split(' ');

/** The values of each Quartz field before the year. */
const FIELDS: readonly { first: number; count: number; names?: readonly string[] }[] = [
  { first: 0, count: 60 },
  { first: 0, count: 60 },
  { first: 0, count: 24 },
  { first: 1, count: 31 },
  { first: 1, count: 12, names: MONTHS },
  { first: 1, count: 7, names: WEEKDAYS },
];

const DAY_OF_MONTH = 3;
const DAY_OF_WEEK = 5;
const CENTURY = 100 * 365 * 86_400_000;

/** A cron schedule in Quartz's six or seven fields, or Unix's five. croner does the work; this adds what it lacks. */
export class Schedule {
  readonly #cron: Cron;
  readonly #zone: Zone;
  /** For `L-2` and `L-2W`, which croner sees as every day. */
  readonly #fromEnd: { days: number; nearestWeekday: boolean } | undefined;

  /** Throws if the schedule is not valid. */
  constructor(schedule: string, zoneId?: string) {
    const fields = schedule.trim().toUpperCase().split(/\s+/);
    const isQuartz = fields.length > 5;
    this.#zone = zoneFor(zoneId);
    const isFixed = zoneId !== undefined && /^(?:GMT|UTC)?(?:[+-]|$)/.test(zoneId);
    const zone: CronOptions = isFixed ? { utcOffset: this.#zone.offsetAt(0) / 60_000 } : { timezone: zoneId };
    try {
      if (fields.length < 5 || fields.length > 7)
        throw new Error('it needs six or seven fields as in Quartz, or five as in Unix');
      if (isQuartz && [DAY_OF_MONTH, DAY_OF_WEEK].every((at) => !/^[*?]$/.test(fields[at]!)))
        throw new Error('one of the day of the month and the day of the week must be ?');
      const [, days, weekday] = (isQuartz && /^L-([12]?\d|30)(W)?$/.exec(fields[DAY_OF_MONTH]!)) || [];
      if (days) this.#fromEnd = { days: Number(days), nearestWeekday: weekday !== undefined };
      if (days) fields[DAY_OF_MONTH] = '*';
      this.#cron = new (loadCroner().Cron)((isQuartz ? fields.map(forCroner) : fields).join(' '), {
        ...zone,
        alternativeWeekdays: isQuartz,
        sloppyRanges: true,
      });
    } catch (error) {
      throw new RangeError(
        `The schedule "${schedule}" is not valid: ${messageOf(error).replace(/^CronPattern: |\.$/g, '')}.`,
        { cause: error },
      );
    }
  }

  /** The first fire time after `time`, or Infinity. */
  next(time: number): number {
    for (let from = time; from < time + CENTURY;) {
      const fire = this.#cron.nextRun(new Date(from))?.getTime() ?? Infinity;
      if (fire === Infinity || this.#isWantedDay(fire)) return fire;
      from = unitStart(unitOf(new DateFormat('d'))!, this.#zone, fire, () => 1) - 1;
    }
    return Infinity;
  }

  /** The last fire time that is not after `time`, if there is one. */
  previous(time: number): number | undefined {
    let span = 1000;
    while (this.next(time - span) > time) if ((span *= 4) > time) return undefined;
    let [low, high] = [time - span, time];
    // There is a fire time after `low`, and none after `high`.
    while (high - low > 1000) {
      const middle = Math.floor((low + high) / 2);
      if (this.next(middle) <= time) low = middle;
      else high = middle;
    }
    return this.next(low);
  }

  #isWantedDay(time: number): boolean {
    if (!this.#fromEnd) return true;
    const wall = new Date(time + this.#zone.offsetAt(time));
    const inMonth = (months: number, day: number): Date =>
      new Date(Date.UTC(wall.getUTCFullYear(), wall.getUTCMonth() + months, day));
    const last = inMonth(1, 0).getUTCDate();
    let day = last - this.#fromEnd.days;
    const weekday = this.#fromEnd.nearestWeekday && day > 0 ? inMonth(0, day).getUTCDay() : undefined;
    if (weekday === 6) day += day === 1 ? 2 : -1;
    if (weekday === 0) day += day === last ? -2 : 1;
    return wall.getUTCDate() === day;
  }
}

/** Spells out ranges that wrap round, such as `22-2` and `FRI-MON`. */
function forCroner(field: string, at: number): string {
  if (field === '?') return '*';
  if (field === 'L' && at === DAY_OF_WEEK) return '7';
  const { first = 0, count = 0, names = [] } = FIELDS[at] ?? {};
  const valueOf = (word: string): number => (names.includes(word) ? names.indexOf(word) + 1 : Number(word));
  return field.replace(/(\w+)-(\w+)(?:\/([1-9]\d*))?/g, (range, start: string, end: string, step: string = '1') => {
    const [from, to] = [valueOf(start), valueOf(end)];
    if (!(from > to && to >= first && from < first + count)) return range;
    const values: number[] = [];
    for (let value = from; value <= to + count; value += Number(step)) values.push(((value - first) % count) + first);
    return values.join();
  });
}
