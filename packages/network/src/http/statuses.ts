import { Refusal, type Blame } from '@millrace/shipping/internal';

const MAX_RETRY_AFTER = 3_600_000;
const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';

/** The three forms of a date in RFC 9110, section 5.6.7. All are in UTC, though the last does not say so. */
const DATE_FORMS = [
  /^\w{3}, (?<day>\d\d) (?<month>\w{3}) (?<year>\d{4}) (?<time>[\d:]{8}) GMT$/,
  /^\w{6,9}, (?<day>\d\d)-(?<month>\w{3})-(?<year>\d\d) (?<time>[\d:]{8}) GMT$/,
  /^\w{3} (?<month>\w{3}) +(?<day>\d\d?) (?<time>[\d:]{8}) (?<year>\d{4})$/,
];

/** Any other status, such as 401, 404 or 500, may be about the collector or about one event. */
const BLAMES: Readonly<Record<number, Blame>> = {
  400: 'content',
  407: 'collector',
  408: 'collector',
  413: 'content',
  421: 'collector',
  422: 'content',
  425: 'collector',
  429: 'collector',
  503: 'collector',
};

export function blameOf(status: number): Blame {
  return BLAMES[status] ?? 'unknown';
}

/** Neither the answer's reason nor its body is quoted, since a server may echo a credential. */
export function refusalOf(status: number, retryAfter: string | undefined, blame: Blame = blameOf(status)): Refusal {
  const delay = retryAfter === undefined ? undefined : delayOf(retryAfter, Date.now());
  return new Refusal(
    `${status === 407 ? 'its proxy' : 'it'} answered ${status}.`,
    delay === undefined ? blame : 'collector',
    delay,
  );
}

/** The milliseconds that a Retry-After asks for, which is a number of seconds or a date. */
export function delayOf(retryAfter: string, now: number): number | undefined {
  const delay = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : timeOf(retryAfter, now) - now;
  return Number.isNaN(delay) ? undefined : Math.min(Math.max(delay, 0), MAX_RETRY_AFTER);
}

function timeOf(date: string, now: number): number {
  const { day, month = '', year = '', time } = DATE_FORMS.map((form) => form.exec(date)).find(Boolean)?.groups ?? {};
  if (!time || MONTHS.indexOf(month) % 3 !== 0) return NaN;
  // Two digits mean the latest such year that is at most fifty years ahead.
  const latest = new Date(now).getUTCFullYear() + 50;
  const fullYear = year.length === 4 ? Number(year) : latest - ((latest - Number(year)) % 100);
  return Date.UTC(fullYear, MONTHS.indexOf(month) / 3, Number(day), ...time.split(':').map(Number));
}
