import { inspect } from '@millrace/core/spi';

const SPECIFIERS: Readonly<Record<string, (value: unknown) => string>> = {
  '%s': (value) =>
    typeof value === 'object' && value?.toString === Object.prototype.toString
      ? inspect(value, { depth: 0 })
      : String(value),
  '%d': (value) =>
    typeof value === 'bigint' ? inspect(value) : typeof value === 'symbol' ? 'NaN' : String(Number(value)),
  '%i': (value) => (typeof value === 'bigint' ? inspect(value) : String(parseInt(String(value)))),
  '%f': (value) => String(parseFloat(String(value))),
  '%j': (value) => JSON.stringify(value),
  '%o': (value) => inspect(value, { depth: 4 }),
  '%O': (value) => inspect(value),
  '%c': () => '',
};

/** What one specifier of `console.log`, such as `%d`, makes of a value. */
export function format(specifier: string, value: unknown): string {
  return SPECIFIERS[specifier]!(value);
}
