import { threadName } from '../runtime/thread.js';
import { errorMessage, isError } from './errors.js';
import { fieldValue, mergeFields, NO_FIELDS, unreadable, type Fields } from './fields.js';
import type { Level } from './level.js';
import { callerOf, type LogMethodRef, type SourceLocation } from './location.js';
import { isMarker, type Marker } from './marker.js';
import { countPlaceholders, formatMessage } from './message.js';
import { contextProviders, currentScope, withProvided } from './thread-context.js';

/** What one log call said. Its fields and arguments are the caller's own objects: read them before `append` returns. */
export interface LogEvent {
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly level: Level;
  readonly loggerName: string;
  readonly marker: Marker | undefined;
  /** The message with its arguments filled in. */
  readonly message: string;
  /** The message as it was given. */
  readonly template: string;
  readonly args: readonly unknown[];
  readonly error: Error | undefined;
  /** `boundFields` and `callFields` together. */
  readonly fields: Fields;
  /** The fields from `child`: the same object for each event of that logger. */
  readonly boundFields: Fields;
  /** The fields given to this call. */
  readonly callFields: Fields;
  /** The values of the ThreadContext. */
  readonly context: Fields;
  readonly contextStack: readonly string[];
  readonly threadName: string;
  /** Where the call was made. Captured when first read, which must be during the call. */
  readonly location: SourceLocation | undefined;
  /** Whether the event came through Async, so that its line may wait for others. */
  readonly batched: boolean;
  /** The field or context value under `key`. */
  get(key: string): unknown;
  /** A copy with some parts replaced. */
  with(changes: EventChanges): LogEvent;
}

type Replaceable =
  | 'level'
  | 'message'
  | 'template'
  | 'args'
  | 'error'
  | 'fields'
  | 'boundFields'
  | 'callFields'
  | 'context'
  | 'contextStack'
  | 'location'
  | 'batched';

/** The parts of an event that `with` can replace. New `args` or a new `template` make a new message. */
export type EventChanges = Partial<Pick<LogEvent, Replaceable>>;

/** An event made from the arguments of a log call: `marker?, fields?, message, ...args`. */
export class CallEvent implements LogEvent {
  time: number;
  level: Level;
  loggerName: string;
  marker: Marker | undefined = undefined;
  template: string = '';
  args: readonly unknown[];
  error: Error | undefined = undefined;
  boundFields: Fields;
  callFields: Fields = NO_FIELDS;
  context: Fields;
  contextStack: readonly string[];
  batched: boolean = false;
  #message: string | (() => unknown) | undefined;
  #location: SourceLocation | LogMethodRef | undefined;

  constructor(
    level: Level,
    loggerName: string,
    bound: Fields,
    method: LogMethodRef | undefined,
    first: unknown,
    rest: unknown[],
  ) {
    const scope = currentScope();
    this.time = Date.now();
    this.level = level;
    this.loggerName = loggerName;
    this.args = rest;
    this.boundFields = bound;
    this.context = contextProviders.length === 0 ? scope.values : withProvided(scope.values);
    this.contextStack = scope.stack;
    this.#location = method;

    if (typeof first === 'string') this.#takeTemplate(first, rest);
    else this.#takeCall(first, rest);
  }

  #takeCall(first: unknown, rest: unknown[]): void {
    let message = first;
    if (typeof message === 'object') {
      if (isMarker(message)) {
        this.marker = message;
        message = rest.length > 0 ? rest.shift() : '';
      }
      if (isFields(message) && (rest.length === 0 || isMessage(rest[0]))) {
        this.callFields = message;
        // An object alone is the message too, so that a pattern without %X still shows it.
        if (rest.length > 0) message = rest.shift();
      }
    }
    if (typeof message === 'function') this.#message = message as () => unknown;
    else this.#takeMessage(message, rest);
  }

  #takeMessage(message: unknown, args: unknown[]): void {
    if (typeof message === 'string') return this.#takeTemplate(message, args);
    if (!isError(message)) {
      args.unshift(message);
      return this.#takeTemplate('{}', args);
    }
    this.error = message;
    if (typeof args[0] === 'string') {
      this.template = args.shift() as string;
    } else {
      this.template = '{}';
      args.unshift(errorMessage(message));
    }
  }

  #takeTemplate(template: string, args: unknown[]): void {
    this.template = template;
    if (args.length > 0 && isError(args[args.length - 1]) && args.length > countPlaceholders(template)) {
      this.error = args.pop() as Error;
    }
  }

  get message(): string {
    const known = this.#message;
    if (typeof known === 'string') return known;
    if (known !== undefined) this.#takeMessage(supply(known), this.args as unknown[]);
    return (this.#message = formatMessage(this.template, this.args));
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

  with(changes: EventChanges): LogEvent {
    const { message } = this;
    const copy = new CallEvent(changes.level ?? this.level, this.loggerName, this.boundFields, undefined, '', []);
    copy.time = this.time;
    copy.marker = this.marker;
    copy.template = changes.template ?? this.template;
    copy.args = changes.args ?? this.args;
    copy.error = 'error' in changes ? changes.error : this.error;
    copy.callFields = changes.fields ?? changes.callFields ?? this.callFields;
    copy.boundFields = changes.fields ? NO_FIELDS : (changes.boundFields ?? this.boundFields);
    copy.context = changes.context ?? this.context;
    copy.contextStack = changes.contextStack ?? this.contextStack;
    copy.batched = changes.batched ?? this.batched;
    copy.#location = 'location' in changes ? changes.location : this.#location;
    copy.#message =
      changes.message ?? (copy.template === this.template && copy.args === this.args ? message : undefined);
    return copy;
  }

  toJSON(): object {
    const { time, level, loggerName, marker, message, fields, context, error } = this;
    return { time, level, loggerName, marker, message, fields, context, error };
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return this.toJSON();
  }
}

/** Whether the call was an object alone, which is then both the fields and the message. */
export function isFieldsOnly(event: LogEvent): boolean {
  return event.args.length === 1 && event.args[0] === event.callFields;
}

/** The context and the fields of an event together. A field wins. */
export function contextData(event: LogEvent): Fields {
  return event.context === NO_FIELDS ? event.fields : mergeFields(event.context, event.fields);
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

function isMessage(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'function' || isError(value);
}

function supply(supplier: () => unknown): unknown {
  try {
    const message = supplier();
    // Nobody else can handle the rejection of a call that was made here.
    if (message instanceof Promise) message.catch(() => {});
    return message;
  } catch (error) {
    return unreadable(error);
  }
}
