import { clock, threadName } from '#host';
import type { Bytes } from '../text/bytes.js';
import type { Notation } from '../text/notation.js';
import { detached } from '../text/strings.js';
import { fieldValue, mergeFields, NO_FIELDS, withoutSymbols, type Fields } from '../value/fields.js';
import { supply, takeLead, takeMessage } from './call-arguments.js';
import { changesValues, withConsequences } from './consequences.js';
import { errorAmong } from './field-error.js';
import { Level } from './level.js';
import { messageBesideError } from './listing.js';
import { callerOf, type LogMethodRef, type SourceLocation } from './location.js';
import { isFieldsOnly, type EventChanges, type LogEvent } from './log-event.js';
import type { Marker } from './marker.js';
import { formatMessage, isPlain, writeMessage } from './message.js';
import { contextProviders, currentScope, withProvided } from './thread-context.js';

/** The message will be the same whenever it is made, so it need never be. */
const PLAIN = 1;
/** The message was given by `with`, and is not what the template and the arguments make. */
const REWORDED = 2;
/** The error is there only because a field holds it. */
const FIELD_ERROR = 4;
/** Its context or bound fields were given to `with`, and so may yet be changed by their owner. */
const BORROWED = 8;

const NO_ARGS: readonly unknown[] = Object.freeze([]);

/** An event made from the arguments of a log call: `marker?, fields?, message, ...args`. */
export class CallEvent implements LogEvent {
  // Only declared, or each would be set twice.
  declare time: number;
  declare level: Level;
  declare loggerName: string;
  declare marker: Marker | undefined;
  declare template: string;
  declare args: readonly unknown[];
  declare error: Error | undefined;
  declare boundFields: Fields;
  declare callFields: Fields;
  declare context: Fields;
  declare contextStack: readonly string[];
  declare batched: boolean;
  #message: string | (() => unknown) | undefined;
  #traits = 0;
  #location: SourceLocation | LogMethodRef | undefined;

  /** While no event is alive, a full collection forgets their shape, and V8 throws away all its code for the log path. */
  static readonly keptAlive: CallEvent = new CallEvent(clock(), Level.OFF, '', NO_FIELDS, NO_FIELDS, [], []);

  private constructor(
    time: number,
    level: Level,
    loggerName: string,
    bound: Fields,
    context: Fields,
    contextStack: readonly string[],
    args: readonly unknown[],
  ) {
    this.time = time;
    this.level = level;
    this.loggerName = loggerName;
    this.marker = undefined;
    this.template = '';
    this.args = args;
    this.error = undefined;
    this.boundFields = bound;
    this.callFields = NO_FIELDS;
    this.context = context;
    this.contextStack = contextStack;
    this.batched = false;
  }

  /** The event of a call that is being made now. It keeps `rest`, and may change it. */
  static of(
    level: Level,
    loggerName: string,
    bound: Fields,
    method: LogMethodRef | undefined,
    first: unknown,
    rest: unknown[],
  ): CallEvent {
    const { values, stack } = currentScope();
    const context = contextProviders.length === 0 ? values : withProvided(values);
    const event = new CallEvent(clock(), level, loggerName, bound, context, stack, rest);
    event.#location = method;
    const message = typeof first === 'object' ? takeLead(event, first, rest) : first;
    if (typeof message === 'string' && isPlain(message, rest)) {
      event.template = message;
      event.#traits = PLAIN;
    } else if (typeof message === 'function') {
      event.#message = message as () => unknown;
    } else {
      takeMessage(event, message, rest);
    }
    if (event.callFields !== NO_FIELDS || bound !== NO_FIELDS) CallEvent.#findError(event);
    return event;
  }

  // These are given other copies' events too, whose traits cannot be read. Such an event is asked through its public members.

