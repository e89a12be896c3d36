import { NO_FIELDS } from '../value/fields.js';
import { remake, remakeAll, remakeFields, type Visitor } from '../value/remake.js';
import { CallEvent } from './call-event.js';
import { errorKey } from './field-error.js';
import { isFieldsOnly, type LogEvent } from './log-event.js';

/** The parts of an event that hold the application's values. */
export type Values = Pick<LogEvent, 'args' | 'boundFields' | 'callFields' | 'context' | 'contextStack' | 'error'>;

/** The values of an event as a visitor changes them. Undefined if none has changed. */
export function remakeValues(event: LogEvent, visitor: Visitor): Values | undefined {
  const isAlone = isFieldsOnly(event);
  let { args, boundFields, callFields, context, contextStack, error } = event;
  if (error === undefined || CallEvent.hasFieldError(event)) {
    if (args.length > 0 && !isAlone) args = remake(args, visitor) as typeof args;
    if (boundFields !== NO_FIELDS) boundFields = remakeFields(boundFields, visitor);
    if (isAlone) callFields = remake(callFields, visitor) as typeof callFields;
    else if (callFields !== NO_FIELDS) callFields = remakeFields(callFields, visitor);
    if (context !== NO_FIELDS) context = remakeFields(context, visitor);
    if (contextStack.length > 0) contextStack = remake(contextStack, visitor) as typeof contextStack;
  } else {
    // In one go, so that a field which holds the error still does.
    const all = [isAlone ? undefined : args, boundFields, callFields, context, contextStack, error] as const;
    // A path finds an error that was passed by itself where pino would have put it.
    const forError = visitor.below?.(errorKey(event) ?? 'err') ?? visitor;
    const roots = all.map(
      (part) => [part === NO_FIELDS ? undefined : part, part === error ? forError : visitor] as const,
    );
    const made = remakeAll(roots).map((part, at) => part ?? all[at]);
    [args = event.args, boundFields, callFields, context, contextStack, error] = made as unknown as typeof all;
  }
  if (isAlone && callFields !== event.callFields) args = [callFields];
  const isSame =
    args === event.args &&
    boundFields === event.boundFields &&
    callFields === event.callFields &&
    context === event.context &&
    contextStack === event.contextStack &&
    error === event.error;
  return isSame ? undefined : { args, boundFields, callFields, context, contextStack, error };
}
