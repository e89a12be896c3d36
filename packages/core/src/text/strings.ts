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

/** From this length on, V8 makes a piece of a string as a view, which keeps all of that string alive. */
const SHORTEST_VIEW = 13;

/** The same value, but if it is a string, one that holds no more memory than its own characters. */
export function detached<T>(value: T): T {
  return typeof value === 'string' && value.length >= SHORTEST_VIEW ? (` ${value}`.slice(1) as T) : value;
}

/** The text as a property's name: the very string of any such literal, and never a view that keeps a long text alive. */
export function interned(text: string): string {
  return Object.keys({ [text]: true })[0]!;
}