  /** Calls the function that was given as the message, which may add to the arguments or give the error. */
  static supply(event: LogEvent): void {
    if (!(#message in event) || typeof event.#message === 'function') void event.message;
  }

  /** Whether new arguments would bring back a message that has been replaced. */
  static isReworded(this: void, event: LogEvent): boolean {
    return #traits in event ? (event.#traits & REWORDED) !== 0 : differsFromItsArguments(event);
  }

  /** Whether the error comes and goes with the field that holds it. */
  static hasFieldError(event: LogEvent): boolean {
    return #traits in event ? (event.#traits & FIELD_ERROR) !== 0 : losesErrorWithFields(event);
  }

  /** `event.with`, which in earlier releases did not carry a change of the fields into the message and the error. */
  static changed(event: LogEvent, changes: EventChanges): LogEvent {
    return event.with(#traits in event ? changes : CallEvent.#completed(event, changes));
  }

  /** Sees that the message, whenever it is read, shows the arguments as they are now. */
  static settle(event: LogEvent): void {
    if (!(#traits in event && event.#traits & PLAIN)) void event.message;
  }

  /** Whether its message is of strings and numbers alone, and only the call's fields are the application's own object. */
  static isPlain(event: LogEvent): boolean {
    return #traits in event && event.#traits === PLAIN;
  }

  /** Whether its context and its bound fields are our own objects, which are never changed. */
  static hasFixedFields(event: LogEvent): boolean {
    return #traits in event && (event.#traits & BORROWED) === 0;
  }

  /** A copy of a plain event with no error, whose fields are copied one level deep. */
  static copyFlat(event: CallEvent): CallEvent {
    const { time, level, loggerName, boundFields, context, contextStack, args, callFields } = event;
    const copy = new CallEvent(
      time,
      level,
      loggerName,
      detachedOnce(boundFields),
      detachedOnce(context),
      contextStack,
      args.length > 0 ? args.map(detached) : NO_ARGS,
    );
    copy.callFields = detachedFields(callFields);
    copy.marker = event.marker;
    copy.template = detached(event.template);
    copy.batched = event.batched;
    copy.#location = event.#location;
    copy.#traits = PLAIN;
    return copy;
  }

  /** Writes the message without making it a string, and says whether it could. If not, take back what it wrote. */
  static writeDirectly(this: void, event: LogEvent, out: Bytes, notation?: Notation): boolean {
    const isUnmade = #message in event && event.#message === undefined && !isBesideError(event);
    return isUnmade && writeMessage(event.template, event.args, out, notation);
  }

  static writeMessage(this: void, event: LogEvent, out: Bytes): void {
    const start = out.length;
    if (CallEvent.writeDirectly(event, out)) return;
    out.length = start;
    out.text(event.message);
  }

  get message(): string {
    const known = this.#message;
    if (typeof known === 'string') return known;
    if (typeof known === 'function') {
      const { error } = this;
      takeMessage(this, supply(known), this.args as unknown[]);
      if (this.error !== error) this.#traits &= ~FIELD_ERROR;
    }
    return (this.#message = isBesideError(this) ? messageBesideError(this) : formatMessage(this.template, this.args));
  }

  get fields(): Fields {
    return this.callFields === NO_FIELDS ? this.boundFields : mergeFields(this.boundFields, this.callFields);
  }

  get threadName(): string {
    return threadName;
  }

  get location(): SourceLocation | undefined {
    if (typeof this.#location === 'function') this.#location = callerOf(this.#location);
    return this.#location;
  }

  get(key: string): unknown {
    if (Object.hasOwn(this.callFields, key)) return fieldValue(this.callFields, key);
    return fieldValue(Object.hasOwn(this.boundFields, key) ? this.boundFields : this.context, key);
  }

  with(given: EventChanges): LogEvent {
    CallEvent.supply(this);
    const hasObjects = (this.#traits & PLAIN) === 0 || this.error !== undefined;
    const changes = hasObjects && changesValues(given) ? CallEvent.#completed(this, given) : given;
    const { message, template = this.template, args = this.args } = changes;
    const isSame = message === undefined && template === this.template && args === this.args;
    if (isSame) CallEvent.settle(this);
    const copy = new CallEvent(
      this.time,
      changes.level ?? this.level,
      this.loggerName,
      changes.fields ? NO_FIELDS : (changes.boundFields ?? this.boundFields),
      changes.context ?? this.context,
      changes.contextStack ?? this.contextStack,
      args,
    );
    copy.marker = this.marker;
    copy.template = template;
    copy.error = 'error' in changes ? changes.error : this.error;
    copy.callFields = changes.fields ?? changes.callFields ?? this.callFields;
    copy.batched = changes.batched ?? this.batched;
    copy.#location = 'location' in changes ? changes.location : this.#location;
    copy.#message = isSame ? this.#message : message;
    if (isSame) copy.#traits = this.#traits & (PLAIN | REWORDED);
    else if (message !== undefined) copy.#traits = message === this.#message ? this.#traits & REWORDED : REWORDED;
    if ((changes.context ?? changes.boundFields) || this.#traits & BORROWED) copy.#traits |= BORROWED;
    // Whoever takes that field away, or puts another in its place, means the error too.
    if (this.#traits & FIELD_ERROR && copy.error === this.error) {
      copy.error = undefined;
      CallEvent.#findError(copy);
    }
    return copy;
  }

  static #completed(event: LogEvent, given: EventChanges): EventChanges {
    const [isReworded, hasFieldError] = [CallEvent.isReworded(event), CallEvent.hasFieldError(event)];
    return withConsequences(event, given, { isReworded, hasFieldError });
  }

  /** Static, since a private method would put one more field on each event. */
  static #findError(event: CallEvent): void {
    if (event.error === undefined && (event.error = errorAmong(event.callFields, event.boundFields)))
      event.#traits |= FIELD_ERROR;
  }

  toJSON(): object {
    const { time, level, loggerName, marker, message, fields, context, error } = this;
    return { time, level, loggerName, marker, message, fields, context, error };
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return this.toJSON();
  }
}

/** Whether the message is an object alone, one of whose members is the error. */
function isBesideError(event: LogEvent): boolean {
  return event.error !== undefined && event.template === '{}' && isFieldsOnly(event);
}

/** The events of one request have the same bound fields and context, and share a copy of each. */
const copies = new WeakMap<Fields, Fields>();

function detachedOnce(fields: Fields): Fields {
  if (fields === NO_FIELDS) return fields;
  let copy = copies.get(fields);
  if (!copy) copies.set(fields, (copy = detachedFields(fields)));
  return copy;
}

function detachedFields(fields: Fields): Fields {
  if (fields === NO_FIELDS) return fields;
  const copy = withoutSymbols(fields);
  for (const key in copy) if (typeof copy[key] === 'string') copy[key] = detached(copy[key]);
  return copy;
}

function differsFromItsArguments(event: LogEvent): boolean {
  const { message } = event;
  return event.with({ args: [...event.args] }).message !== message;
}

function losesErrorWithFields(event: LogEvent): boolean {
  return event.error !== undefined && event.with({ fields: NO_FIELDS }).error === undefined;
}
