/** Whether a value is an object literal, of any realm, or has no prototype. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

const HAS_LONG_NUMBER = /[:,[] ?-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** An integer that a number cannot hold was a BigInt. It becomes a string, as one of ours does in JSON. */
function exact(token: string): string {
  return /^-?\d{16,}$/.test(token) && String(Number(token)) !== token ? `"${token}"` : token;
}

/** The object that a text is the JSON of, if it is. */
export function parsedObject(text: string): Record<string, unknown> | undefined {
  try {
    const parsed: unknown = JSON.parse(HAS_LONG_NUMBER.test(text) ? text.replace(STRING_OR_NUMBER, exact) : text);
    return isPlainObject(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** Text without the codes that colour it on a terminal. Any other value stays as it is. */
export function uncoloured<T>(value: T): T {
  // eslint-disable-next-line no-control-regex
  return typeof value === 'string' && value.includes('\x1b') ? (value.replace(/\x1b\[[\d;]*m/g, '') as T) : value;
}
