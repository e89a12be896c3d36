// pino's habit: an Error under `err` or `error` is the event's error.
import { fieldValue, NO_FIELDS, type Fields } from '../value/fields.js';
import { isError } from '../value/view.js';
import type { LogEvent } from './log-event.js';

/** The error among the fields of a call and of its logger. The call's own comes first. */
export function errorAmong(call: Fields, bound: Fields): Error | undefined {
  try {
    if (!mayHold(call) && !mayHold(bound)) return undefined;
    const isErrFirst = Object.hasOwn(call, 'err') || !Object.hasOwn(call, 'error');
    const first = valueOf(call, bound, isErrFirst ? 'err' : 'error');
    if (isError(first)) return first;
    const second = valueOf(call, bound, isErrFirst ? 'error' : 'err');
    return isError(second) ? second : undefined;
  } catch {
    return undefined; // a Proxy
  }
}

/** The key of the field that holds the event's error. A layout that writes the error leaves that field out. */
export function errorKey({ error, callFields, boundFields }: LogEvent): 'err' | 'error' | undefined {
  if (error === undefined || (callFields === NO_FIELDS && boundFields === NO_FIELDS)) return undefined;
  try {
    if (valueOf(callFields, boundFields, 'err') === error) return 'err';
    return valueOf(callFields, boundFields, 'error') === error ? 'error' : undefined;
  } catch {
    return undefined;
  }
}

function mayHold(fields: Fields): boolean {
  return fields !== NO_FIELDS && ('err' in fields || 'error' in fields);
}

function valueOf(call: Fields, bound: Fields, key: string): unknown {
  return fieldValue(Object.hasOwn(call, key) ? call : bound, key);
}
