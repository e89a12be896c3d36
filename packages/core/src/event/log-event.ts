import type { LogEvent } from '@millrace/api';
import { mergeFields, NO_FIELDS, type Fields } from '../value/fields.js';

export type { LogEvent };

/** The parts of an event that `with` can replace. */
export type EventChanges = Parameters<LogEvent['with']>[0];

/** Whether the call was an object alone, which is then both the fields and the message. */
export function isFieldsOnly(event: LogEvent): boolean {
  return event.args.length === 1 && event.args[0] === event.callFields;
}

/** The context and the fields of an event together. A field wins. */
export function contextData(event: LogEvent): Fields {
  return event.context === NO_FIELDS ? event.fields : mergeFields(event.context, event.fields);
}
