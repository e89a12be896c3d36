// Errors made again from what another library has left of them.
import { isError } from './view.js';

const MAX_CAUSES = 100;
const HIDDEN = { configurable: true, writable: true };

/** Whether a value is the text of a stack trace. */
export function isStack(value: unknown): value is string {
  return typeof value === 'string' && /\n[ \t]+at /.test(value);
}

/** The error that a stack trace was taken from, as far as its text tells. */
export function errorOfStack(stack: string): Error {
  const title = stack.slice(0, stack.search(/\n[ \t]+at /));
  const [, name = 'Error', message = title] = /^([\w$]+)(?:: ([^]*))?$/.exec(title) ?? [];
  return errorOf(name, message === name ? '' : message, stack);
}

/**
 * The error that a library has made plain data of, or undefined if `data` is no such thing. It is made from the data
 * and never taken from the call, so that it lacks whatever a serializer or the library's redaction took out.
 */
export function errorOfData(data: unknown, depth: number = 0): Error | undefined {
  if (typeof data !== 'object' || data === null || isError(data) || 'toJSON' in data || depth > MAX_CAUSES)
    return undefined;
  const { type, name, message, stack, cause, ...properties } = data as Record<string, unknown>;
  const kind = [type, name].find((each) => typeof each === 'string');
  if (typeof message !== 'string' || (kind === undefined && typeof stack !== 'string')) return undefined;
  const error = errorOf(kind ?? 'Error', message, typeof stack === 'string' ? stack : '');
  const define = (key: string, value: unknown): unknown =>
    value === undefined || Object.defineProperty(error, key, { ...HIDDEN, value, enumerable: key !== 'cause' });
  for (const [key, value] of Object.entries(properties)) define(key, value);
  define('cause', errorOfData(cause, depth + 1) ?? cause);
  return error;
}

function errorOf(name: string, message: string, stack: string): Error {
  return Object.defineProperties(new Error(message), {
    name: { ...HIDDEN, value: name },
    stack: { ...HIDDEN, value: stack },
  });
}
