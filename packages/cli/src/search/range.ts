import { BadValue } from '../outcome.js';

/** Both ends are included. */
export interface Range {
  readonly since: number;
  readonly until: number;
}

const UNITS: Readonly<Record<string, number>> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  w: 604_800_000,
};
const AMOUNT = /(\d+(?:\.\d+)?)(ms|[smhdw])/g;
const TIME_OF_DAY = /^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?$/;
const DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[T ]([\d:.,]+) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Reads `--since` and `--until`. */
export function rangeOf(sinceText: string | undefined, untilText: string | undefined, now: number): Range {
  let since = sinceText === undefined ? -Infinity : timeOf('since', sinceText, now);
  let until = untilText === undefined ? Infinity : timeOf('until', untilText, now);
  // Shortly after midnight, 23:00 is last night's, and so is an end that follows it.
  if (TIME_OF_DAY.test(sinceText ?? '') && since > now) {
    since = dayBefore(since);
    if (TIME_OF_DAY.test(untilText ?? '') && dayBefore(until) >= since) until = dayBefore(until);
  }
  if (since > until) throw new BadValue(`--since ${sinceText} is after --until ${untilText}, so nothing could match.`);
  return { since, until };
}

function dayBefore(time: number): number {
  const date = new Date(time);
  return date.setDate(date.getDate() - 1);
}

function timeOf(flag: 'since' | 'until', text: string, now: number): number {
  const time = ago(text, now) ?? onDay(new Date(now), text) ?? dated(text, flag === 'until');
  if (time !== undefined) return time;
  throw new BadValue(
    `--${flag} ${text} is not a time. Give a duration such as 30m or 2d, a time of day such as 14:30, a date such as 2030-01-31, or 2030-01-31T14:30:00Z.`,
  );
}

function ago(text: string, now: number): number | undefined {
  if (!text || text.replace(AMOUNT, '')) return undefined;
  return [...text.matchAll(AMOUNT)].reduce((time, [, amount, unit]) => time - Number(amount) * UNITS[unit!]!, now);
}

function clockOf(text: string): [number, number, number, number] | undefined {
  const [, hour, minute, second = 0, fraction = ''] = TIME_OF_DAY.exec(text) ?? [];
  if (!(Number(hour) < 24 && Number(minute) < 60 && Number(second) < 60)) return undefined;
  return [Number(hour), Number(minute), Number(second), Number(fraction.padEnd(3, '0').slice(0, 3))];
}

function onDay(day: Date, text: string): number | undefined {
  const clock = clockOf(text);
  return clock && day.setHours(...clock);
}

function dated(text: string, isEnd: boolean): number | undefined {
  const [, ...parts] = DATE.exec(text) ?? [];
  const [year, month, day] = [Number(parts[0]), Number(parts[1]) - 1, Number(parts[2])];
  const [time, zone] = [parts[3], parts[4]];
  // Date would take 31 February for a day in March.
  if (new Date(Date.UTC(year, month, day)).getUTCMonth() !== month) return undefined;
  if (time === undefined)
    return isEnd ? new Date(year, month, day + 1).getTime() - 1 : new Date(year, month, day).getTime();
  if (zone === undefined) return onDay(new Date(year, month, day), time);
  const clock = clockOf(time);
  const minutes = Number(zone.slice(1, 3)) * 60 + Number(zone.slice(3).replace(':', ''));
  return clock && Date.UTC(year, month, day, ...clock) + (zone.startsWith('-') ? minutes : -minutes) * 60_000;
}
