// How the arguments of a pino call become those of one of ours.
import { errorOfData, isObject, maskedUrl, supply } from '@millrace/core/internal';
import { isError, read, unreadable } from '@millrace/core/spi';
import type { Call } from '../bridge-logger.js';
import { fromPrintf, PINO_SPECIFIERS } from '../printf.js';

export type Serializers = Readonly<Record<string, (value: never) => unknown>>;

/** The options of a logger that say what its calls log. */
export interface CallOptions {
  readonly serializers: Serializers;
  readonly msgPrefix: string | undefined;
  /** Fastify always brings a serializer for `err`, which shows less of an error than our layouts do. */
  readonly isForFastify: boolean;
}

/** Fastify's own messages that quote a request's URL. */
const NAMES_URL = /^(?:Route \S+ not found|Reply was already sent)/;

/**
 * The fields to log, if a call is of plain fields and a text that needs no change, as nearly all are. Plain fields have
 * no error, and are no request or response themselves.
 */
export function ordinaryFields(fields: unknown, text: unknown, serializers: Serializers): object | undefined {
  if (typeof text !== 'string' || (text[0] === 'R' && NAMES_URL.test(text))) return undefined;
  let hasSerializer = false;
  try {
    if ((fields as object).constructor !== Object) return undefined;
    for (const key in fields as object) {
      if (key === 'err' || key === 'socket' || key === 'setHeader' || key === 'raw') return undefined;
      hasSerializer ||= Object.hasOwn(serializers, key);
    }
  } catch {
    return undefined;
  }
  return hasSerializer ? serializedCopy(fields as object, serializers) : (fields as object);
}

/** Turns pino's forms into ours: `(text, ...args)`, `(error, text?, ...args)` and `(object, text?, ...args)`. */
export function callOf(args: unknown[], { serializers, msgPrefix, isForFastify }: CallOptions): Call {
  // As in pino, a missing object or text is passed over.
  if (args.length > 1 && (args[0] === undefined || args[0] === null)) args.shift();
  if (args.length === 2 && isObject(args[0]) && args[1] === undefined) args.pop();
  let first = typeof args[0] === 'object' && args[0] !== null ? keyed(args.shift() as object) : {};
  const serializesError = !isForFastify && Object.hasOwn(serializers, 'err');
  if (serializesError && isError(first)) first = { err: first };
  const inside = read(first, 'err');
  const given = isError(first) ? first : isError(inside) ? inside : undefined;
  const fields = first === given ? {} : serialized(first, serializers, serializesError ? undefined : given && 'err');
  const error = serializesError ? takeError(fields) : given && withoutQuery(given);
  if (typeof args[0] === 'string' && NAMES_URL.test(args[0])) args[0] = maskedUrls(args[0]);
  if (args.length === 0 && typeof read(fields, 'msg') === 'string') {
    const { msg, ...rest } = fields as { msg: string };
    return [rest, '{}', msg, ...(error ? [error] : [])];
  }
  if (args.length === 0 && !error) return [fields];
  const shown = args.length > 0 ? args : [error!.message];
  const [template, ...rest] = [supply(() => fromPrintf(shown, PINO_SPECIFIERS))].flat();
  const text = msgPrefix && args.length > 0 ? [`{}${String(template)}`, msgPrefix] : [template];
  return [fields, ...text, ...rest, ...(error ? [error] : [])];
}

/** Takes the error out of serialized fields, if its serializer has left one that can be told. */
function takeError(fields: { err?: unknown }): Error | undefined {
  const error = isError(fields.err) ? fields.err : errorOfData(fields.err);
  if (error) delete fields.err;
  return error;
}

/** As in pino, a request or a response in the place of the fields goes under the key of its serializer. */
function keyed(object: object): object {
  if (read(object, 'method') && read(object, 'headers') && read(object, 'socket')) return { req: object };
  return isResponse(object) || (isResponse(read(object, 'raw')) && 'send' in object) ? { res: object } : object;
}

function isResponse(value: unknown): boolean {
  return isObject(value) && typeof read(value, 'setHeader') === 'function';
}

/** What pino's standard serializers make keeps the original under a hidden `raw`, which a layout would show in its place. */
function withoutRaw(value: unknown): unknown {
  const hidesRaw = typeof value === 'object' && value !== null && 'raw' in value && !Object.hasOwn(value, 'raw');
  return hidesRaw ? Object.fromEntries(Object.entries(value)) : value;
}

/** Fastify's own serializer gives the URL as it came. */
function withoutSecrets(key: string, value: unknown): unknown {
  const isPlain = key === 'req' && isObject(value) && Object.getPrototypeOf(value) === Object.prototype;
  const url = isPlain ? (value as { url?: unknown }).url : undefined;
  const masked = typeof url === 'string' ? maskedUrl(url) : url;
  return masked === url ? value : { ...(value as object), url: masked };
}

function maskedUrls(text: string): string {
  return text.replace(/[?;][^\s"]+/g, maskedUrl);
}

/** A copy, since the application may hold the error too. */
function withoutQuery(error: Error): Error {
  if (!NAMES_URL.test(String(read(error, 'message')))) return error;
  const texts = (['message', 'stack'] as const).map((key) => [
    key,
    { value: maskedUrls(String(error[key])), configurable: true },
  ]);
  return Object.create(
    Object.getPrototypeOf(error) as object,
    { ...Object.getOwnPropertyDescriptors(error), ...Object.fromEntries(texts) } as PropertyDescriptorMap,
  ) as Error;
}

/** Fastify logs live requests and replies, which only their serializers make fit to keep. */
export function serialized(object: object, serializers: Serializers, leaveOut?: string): object {
  return leaveOut === undefined && isAsItStands(object, serializers)
    ? object
    : serializedCopy(object, serializers, leaveOut);
}

function serializedCopy(object: object, serializers: Serializers, leaveOut?: string): object {
  const fields: Record<string, unknown> = {};
  for (const key in object) {
    if (key === leaveOut || !Object.prototype.hasOwnProperty.call(object, key)) continue;
    let value: unknown;
    try {
      value = (object as Record<string, unknown>)[key];
      if (value !== undefined && Object.hasOwn(serializers, key))
        value = withoutSecrets(key, withoutRaw(serializers[key]!(value as never)));
    } catch (error) {
      value = unreadable(error);
    }
    if (key === '__proto__') Object.defineProperty(fields, key, { value, enumerable: true });
    // V8 adds a member much faster by a name in the source than by a variable.
    else if (key === 'req') fields.req = value;
    else if (key === 'res') fields.res = value;
    else fields[key] = value;
  }
  return fields;
}

function isAsItStands(object: object, serializers: Serializers): boolean {
  for (const key in object) if (Object.hasOwn(serializers, key)) return false;
  return object.constructor === Object;
}
