/** Whether a value is an object literal, of any realm, or has no prototype. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** The object that a text is the JSON of, if it is. */
export function parsedObject(text: string): Record<string, unknown> | undefined {
  try {
    const parsed: unknown = JSON.parse(text);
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
