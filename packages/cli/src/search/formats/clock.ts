import type { Zone } from '@millrace/core/spi';

const [MINUTE, HOUR] = [60_000, 3_600_000];
export const DAY: number = 24 * HOUR;

/** A time of day that is further than this before the line above it is taken for the next day's. */
export const STEP_BACK: number = 30 * MINUTE;

type Unit = 'year' | 'weekYear' | 'month' | 'day' | 'hour' | 'half' | 'hourOfHalf' | 'minute' | 'second' | 'millis';

/** What a written time says. January is month 0. */
export type Clock = Partial<Record<Unit | 'offset', number>> & { zoneName?: string };

/** The instant that a clock shows. What it lacks is filled in so that it is the first such time after `previous`. */
export function timeOf(clock: Clock, zone: Zone, previous: number): number {
  const { month, day, hour = 12 * (clock.half ?? 0) + (clock.hourOfHalf ?? 0), minute = 0, second = 0 } = clock;
  const inDay = hour * HOUR + minute * MINUTE + second * 1000 + (clock.millis ?? 0);
  const at = (date: number): number => instantOf(date + inDay, clock, zone, previous);
  const year = clock.year ?? yearOfWeek(clock);
  if (year !== undefined) return at(Date.UTC(year, month ?? 0, day ?? 1));

  const earliest = previous - STEP_BACK;
  const near = new Date(earliest + (clock.offset ?? zone.offsetAt(earliest)));
  const [nearYear, nearMonth, nearDay] = [near.getUTCFullYear(), near.getUTCMonth(), near.getUTCDate()];
  const candidate = (step: number): number => {
    if (month !== undefined) return at(Date.UTC(nearYear + step, month, day ?? 1));
    return at(
      day === undefined ? Date.UTC(nearYear, nearMonth, nearDay + step) : Date.UTC(nearYear, nearMonth + step, day),
    );
  };
  const first = candidate(0);
  return first >= earliest ? first : candidate(1);
}

/** The last days of December belong to the next year's first week, if that has its Saturday in January. */
function yearOfWeek({ weekYear, month, day = 1 }: Clock): number | undefined {
  if (weekYear === undefined || month !== 11) return weekYear;
  return day + 6 - new Date(Date.UTC(weekYear - 1, 11, day)).getUTCDay() > 31 ? weekYear - 1 : weekYear;
}

/** In the hour that a zone has twice, the zone's name or the line before says which is meant. */
function instantOf(wall: number, { offset, zoneName }: Clock, zone: Zone, previous: number): number {
  if (offset !== undefined) return wall - offset;
  const [first, second] = instantsOf(wall, zone) as [number, number?];
  if (second === undefined) return first;
  if (zoneName) return zone.nameAt(second, zoneName.includes(' ') ? 'long' : 'short') === zoneName ? second : first;
  return first < previous - MINUTE ? second : first;
}

/** Whether the local clocks may be put back between two instants, or near them. */
export function mayRepeatAnHour(from: number, to: number): boolean {
  const [before, after] = [from - 2 * HOUR, to + 2 * HOUR].map((time) => new Date(time).getTimezoneOffset());
  return before! < after! || to - from > 90 * DAY;
}

/** Asking a zone is slow, and the lines of a file are near each other. */
let last: { zone: Zone; minute: number; offsets: number[] } | undefined;

/** The one or two instants at which a zone's clocks show `wall`, the earlier first. */
export function instantsOf(wall: number, zone: Zone): number[] {
  const minute = Math.floor(wall / MINUTE);
  if (last?.zone !== zone || last.minute !== minute) {
    const around = [...new Set([zone.offsetAt(wall - DAY), zone.offsetAt(wall + DAY)])];
    const offsets = around.filter((offset) => zone.offsetAt(wall - offset) === offset);
    last = { zone, minute, offsets: offsets.length > 0 ? offsets : around.slice(0, 1) };
  }
  return last.offsets.map((offset) => wall - offset);
}
