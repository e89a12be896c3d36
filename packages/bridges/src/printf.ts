import { Formatted, forText, isMap, isObject, isSet, summaryOf } from '@millrace/core/internal';
import { isError } from '@millrace/core/spi';
import { format } from '#platform/index';
import type { Call } from './bridge-logger.js';

/** The specifiers that look into an object. Each shows of it what any layout would. */
export type Specifiers = Readonly<Record<string, (value: unknown) => string>>;

/** As in `util.format`. */
export const CONSOLE_SPECIFIERS: Specifiers = {
  '%o': (value) => format('%o', forText(value, { depth: 4, showHidden: true })),
  '%O': (value) => format('%O', forText(value)),
  '%s': (value) => format('%s', forText(value, { depth: 0 })),
  '%j': (value) => jsonOf(value),
};

/** pino writes JSON for these too. An error, of which JSON shows nearly nothing, stays as the console has it. */
const wholeJson = (value: unknown): string =>
  isError(value) || typeof value === 'function' ? CONSOLE_SPECIFIERS['%O']!(value) : jsonOf(value, listed);

export const PINO_SPECIFIERS: Specifiers = { ...CONSOLE_SPECIFIERS, '%o': wholeJson, '%O': wholeJson };

/** The arguments of a log call that writes what `util.format` would. Objects stay objects, so that redaction can see into them. */
export function fromPrintf(args: readonly unknown[], specifiers: Specifiers = CONSOLE_SPECIFIERS): Call {
  const [first, ...rest] = args;
  if (typeof first !== 'string') return args.length === 0 ? [''] : ['{}', ...args];
  if (rest.length === 0) return ['{}', first];
  const pieces: unknown[] = [''];
  const add = (text: string): unknown => pieces.push((pieces.pop() as string) + text);
  for (const [at, part] of first.split(/(%[%sdifjoOc])/).entries()) {
    if (part === '%%') add('%');
    else if (at % 2 === 0 || rest.length === 0) add(part);
    else if (specifiers[part] && isObject(rest[0])) pieces.push(formatted(part, rest.shift()!, specifiers), '');
    // JSON has no BigInt, and `util.format` would throw.
    else add(typeof rest[0] === 'bigint' && part === '%j' ? String(rest.shift()) : format(part, rest.shift()));
  }
  return ['{}'.repeat(pieces.length), ...pieces, ...rest];
}

/** As `fromPrintf`, but an Error at `errorAt` becomes the event's error, and leaves only its message in the text. */
export function fromPrintfWithError(
  args: readonly unknown[],
  errorAt: number = args.findLastIndex(isError),
  specifiers?: Specifiers,
): Call {
  const error = args[errorAt];
  if (!isError(error)) return fromPrintf(args, specifiers);
  const shown = args.toSpliced(errorAt, 1, ...(error.message ? [error.message] : []));
  return [...fromPrintf(errorAt === 0 && shown.length > 1 ? ['%s', ...shown] : shown, specifiers), error];
}

/** A `toString` is asked of the object itself, since a copy may lack what it needs. */
function formatted(specifier: string, object: object, specifiers: Specifiers): Formatted {
  const text =
    specifier === '%s' && (typeof object === 'function' || hasOwnString(object)) ? format('%s', object) : undefined;
  return new Formatted(object, text === undefined ? specifiers[specifier]! : () => text);
}

function hasOwnString(object: object): boolean {
  const methods = [object.toString, (object as Record<symbol, unknown>)[Symbol.toPrimitive]];
  return methods.some((method) => typeof method === 'function' && !String(method).includes('[native code]'));
}

/** JSON in which a BigInt or a cycle costs nothing else. `replace` is asked about each object. */
export function jsonOf(root: unknown, replace: (object: object) => object = (object) => object): string {
  /** The objects that are being written, each with the one that it stands for. */
  const open: (readonly [shown: object, original: object])[] = [];
  function replacer(this: Record<string, unknown>, key: string, given: unknown): unknown {
    // A replacer is given what `toJSON` has returned, and finds the object itself in its holder.
    const original = this[key];
    const value = (typeof original === 'object' && original !== null && summaryOf(original)) || given;
    if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? String(value) : value;
    open.length = open.findLastIndex(([shown]) => shown === this) + 1;
    if (open.some(([, other]) => other === original)) return '[Circular]';
    open.push([replace(value), original as object]);
    return open.at(-1)![0];
  }
  return JSON.stringify(root, replacer) ?? 'null';
}

/** JSON alone would show these as `{}`. */
function listed(object: object): object {
  if (isError(object)) return { ...object, type: object.name, message: object.message };
  return isMap(object) || isSet(object) ? [...object] : object;
}
