/** A time with no zone cannot be trusted: it may be in UTC or local, and its hours may go up to 12. */
const ISO = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)$/;

/** The milliseconds since 1970 that a library's time stands for, if that is certain. */
export function timeOf(value: unknown): number | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.getTime();
  let time = typeof value === 'string' ? Number(value || NaN) : value;
  if (typeof time !== 'number') return undefined;
  if (Number.isNaN(time) && typeof value === 'string' && ISO.test(value)) return Date.parse(value) || undefined;
  // A count may be of seconds, or of thousandths, millionths or billionths of one. Only one of those is near our time.
  if (time < 1e11) time *= 1000;
  while (time >= 1e14 && time < 1e20) time /= 1000;
  return time >= 1e11 && time < 1e14 ? Math.floor(time) : undefined;
}
