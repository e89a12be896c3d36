import type { Fields, LogEvent } from '@millrace/core';
import {
  CallEvent,
  errorKey,
  isAsync,
  isRecord,
  markBuiltIn,
  mergeFields,
  synchronous,
  withTextOf,
  wrongArgument,
} from '@millrace/core/internal';
import { definePlugin, fieldValue, isError, messageOf, readOptions, status } from '@millrace/core/spi';
import type { RewritePolicy } from './rewrite.js';
import { fitToLog } from './serialized.js';

type Serializer = (value: never) => unknown;

const attributes = {
  serializers: {
    type: 'object',
    required: true,
    description: "For each key, a function that is given that field's value and returns what is logged in its place.",
  },
} as const;

/** The options of a SerializerRewritePolicy. */
export interface SerializerOptions {
  /** For each key, a function that is given that field's value and returns what is logged in its place. */
  readonly serializers: Readonly<Record<string, Serializer>>;
}

/** Logs what a function makes of a field in the place of that field, as the serializers of pino and bunyan do. */
export class SerializerRewritePolicy implements RewritePolicy {
  static {
    markBuiltIn(this.prototype);
  }

  /** @internal */
  readonly keepsLevel: boolean;
  /** @internal */
  readonly serializers: readonly (readonly [key: string, serializer: Serializer])[];

  constructor(options: SerializerOptions) {
    const { serializers } = readOptions('SerializerRewritePolicy', attributes, options);
    if (!isRecord(serializers))
      wrongArgument('The serializers must be an object with a function for each key', serializers);
    this.serializers = Object.entries(serializers as SerializerOptions['serializers']);
    for (const [key, serializer] of this.serializers) {
      if (typeof serializer !== 'function' || isAsync(serializer))
        wrongArgument(`The serializer for "${key}" must be a function that is not async`, serializer);
    }
    this.keepsLevel = Object.getPrototypeOf(this) === SerializerRewritePolicy.prototype;
  }

  rewrite(event: LogEvent): LogEvent {
    let { boundFields, callFields, context, error } = event;
    for (const [key, serializer] of this.serializers) {
      const isForError = key === 'err' && error !== undefined && errorKey(event) !== key;
      const hasField = Object.hasOwn(callFields, key) || Object.hasOwn(boundFields, key);
      if (!hasField && !isForError && !Object.hasOwn(context, key)) continue;
      const serialized = once(key, serializer);
      const swapped = (fields: Fields, holder: Fields = fields): Fields =>
        Object.hasOwn(fields, key) ? withField(fields, key, serialized(fieldValue(holder, key))) : fields;
      // A child's field that the call has too is not written.
      boundFields = swapped(boundFields, Object.hasOwn(callFields, key) ? callFields : boundFields);
      [callFields, context] = [swapped(callFields), swapped(context)];
      if (!isForError) continue;
      // As in pino, `err` also names an error that was passed by itself.
      const result = serialized(error);
      error = isError(result) ? result : undefined;
      if (!error) callFields = withField(callFields, hasField || errorKey(event) ? 'error' : key, result);
    }
    const isSame = boundFields === event.boundFields && callFields === event.callFields && context === event.context;
    return isSame && error === event.error
      ? event
      : CallEvent.changed(event, { boundFields, callFields, context, error });
  }
}

function withField(fields: Fields, key: string, value: unknown): Fields {
  return withTextOf(fields, mergeFields(fields, { [key]: value }));
}

/** The serializer for one event, in which the same value may stand in several places. */
function once(key: string, serializer: Serializer): (value: unknown) => unknown {
  const results = new Map<unknown, unknown>([[undefined, undefined]]);
  return (value) => {
    if (!results.has(value)) results.set(value, attempt(key, serializer, value));
    return results.get(value);
  };
}

function attempt(key: string, serializer: Serializer, value: unknown): unknown {
  try {
    return fitToLog(synchronous(serializer(value as never)), value);
  } catch (error) {
    status.error(
      `The serializer for "${key}" failed, so that field is withheld: ${messageOf(error)}`,
      `serializer ${key}`,
    );
    return '[withheld]';
  }
}

export const serializerPlugins = {
  SerializerRewritePolicy: definePlugin({
    name: 'SerializerRewritePolicy',
    kind: 'rewritePolicy',
    description:
      'Logs what a function makes of a field in the place of that field. Only code can give it its functions.',
    attributes,
    create: (options): RewritePolicy => new SerializerRewritePolicy(options as SerializerOptions),
  }),
};
