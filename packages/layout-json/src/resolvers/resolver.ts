import type { LogEvent } from '@millrace/core';
import {
  didYouMean,
  textOf,
  type Bytes,
  type Part,
  type PluginScope,
  type SourceLocation,
  type Write,
} from '@millrace/core/spi';
import type { Encoder } from '../encoding/encoder.js';

/** A compiled piece of a template. It renders JSON, or nothing when it has no value for an event. */
export interface Resolved extends Part {
  /** It never renders nothing. */
  readonly isCertain?: boolean;
  /** It renders `,"key":value` pairs for the object that holds it, rather than one value. */
  readonly isFlat?: boolean;
  /** It renders nothing for an event without an error. */
  readonly needsError?: boolean;
}

/** The object in a template that has `$resolver`. */
export type Config = Readonly<Record<string, unknown>>;

/** Whether the template writes this key itself, beside the resolver, for an event. Undefined if it never does. */
export type Claims = (key: string) => ((event: LogEvent) => boolean) | undefined;

/** What a resolver may use while it is being compiled. */
export interface TemplateScope extends Pick<PluginScope, 'lookups' | 'report'> {
  readonly encoder: Encoder;
  readonly locationInfoEnabled: boolean;
  readonly stackTraceEnabled: boolean;
  readonly stackTraceElementTemplate: unknown;
  readonly claims: Claims;
  /** Set by a resolver that writes the event's error, so that a field which holds it is left out. */
  readonly error: { isWritten: boolean };
  /** Inside a stack trace element template: the frame being written. */
  readonly frame?: { current: Partial<SourceLocation> | undefined };
  compile(template: unknown, changes?: Pick<TemplateScope, 'frame'>): Resolved;
}

/** A resolver, and the keys that its object may have. */
export interface Resolver {
  readonly options: readonly string[];
  /** Throws if it cannot work. */
  compile(config: Config, scope: TemplateScope): Resolved;
}

export const NOTHING: Resolved = { render: () => '', reads: 'nothing' };

/** A part that writes bytes for each event. */
export function ofWrite(write: Write): Part {
  return { reads: 'event', write, render: (event) => textOf(write, event) };
}

export function certain(part: Part): Resolved {
  return { ...part, isCertain: true };
}

/** The entry of `choices` that the option `name` asks for. */
export function choose<T>(config: Config, name: string, choices: Readonly<Record<string, T>>): T {
  const word = String(config[name]);
  if (Object.hasOwn(choices, word)) return choices[word]!;
  const names = Object.keys(choices);
  throw new RangeError(`"${name}" cannot be ${word}.${didYouMean(word, names) || ` Use ${names.join(', ')}.`}`);
}

/** The option `name` as an object, which is empty if it is anything else. */
export function section(config: Config, name: string): Config {
  return typeof config[name] === 'object' ? { ...config[name] } : {};
}

/** The option `name`, which must be text if it is there. */
export function text(config: Config, name: string): string | undefined {
  const value = config[name];
  if (value === undefined || typeof value === 'string') return value;
  throw new RangeError(`"${name}" must be a string.`);
}

/** Writes a value as JSON, or nothing if JSON leaves it out. */
export type WriteValue = (value: unknown, out: Bytes) => void;

/** How the option `stringified` has values written. */
export function valueWriter({ stringified }: Config, { write, writeStringified }: Encoder): WriteValue {
  if (stringified !== 'unlessNumber') return stringified ? writeStringified : write;
  return (value, out) => (Number.isFinite(value) ? write : writeStringified)(value, out);
}
