import { Formatted, forText, isObject, summaryOf } from '@millrace/core/internal';
import { format } from '#platform/index';

type Format = (value: unknown) => string;

/** The specifiers that look into an object. Each shows of it what any layout would. */
const OF_OBJECTS: Readonly<Record<string, Format>> = {
  '%o': (value) => format('%o', forText(value, { depth: 4, showHidden: true })),
  '%O': (value) => format('%O', forText(value)),
  '%s': (value) => format('%s', forText(value, { depth: 0 })),
  '%j': (value) => format('%j', { toJSON: () => JSON.parse(JSON.stringify(value, summarised) ?? 'null') as unknown }),
};

/** The arguments of a log call that writes what `util.format` would. Objects stay objects, so that redaction can see into them. */
export function fromPrintf(args: readonly unknown[]): unknown[] {
  const [first, ...rest] = args;
  if (typeof first !== 'string') return args.length === 0 ? [''] : ['{}', ...args];
  if (rest.length === 0) return ['{}', first];
  const pieces: unknown[] = [''];
  const add = (text: string): unknown => pieces.push((pieces.pop() as string) + text);
  for (const [at, part] of first.split(/(%[%sdifjoOc])/).entries()) {
    if (part === '%%') add('%');
    else if (at % 2 === 0 || rest.length === 0) add(part);
    else if (!OF_OBJECTS[part] || !isObject(rest[0])) add(format(part, rest.shift()));
    else pieces.push(formatted(part, rest.shift() as object), '');
  }
  return ['{}'.repeat(pieces.length), ...pieces, ...rest];
}

/** A `toString` is asked of the object itself, since a copy may lack what it needs. */
function formatted(specifier: string, object: object): Formatted {
  const text =
    specifier === '%s' && (typeof object === 'function' || hasOwnString(object)) ? format('%s', object) : undefined;
  return new Formatted(object, text === undefined ? OF_OBJECTS[specifier]! : () => text);
}

function hasOwnString(object: object): boolean {
  const methods = [object.toString, (object as Record<symbol, unknown>)[Symbol.toPrimitive]];
  return methods.some((method) => typeof method === 'function' && !String(method).includes('[native code]'));
}

/** A replacer is given what `toJSON` has returned, and finds the object itself in its holder. */
function summarised(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const object = this[key];
  return (typeof object === 'object' && object !== null && summaryOf(object)) || value;
}
