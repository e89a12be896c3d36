import util from 'node:util';
import { cut } from '../text/escape.js';
import { read, unreadable } from './fields.js';

/** Whether `value` is an Error, of this realm or another. */
export function isError(value: unknown): value is Error {
  if (typeof value !== 'object' || value === null) return false;
  try {
    return value instanceof Error || util.types.isNativeError(value);
  } catch {
    return false; // a revoked Proxy
  }
}

/** An error taken apart, for layouts. */
export interface ErrorParts {
  readonly name: string;
  readonly message: string;
  /** The name and message, then the frames. */
  readonly stack: string;
  /** Own enumerable properties, such as `code`, other than the members here. */
  readonly properties: readonly (readonly [key: string, value: unknown])[];
  readonly cause: unknown;
  /** The members of an AggregateError. */
  readonly errors: readonly unknown[] | undefined;
}

/** Reads an error without trusting any of its getters. */
export function errorParts(error: Error): ErrorParts {
  const known = standardParts(error);
  const name = text(known.name === 'Error' ? known.className || known.name : known.name);
  const message = text(known.message);
  const members = known.errors;
  const errors = Array.isArray(members) ? members : undefined;
  const properties: [string, unknown][] = [];
  for (const key of Object.keys(error)) {
    if (!OWN_PARTS.has(key) && !(errors && key === 'errors')) properties.push([key, read(error, key)]);
  }
  return { name, message, stack: stackOf(text(known.stack), name, message), properties, cause: known.cause, errors };
}

/** Plain reads are much faster, so each part is read apart only when a getter has thrown. */
function standardParts(error: Error): Record<string, unknown> {
  try {
    const { name, message, stack, cause, errors, constructor } = error as AggregateError;
    return { name, message, stack, cause, errors, className: constructor.name };
  } catch {
    return Object.fromEntries([...OWN_PARTS, 'errors'].map((key) => [key, read(error, key)]));
  }
}

const OWN_PARTS = new Set(['name', 'message', 'stack', 'cause']);

/** The message of an error, as text. */
export function errorMessage(error: Error): string {
  return text(read(error, 'message'));
}

/** A stack is fixed when the error is made, so it can lack the class's name or a message that was set later. */
function stackOf(stack: string, name: string, message: string): string {
  if (stack.startsWith(name) && stack.includes(message)) return stack;
  const title = message ? `${name}: ${message}` : name;
  const frames = stack.indexOf('\n    at ');
  return frames < 0 ? title : title + stack.slice(frames);
}

function text(value: unknown): string {
  return typeof value === 'string' ? cut(value) : value === undefined ? '' : inspect(value);
}

/** `util.inspect` that does not throw. */
export function inspect(value: unknown, options?: util.InspectOptions): string {
  try {
    return cut(util.inspect(value, options));
  } catch (error) {
    return unreadable(error);
  }
}
