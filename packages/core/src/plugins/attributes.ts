import { messageOf } from '../value/fields.js';
import { status } from '../status/status.js';
import { didYouMean } from '../text/suggest.js';
import { hasMethod, isAsync } from './arguments.js';
import { convert, type AttributeType, type AttributeTypes } from './attribute-types.js';
import { ConfigurationError, configurationError, type Problem } from './problem.js';

/** The declaration of one attribute. */
export interface Attribute {
  readonly type: AttributeType;
  /** One line for the reference. For an attribute with no effect, the reason. */
  readonly description: string;
  readonly default?: string | number | boolean;
  readonly required?: boolean;
  readonly aliases?: readonly string[];
  /** Marks an attribute of Log4j's that does nothing here, and sets how loudly its use is reported. */
  readonly noEffect?: 'info' | 'warn';
  /** Its lookups are left for the plugin to resolve. */
  readonly raw?: boolean;
  /** It is a list with commas, which may also be written as one element for each item. */
  readonly isList?: boolean;
  /** @internal How a value from an event is put into it, where to make that a safe file name is not enough. */
  readonly fill?: Fill;
}

/**
 * Makes an attribute's text. `resolve` gives that text with each value from an event as `escape` returns it. Only its
 * first call reports what is wrong, so later ones may try other values.
 */
export type Fill = (resolve: (escape: (value: string) => string) => string) => string;

export type Attributes = Readonly<Record<string, Attribute>>;

type Of<T extends AttributeType, Side extends 'given' | 'read'> = T extends keyof AttributeTypes
  ? AttributeTypes[T] extends Record<Side, infer Value>
    ? Value
    : never
  : T extends readonly (infer Word extends string)[]
    ? Word | (Side extends 'given' ? Lowercase<Word> : never)
    : never;

/** What code may give for an attribute. */
export type GivenValue<A extends Attribute> = Of<A['type'], 'given'>;

type IsRequired<A> = A extends { required: true } ? true : false;

/** The options object of a class whose attributes are `A`. */
export type Options<A extends Attributes> = {
  // Keys that are taken straight from `A` keep their descriptions in an editor.
  readonly [K in keyof A as IsRequired<A[K]> extends true ? K : never]-?: GivenValue<A[K]>;
} & {
  readonly [K in keyof A as IsRequired<A[K]> extends true ? never : K]?: GivenValue<A[K]> | undefined;
};

/** The attributes `A`, converted and with their defaults. */
export type Values<A extends Attributes> = {
  readonly [K in keyof A]:
    Of<A[K]['type'], 'read'> | (A[K] extends { required: true } | { default: unknown } ? never : undefined);
};

/** Declares an attribute of Log4j's that is accepted and does nothing here. */
export function noEffect<const T extends AttributeType, const Reason extends string = string>(
  type: T,
  reason: Reason,
  severity: 'info' | 'warn' = 'info',
): { type: T; description: Reason; noEffect: 'info' | 'warn' } {
  return { type, description: reason, noEffect: severity };
}

export type ProblemSink = (severity: Problem['severity'], message: string, attribute?: string) => void;

/** Converts the given values and fills in defaults. Undefined if a required value is missing or bad. */
export function convertAttributes(
  owner: string,
  attributes: Attributes,
  given: Readonly<Record<string, unknown>>,
  report: ProblemSink,
): Record<string, unknown> | undefined {
  const values: Record<string, unknown> = {};
  let isComplete = true;
  for (const [name, attribute] of Object.entries(attributes)) {
    const written = given[name] ?? undefined;
    const isBlank =
      written === undefined || (written === '' && attribute.type !== 'string' && attribute.type !== 'name');
    let value: unknown;
    if (isBlank && attribute.required) report('error', `${owner} needs the attribute "${name}".`);
    try {
      if (!isBlank) value = convert(attribute.type, written);
    } catch (error) {
      report('error', `Bad ${name} for ${owner}: ${messageOf(error)}`, name);
    }
    if (attribute.noEffect) {
      if (value)
        report(attribute.noEffect, `The attribute "${name}" of ${owner} has no effect. ${attribute.description}`, name);
      continue;
    }
    if (value === undefined && attribute.default !== undefined) value = convert(attribute.type, attribute.default);
    if (value === undefined && attribute.required) isComplete = false;
    values[name] = value;
  }
  return isComplete ? values : undefined;
}

/** The options that are parts of the contract, and the method that each must have. */
const PART_METHODS = new Map(Object.entries({ layout: 'format', filter: 'filter' }));

/**
 * Checks and converts the options object of a constructor, by the declaration that a file is read with.
 * `others` names the options that are not attributes. Throws a ConfigurationError that lists every problem.
 */
export function readOptions<A extends Attributes>(
  owner: string,
  attributes: A,
  options: object,
  others: readonly string[] = [],
): Values<A> {
  if (typeof options !== 'object' && options !== undefined)
    throw configurationError(`${owner} takes an object of options.`);
  const problems: Problem[] = [];
  const known = [...Object.keys(attributes), ...others];
  for (const [key, value] of Object.entries(options ?? {})) {
    const method = PART_METHODS.get(key);
    if (!known.includes(key)) {
      problems.push({ severity: 'error', message: `${owner} has no option "${key}".${didYouMean(key, known)}` });
    } else if (method && others.includes(key) && value && (!hasMethod(value, method) || isAsync(value[method]))) {
      problems.push({
        severity: 'error',
        message: `The ${key} of ${owner} must be an object with a ${method}(event) method that is not async.`,
      });
    }
  }
  const values = convertAttributes(owner, attributes, { ...options }, (severity, message) => {
    if (severity === 'error') problems.push({ severity, message });
    else status[severity](message);
  });
  if (problems.length > 0) throw new ConfigurationError(problems);
  return values as Values<A>;
}
