import { errorMessage } from '../value/error-parts.js';
import { hasInspect, textFields } from '../value/field-view.js';
import { mergeFields, NO_FIELDS, type Fields } from '../value/fields.js';
import { namedAfter } from '../value/named.js';
import { errorKey } from './field-error.js';
import { isFieldsOnly, type LogEvent } from './log-event.js';
import { show } from './message.js';

/** Which of an event's values a layout lists as text. */
export interface Listing {
  readonly withContext: boolean;
  /** It writes the event's error elsewhere. */
  readonly writesError: boolean;
  /** It writes the message, which shows the fields of a call that was an object alone. */
  readonly writesMessage?: boolean;
}

/** The values that a layout lists as text. */
export function listed(event: LogEvent, { withContext, writesError, writesMessage }: Listing): Fields {
  const call = writesMessage && isFieldsOnly(event) ? NO_FIELDS : event.callFields;
  let all = withContext ? event.context : NO_FIELDS;
  if (event.boundFields !== NO_FIELDS) all = mergeFields(all, textFields(event.boundFields));
  if (call !== NO_FIELDS) all = mergeFields(all, textFields(call));
  return writesError ? without(all, errorKey(event)) : all;
}

/** The message of a call that was an object alone, in which the event's error shows only its own message. */
export function messageBesideError(event: LogEvent): string {
  const { callFields } = event;
  const key = errorKey(event);
  if (key === undefined || !Object.hasOwn(callFields, key) || hasInspect(callFields)) return show(callFields);
  const message = errorMessage(event.error!);
  const brief = mergeFields(callFields, { [key]: message });
  return Object.keys(brief).length > 1 ? show(namedAfter(callFields, brief)) : message;
}

/** The fields less the one of this key. */
export function without(fields: Fields, key: string | undefined): Fields {
  if (key === undefined || !Object.hasOwn(fields, key)) return fields;
  const rest: Record<string, unknown> = mergeFields(NO_FIELDS, fields);
  delete rest[key];
  return rest;
}
