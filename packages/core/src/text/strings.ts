/** The numbers below 1000, as they are and with three digits. Filled as they come up. */
const UNITS = new Array<string | undefined>(1000).fill(undefined);
const GROUPS = [...UNITS];

/**
 * `String(value)`. V8 keeps each number's text in a cache, where ids and counters outlive the young generation and
 * make every collection slow. Whole numbers are put together here instead.
 */
export function numberText(value: number): string {
  if (!(value >= 0 && Number.isSafeInteger(value))) return `${value}`;
  if (value < 1000) return (UNITS[value] ??= `${value}`);
  const thousands = Math.floor(value / 1000);
  const rest = value - thousands * 1000;
  return numberText(thousands) + (GROUPS[rest] ??= `${rest}`.padStart(3, '0'));
}
