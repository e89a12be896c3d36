// How the arguments of a winston call become those of one of ours, as the formats `errors` and `splat` would read them.
import { isRecord } from '@millrace/core/internal';
import { isError } from '@millrace/core/spi';
import type { Call } from '../bridge-logger.js';
import { isPlainObject } from '../plain.js';
import { fromPrintf } from '../printf.js';

/** Whether a call is of a text and plain metadata that need no change, as nearly all are. */
export function isOrdinaryCall(args: unknown[]): boolean {
  const [text, meta] = args;
  return (
    args.length === 2 && typeof text === 'string' && !text.includes('%') && isPlainObject(meta) && !('message' in meta)
  );
}

/** Turns winston's forms into ours: `(info)`, `(error)`, and `(text, ...values, ...metadata)`. */
export function callOf([first = '', ...rest]: unknown[]): Call {
  if (isPlainObject(first) && rest.length === 0) {
    const { level: _, message, ...fields } = first;
    if (message === undefined) return [fields];
    return isError(message) ? [fields, message] : [fields, '{}', message];
  }
  const wanted = typeof first === 'string' ? (first.replaceAll('%%', '').match(/%[sdifjoOc]/g)?.length ?? 0) : 0;
  const shown = isError(first) ? ['%s', first.message] : [first, ...rest.splice(0, wanted)];
  let error = isError(first) ? first : shown.findLast(isError);
  let fields: object = {};
  for (const value of rest) {
    if (isError(value)) {
      error = value;
      shown.push(value.message);
    } else if (isMetadata(value)) {
      // As in winston, a message in the metadata continues the text.
      const { message, ...others } = value as Record<string, unknown>;
      if (message !== undefined) shown.push(message);
      fields = { ...fields, ...others };
    } else if (value !== undefined) shown.push(value);
  }
  const values = shown.map((value, at) => (at > 0 && value === error && isError(value) ? value.message : value));
  return [fields, ...fromPrintf(values), ...(error ? [error] : [])];
}

/** An instance that says how it is shown, such as a Date or an entity, is not taken apart. */
function isMetadata(value: unknown): boolean {
  return isRecord(value) && !('toJSON' in value);
}
