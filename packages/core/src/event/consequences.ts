// One object can be in several parts of an event: a field that is also the message, an argument or the error. Whoever
// takes it out of the fields, or puts another in its place, means those parts too.
import { errorMessage } from '../value/error-parts.js';
import { withTextOf } from '../value/field-view.js';
import { fieldValue, isObject, mergeFields, NO_FIELDS, type Fields } from '../value/fields.js';
import { replacementsIn, withReplacements } from '../value/replacements.js';
import { isError } from '../value/view.js';
import { errorKey } from './field-error.js';
import { without } from './listing.js';
import { isFieldsOnly, type EventChanges, type LogEvent } from './log-event.js';
import { formatMessage } from './message.js';

/** Whether these changes may have consequences. */
export function changesValues(changes: EventChanges): boolean {
  const { fields, callFields, boundFields, context } = changes;
  return (fields ?? callFields ?? boundFields ?? context) !== undefined || 'error' in changes;
}

/** The changes that were asked for, and those that follow from them. */
export function withConsequences(
  event: LogEvent,
  given: EventChanges,
  { isReworded, hasFieldError }: { isReworded: boolean; hasFieldError: boolean },
): EventChanges {
  const keepsError = !('error' in given) || given.error === event.error;
  // `with` itself looks for such an error again.
  const changes = keepsError && hasFieldError ? given : forError(event, given);
  if ((given.args ?? event.args) !== event.args) return changes;
  const all = isFieldsOnly(event) ? forObjectAlone(event, changes) : forArguments(event, changes);
  const message = given.message ?? (isReworded && given.template === undefined ? event.message : undefined);
  if (message === undefined || (all.args ?? event.args) === event.args) return all;
  // A new wording may well quote the old one.
  const [before, after] = [event.args, all.args!].map((args) => formatMessage(event.template, args));
  return { ...all, message: before ? message.replaceAll(before, () => after!) : message };
}

function fieldsAfter(event: LogEvent, changes: EventChanges): Fields {
  return (
    changes.fields ?? mergeFields(changes.boundFields ?? event.boundFields, changes.callFields ?? event.callFields)
  );
}

function keepsAll(before: Fields, after: Fields): boolean {
  return (
    before === after || Object.keys(before).every((key) => Object.is(fieldValue(before, key), fieldValue(after, key)))
  );
}

function keyHolding({ error, fields }: LogEvent): string | undefined {
  return error && Object.keys(fields).find((key) => Object.getOwnPropertyDescriptor(fields, key)!.value === error);
}

/** The event's error and the field that holds it go together. */
function forError(event: LogEvent, changes: EventChanges): EventChanges {
  const key = errorKey(event) ?? keyHolding(event);
  if (key === undefined) return changes;
  const held = fieldValue(fieldsAfter(event, changes), key);
  const { error } = 'error' in changes ? changes : event;
  if (error === event.error) return held === error ? changes : { ...changes, error: isError(held) ? held : undefined };
  if (held !== event.error) return changes;
  const swapped = (fields: Fields): Fields => {
    if (fieldValue(fields, key) !== held) return fields;
    return withTextOf(fields, error ? mergeFields(fields, { [key]: error }) : without(fields, key));
  };
  if (changes.fields) return { ...changes, fields: swapped(changes.fields) };
  const { boundFields = event.boundFields, callFields = event.callFields } = changes;
  return { ...changes, boundFields: swapped(boundFields), callFields: swapped(callFields) };
}

/** A call that was an object alone stays so, unless fields were only added. */
function forObjectAlone(event: LogEvent, changes: EventChanges): EventChanges {
  const { callFields: before, boundFields: bound } = event;
  const { fields, ...rest } = changes;
  const after = fields ?? changes.callFields ?? before;
  if (keepsAll(before, after)) return changes;
  const isBound = (key: string): boolean => Object.hasOwn(bound, key) && !Object.hasOwn(before, key);
  const part = (ofBound: boolean): Fields =>
    Object.fromEntries(Object.keys(after).flatMap((key) => (isBound(key) === ofBound ? [[key, after[key]]] : [])));
  const isMixed = fields !== undefined && bound !== NO_FIELDS;
  const callFields = withTextOf(before, isMixed ? part(false) : after);
  return { ...rest, ...(isMixed && { boundFields: part(true) }), callFields, args: [callFields] };
}

function forArguments(event: LogEvent, changes: EventChanges): EventChanges {
  const { error, template, args } = event;
  // An error that is logged by itself gives the message.
  const givesMessage = error && changes.error && template === '{}' && args[0] === errorMessage(error);
  const worded = givesMessage && changes.error !== error ? args.with(0, errorMessage(changes.error)) : args;
  if (!args.some(isObject)) return worded === args ? changes : { ...changes, args: worded };
  const replacements = replacementsIn(
    [event.fields, event.context, { error }],
    [fieldsAfter(event, changes), changes.context ?? event.context, { error: changes.error ?? error }],
  );
  const callFields = changes.fields ?? changes.callFields ?? event.callFields;
  if (!keepsAll(event.callFields, callFields)) replacements.set(event.callFields, callFields);
  return { ...changes, args: withReplacements(worded, replacements) as readonly unknown[] };
}
