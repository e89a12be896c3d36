// How the arguments of a log call, `marker?, fields?, message, ...args`, become the parts of an event.
import { errorMessage } from '../value/error-parts.js';
import { fieldsOf, lendText, membersOf } from '../value/field-view.js';
import { NO_FIELDS, unreadable, type Fields } from '../value/fields.js';
import { isError } from '../value/view.js';
import { errorAmong } from './field-error.js';
import { isMarker, type Marker } from './marker.js';
import { countPlaceholders } from './message.js';

interface Call {
  marker: Marker | undefined;
  callFields: Fields;
  template: string;
  error: Error | undefined;
}

/** Takes a marker and fields off the front of a call, and returns its message. */
export function takeLead(event: Call, first: unknown, rest: unknown[]): unknown {
  let message = first;
  if (isMarker(message)) {
    event.marker = message;
    message = rest.length > 0 ? rest.shift() : '';
  }
  if (!isFields(message) || (typeof rest[0] === 'object' && isListOfValues(message, rest[0]))) return message;
  // A wrapper passes on the text that it was not given.
  if (rest.length === 1 && rest[0] === undefined) rest.pop();
  if (rest.length === 0) return takeAlone(event, message);
  event.callFields = fieldsOf(message);
  return takeFirst(rest);
}

/** As `shift`, which V8 does not inline here. */
function takeFirst(values: unknown[]): unknown {
  const first = values[0];
  for (let at = 1; at < values.length; at++) values[at - 1] = values[at];
  values.pop();
  return first;
}

/** An object alone is the message too, so that a pattern without %X still shows it. */
function takeAlone(event: Call, object: object): unknown {
  const members = membersOf(object);
  if (!members) return object;
  lendText(object, members);
  return (event.callFields = members);
}

export function takeMessage(event: Call, message: unknown, args: unknown[]): void {
  if (typeof message === 'string') return takeTemplate(event, message, args);
  if (!isError(message)) {
    args.unshift(message);
    return takeTemplate(event, '{}', args);
  }
  event.error = message;
  if (typeof args[0] === 'string') {
    event.template = args.shift() as string;
  } else {
    event.template = '{}';
    args.unshift(errorMessage(message));
  }
}

function takeTemplate(event: Call, template: string, args: unknown[]): void {
  event.template = template;
  if (args.length > 0 && args.length > countPlaceholders(template) && isError(args.at(-1)))
    event.error = args.pop() as Error;
}

function isFields(value: unknown): value is Fields {
  try {
    if (typeof value !== 'object' || value === null) return false;
    return (
      value.constructor === Object || (Object.prototype.toString.call(value) === '[object Object]' && !isError(value))
    );
  } catch {
    return false;
  }
}

/** Two objects in a row are both shown, as `console.log` shows them, unless either brings an error. */
function isListOfValues(first: Fields, second: object | null): boolean {
  return second !== null && !isError(second) && errorAmong(first, NO_FIELDS) === undefined;
}

export function supply(supplier: () => unknown): unknown {
  try {
    const message = supplier();
    // Nobody else can handle the rejection of a call that was made here.
    if (message instanceof Promise) message.catch(() => {});
    return message;
  } catch (error) {
    return unreadable(error);
  }
}
